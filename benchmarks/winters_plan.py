"""The best plan for winters, and its processor time beside that of `optimize eu27`."""

import sys

from measure import verdict
from own_model import timed

# From a search on an integration that shares no code with the project.
BEST_KNOWN, BUDGET = 4716.0, 32_700_000

if __name__ == "__main__":
    eu27, (seconds, found) = timed("eu27")[0], timed("winters", "--constraint", "none")
    lost, spent, ratio = found["qalys_lost"], found["spent"], seconds / eu27
    met = [
        verdict("QALYs lost", f"{lost:,.1f}", f"{BEST_KNOWN:,.0f}", lost < BEST_KNOWN * 1.003),
        verdict("Spent", f"{spent:,.0f}", f"at most {BUDGET:,}", spent <= BUDGET * (1 + 1e-6)),
        verdict("Time", f"{ratio:.2f} of eu27's", "3", ratio <= 3),
    ]
    sys.exit(not all(met))
