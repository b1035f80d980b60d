"""The ways in which a study can end without a result."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Self

# An argument in a sentence: `points`, or with a value, `method="tau"`.
_ARGUMENT = re.compile(r'`([a-z][a-z0-9_]*)(?:="([\w-]+)")?`')
_WRONG_PATH = (PermissionError, IsADirectoryError, NotADirectoryError, FileExistsError)


class _PlaceAndCause(NamedTuple):
    place: str
    cause: str


class Problem(_PlaceAndCause):
    """One fault of an input, which unpacks as `place, cause`.

    `place` is empty if it concerns the whole, or the cause names it. A scenario's problem has the
    dotted `key` that it concerns. One in a table has its `file`, and its `row` as a spreadsheet
    numbers it.
    """

    key: str = ""
    file: str = ""
    row: int | None = None

    def __new__(
        cls, place: str, cause: str, key: str = "", file: str = "", row: int | None = None
    ) -> Self:
        problem = super().__new__(cls, place, cause)
        problem.key, problem.file, problem.row = key, file, row
        return problem

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class VaxallocError(Exception):
    """A failure whose message is written for the user.

    Where it concerns an argument of the study, `argument` is that one's name.
    """

    argument: str = ""
    _sentence: str = ""

    @classmethod
    def about(cls, sentence: str) -> Self:
        """An error that names arguments in backticks, first the one at fault.

        Python's message has their names, and the command line's has its flags.
        """
        error = cls(_ARGUMENT.sub(lambda found: found[0].strip("`"), sentence))
        if first := _ARGUMENT.search(sentence):
            error.argument, error._sentence = first[1], sentence
        return error

    def worded(self, name: Callable[[str, str | None], str]) -> str:
        """The message, with `name(argument, value)` for each argument in it."""
        return name_arguments(self._sentence, name) if self._sentence else str(self)


class InputError(VaxallocError, ValueError):
    """Bad input. The message names the file, the place and the cause. Exit status 2.

    Where it lists the problems of one input, `source` names that and `problems` holds them all.
    """

    source: str = ""
    problems: tuple[Problem, ...] = ()


class ComputationError(VaxallocError, RuntimeError):
    """A computation that gave no trustworthy result. Exit status 1."""


class CancelledError(VaxallocError):
    """The study was stopped through the token that `watch` was given."""


def name_arguments(sentence: str, name: Callable[[str, str | None], str]) -> str:
    return _ARGUMENT.sub(lambda found: name(found[1], found[2]), sentence)


def raise_problems(
    source: object, problems: Sequence[Problem | str], most_shown: int | None = None
) -> None:
    """Report all of a file's problems at once; do nothing if there are none."""
    if not problems:
        return
    count = "1 problem" if len(problems) == 1 else f"{len(problems):,} problems"
    lines = [str(problem) for problem in problems[:most_shown]]
    if len(lines) < len(problems):
        lines.append(f"... and {len(problems) - len(lines):,} more.")
    error = InputError("\n  ".join([f"{source} has {count}:", *lines]))
    error.source = str(source)
    error.problems = tuple(p if isinstance(p, Problem) else Problem("", p) for p in problems)
    raise error


@contextmanager
def writing(target: object) -> Iterator[None]:
    """Report a wrong path as bad input, and a full or failing disk as a failed computation."""
    try:
        yield
    except OSError as error:
        kind = InputError if isinstance(error, _WRONG_PATH) else ComputationError
        raise kind(f"Cannot write {target}: {error.strerror or error}.") from error


def check_seed(seed: int) -> None:
    if seed < 0:
        raise InputError.about(f"`seed` is {seed}; it must be at least 0.")
