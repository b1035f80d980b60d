"""Values as people type them: 0.8 or 80%, a list as 1, 2, 3, and rows as 1, 2; 3, 4."""

import datetime
import math
import re
import tomllib
from contextlib import suppress
from typing import Any

import tomlkit

from pipeline import InputError

_ITEMS = re.compile(r",\s+|\s*[\t\n]\s*")


def as_typed(value: Any, kind: str = "value") -> str:
    """What `from_typed` reads as `value`: the plain form if that does, and else TOML's."""
    if value is None:
        return ""
    with suppress(InputError):
        if from_typed(plain := _plain(value), kind) == value:
            return plain
    line = tomlkit.array()
    line.append(value)
    return line.as_string()[1:-1]


def _plain(value: Any) -> str:
    if not isinstance(value, list):
        return str(value).lower() if isinstance(value, bool) else str(value)
    has_rows = any(isinstance(item, list) for item in value)
    return ("; " if has_rows else ", ").join(map(_plain, value))


def from_typed(typed: str, kind: str = "value") -> Any:
    """None for an empty field. Whether the value suits its key is for the library to say."""
    typed = typed.strip()
    if kind == "text" or not typed:
        return typed or ([] if kind == "tiers" else None)
    if typed[0] in '[{"':
        try:
            return tomllib.loads(f"value = {typed}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            raise InputError("A bracket or a quotation mark is out of place.") from None
    if kind in ("names", "tiers"):
        rows = [
            [name.strip() for name in row.split(",") if name.strip()] for row in typed.split(";")
        ]
        return list(filter(None, rows)) if kind == "tiers" else [n for row in rows for n in row]
    numbers = [
        [_one(item) for item in _ITEMS.split(row.strip(", ")) if item]
        for row in typed.split(";")
        if row.strip()
    ]
    if not any(numbers):
        raise InputError("Give a value, or leave the field empty.")
    if ";" in typed:
        return numbers
    return numbers[0] if len(numbers[0]) != 1 else numbers[0][0]


def doses_from_typed(typed: str) -> float:
    """A cell holds one number, and shows it as 29,277; so it may be typed like that too."""
    if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+", typed.strip()):
        typed = re.sub("[, ]", "", typed)
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", typed.strip()):
        raise InputError(f"{typed} could be read in two ways. Write whole doses, such as 6000.")
    with suppress(ValueError):
        if 0 <= (doses := float(typed.strip() or 0)) < 1e15:
            return doses
    raise InputError("Doses are a number of at least 0, such as 6000.")


def _one(word: str) -> Any:
    if re.fullmatch(r"[-+\d.]+(,[\d.]+)+ ?%?", word):
        raise InputError(
            f"{word} could be read in several ways. Write numbers as 6000 or 0.5, and put a space "
            "after each comma of a list."
        )
    word = word.replace("−", "-")
    with suppress(ValueError):
        if re.fullmatch(r"[-+]?\d{1,18}", word):
            return int(word)
        if re.fullmatch(r"\d{4}-\d\d-\d\d", word):
            return datetime.date.fromisoformat(word)
        value = float(f"{float(word[:-1]) / 100:.12g}") if word[-1] == "%" else float(word)
        if not math.isnan(value):
            return value
    return {"true": True, "false": False}.get(word, word)
