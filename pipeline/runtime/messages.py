"""The wording that every reader's complaints share."""

import difflib
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipeline.runtime.errors import Problem, raise_problems

MOST_SHOWN = 40
MAX_NAME_LENGTH = 200
_BARE_KEY = re.compile(r"[^\s.\"'\\]+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Bounds:
    """The range of a finite number. With `strict`, `low` itself is outside it."""

    low: float = 0.0
    high: float = math.inf
    strict: bool = False

    def holds(self, value: float) -> bool:
        above = value > self.low if self.strict else value >= self.low
        return above and value <= self.high and abs(value) < 1e300

    def complaint(self, value: float) -> str:
        """What follows `x is 94; ` for a value outside the range."""
        if not abs(value) < 1e300:
            return "it must be a finite number."
        least = f"{'above' if self.strict else 'at least'} {self.low:,g}"
        if self.high == 1 and not self.strict:
            hint = f" Did you mean {value / 100:g}?" if 1 < value <= 100 else ""
            return f"it must be between {self.low:g} and 1.{hint}"
        return (
            f"it must be at most {self.high:,g}." if value > self.high else f"it must be {least}."
        )


def report(source: object, problems: Sequence[Problem | str]) -> None:
    """Raise all problems at once, but not thousands of lines of them."""
    raise_problems(source, list(dict.fromkeys(problems)), MOST_SHOWN)


def show(value: object) -> str:
    """A user's value as it would be written in TOML, cut short and safe for a terminal."""
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, str):
        cut = value if len(value) <= 60 else value[:57] + "..."
        return _CONTROL.sub(lambda c: f"\\u{ord(c[0]):04x}", json.dumps(cut, ensure_ascii=False))
    return str(value).lower()[:60] if isinstance(value, bool | float) else str(value)[:60]


def dotted(path: Iterable[object]) -> str:
    """A place in a TOML document, as an override names it. List positions count from 1."""
    parts = [str(part + 1) if isinstance(part, int) else str(part) for part in path]
    return ".".join(p if _BARE_KEY.fullmatch(p) and p.isprintable() else show(p) for p in parts)


def keyed(key: str | Iterable[object], rest: str) -> Problem:
    """A problem whose sentence begins with its key: `keyed("days", "is 0; …")`."""
    name = key if isinstance(key, str) else dotted(key)
    return Problem("", name + rest if rest.startswith(":") else f"{name} {rest}", name)


def listing(names: Iterable[str], most: int = 12) -> str:
    shown = [name if name.isprintable() and len(name) < 500 else show(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")


def fold(name: str) -> str:
    """A name without the differences in case, spacing and dashes that mean nothing."""
    plain = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", name))
    return " ".join(plain.casefold().split())


def closest(word: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {fold(name): name for name in names}
    found = difflib.get_close_matches(fold(word[:MAX_NAME_LENGTH]), folded, 1, cutoff)
    return folded[found[0]] if found else None


def suggestion(word: str, names: Iterable[str]) -> str:
    """` Did you mean "x"?`, or nothing."""
    found = closest(word, names)
    return f" Did you mean {show(found)}?" if found else ""


def not_one_of(word: str, names: Sequence[str]) -> str:
    return f"{show(word)} is not one of {listing(names)}.{suggestion(word, names)}"


def name_complaint(name: str) -> str | None:
    """Why SBML, plots and CSV could not carry this name unchanged, if they could not."""
    if not name.strip():
        return "is blank; give it a name."
    if name != name.strip():
        return "begins or ends with a space; remove it."
    if len(name) > MAX_NAME_LENGTH:
        return f"has {len(name):,} characters; the limit is {MAX_NAME_LENGTH}."
    return "holds a line break or control character; remove it." if _CONTROL.search(name) else None


class Names:
    """Finds a name's position: exactly, or else ignoring case and spacing if that is unique."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: index for index, name in enumerate(names)}
        self._folded: dict[str, int] = {}
        for index, key in enumerate(map(fold, names)):
            self._folded[key] = -1 if key in self._folded else index

    def find(self, name: str) -> int:
        """The position, or -1."""
        return self._exact[name] if name in self._exact else self._folded.get(fold(name), -1)
