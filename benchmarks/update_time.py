"""The processor time of one `update` of 30 districts, beside that of `optimize eu27`.

    python benchmarks/update_time.py

Each command is timed on a seed of its own, so that it finds no finished work in the cache.
"""

import sys
import tempfile
import time

from measure import processor_time, verdict


def main() -> None:
    def seconds(*words: str) -> float:
        return processor_time("pipeline", *words, "--seed", str(time.time_ns() % 10**9))[0]

    yardstick = seconds("optimize", "eu27")
    with tempfile.TemporaryDirectory() as out:
        times = [
            seconds("update", "outbreak", "--until", date, "--out", out)
            for date in ("2027-04-05", "2027-04-19")
        ]
    print(f"optimize eu27: {yardstick:.1f} s; two updates: {times[0]:.1f} s and {times[1]:.1f} s")
    ratio = max(times) / yardstick
    sys.exit(0 if verdict("The slower update", f"{ratio:.1f}×", "at most 4×", ratio <= 4) else 1)


if __name__ == "__main__":
    main()
