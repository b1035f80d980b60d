"""What a reader asks of a dated table, and what the scenario knows that helps to read it."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from pipeline.readers.sections import TableKeys
from pipeline.runtime.messages import dotted, show

MAX_DATED_ROWS = 2_000_000


@dataclass(frozen=True)
class TableRequest:
    section: Literal["fit", "history", "supply"]
    keys: TableKeys
    names: Sequence[str]  # of the counts wanted: the series, or "doses"
    regions: Sequence[str] = ()
    ages: Sequence[str] = ()
    vaccines: Sequence[str] = ()
    start: datetime.date | None = None
    boundaries: Sequence[float] = ()  # of the scenario's periods
    among_others: bool = False  # so the keys may name the columns of another table
    risks: Sequence[str] = ()  # `ages` are whole ages, not split by these

    @property
    def of_reports(self) -> bool:
        return self.section == "fit"

    def setting(self, key: str, value: str | Mapping[str, str]) -> str:
        """A line for a message to suggest, such as `fit.keep = { sex = "F" }`."""
        if isinstance(value, str):
            return f"{self.section}.{key} = {show(value)}"
        pairs = ", ".join(f"{_toml_key(name)} = {show(each)}" for name, each in value.items())
        return f"{self.section}.{key} = {{ {pairs} }}"

    def column_as(self, header: str, role: str) -> str:
        return self.setting("columns", {header: role})


def _toml_key(name: str) -> str:
    bare = name.isascii() and name.replace("_", "").replace("-", "").isalnum()
    return dotted([name]) if bare else show(name)
