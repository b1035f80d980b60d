"""The best malaria plans, and their processor time beside that of `optimize eu27`."""

import json
import sys
import tempfile

from measure import processor_time, verdict

# From an integration of the same equations that shares no code with the project.
BEST_KNOWN = {"pareto": 1197.80, "none": 1036.86}


def timed(*words: str) -> tuple[float, dict]:
    """A first run fills the cache of compiled code."""
    processor_time("pipeline", "simulate", words[0], "--json")
    with tempfile.TemporaryDirectory() as folder:
        seconds, _, output = processor_time(
            "pipeline", "optimize", *words, "--json", "--out", folder
        )
    return seconds, json.loads(output)


if __name__ == "__main__":
    eu27, met = timed("eu27")[0], []
    for constraint, best in BEST_KNOWN.items():
        seconds, found = timed("malaria", "--constraint", constraint)
        deaths, ratio = found["total_deaths"], seconds / eu27
        met.append(
            verdict(f"{constraint}, deaths", f"{deaths:.2f}", f"{best}", deaths < best * 1.002)
        )
        met.append(verdict(f"{constraint}, time", f"{ratio:.2f} of eu27's", "1", ratio <= 1))
    sys.exit(not all(met))
