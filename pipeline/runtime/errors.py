"""The two ways a command can fail."""

from collections.abc import Sequence


class VaxallocError(Exception):
    """A failure whose message is written for the user."""


class InputError(VaxallocError, ValueError):
    """Bad input. The message names the file, the place and the cause. Exit status 2."""


class ComputationError(VaxallocError, RuntimeError):
    """A computation that gave no trustworthy result. Exit status 1."""


def raise_problems(source: object, problems: Sequence[str]) -> None:
    """Report all of a file's problems at once; do nothing if there are none."""
    if problems:
        count = "1 problem" if len(problems) == 1 else f"{len(problems)} problems"
        raise InputError("\n  ".join([f"{source} has {count}:", *problems]))


def check_seed(seed: int) -> None:
    if seed < 0:
        raise InputError(f"seed is {seed}; it must be at least 0.")
