"""The base of every study's result.

A subclass is a frozen dataclass with `to_json` and `describe`. It marks the methods that give its
files with `@file`, and those that draw with `@figure`; nothing else lists them. Once
`pipeline` exports it, `load_result` gives it back; loadable.py says what its fields may hold.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pipeline.runtime.display import Displayed
from pipeline.runtime.draft import together
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import prepare_folder, write_json
from pipeline.runtime.messages import not_one_of
from pipeline.runtime.progress import stop_if_cancelled
from pipeline.tables.frames import is_frame
from pipeline.tables.writing import write_csv

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

JSON_FORMAT = 1
Method = TypeVar("Method", bound=Callable[..., Any])
Inputs = Iterable[str | Path | None]


@dataclass(frozen=True)
class Output:
    """A file or figure of one kind of result. `when` says whether a given result has it."""

    name: str
    make: Callable[..., Any]
    when: Callable[[Any], object] | None = None
    is_figure: bool = False
    saved: bool = True

    def file_name(self, prefix: str = "") -> str:
        return f"{prefix}{self.name}.png" if self.is_figure else self.name


def file(name: str, when: Callable[[Any], object] | None = None) -> Callable[[Method], Method]:
    """Mark a method that gives a DataFrame (for CSV), a dict (JSON), or a writer of a path."""
    return _marker(name, when)


def figure(
    kind: str, when: Callable[[Any], object] | None = None, saved: bool = True
) -> Callable[[Method], Method]:
    """Mark a method that returns a Figure. If `saved`, `save` writes it as KIND.png."""
    return _marker(kind, when, True, saved)


def _marker(name: str, *options: Any) -> Callable[[Method], Method]:
    def mark(method: Method) -> Method:
        vars(method)["output"] = Output(name, method, *options)
        return method

    return mark


class Result(Displayed):
    """What a study returns. It prints itself, and has `to_json`, `plot` and `save`.

    Example:
        result = pipeline.simulate("huth")
        result.to_json()["total_deaths"]
        result.plot("course")
        result.save("baseline/")
    """

    def to_json(self) -> dict[str, Any]:
        """The object that the command prints with --json."""
        raise NotImplementedError

    @property
    def figures(self) -> tuple[str, ...]:
        """The kinds of figure that `plot` can draw of this result."""
        kinds = (each.name for each in self._outputs() if each.is_figure)
        return tuple(sorted(kinds, key=lambda kind: kind != self._first_figure))

    def plot(self, kind: str | None = None) -> Figure:
        """Draw a figure. It shows itself in a notebook, and has `savefig`.

        Args:
            kind: One of `figures`; by default the first.
        """
        drawn = {each.name: each for each in self._outputs() if each.is_figure}
        if not drawn:
            raise InputError(f"This {type(self).__name__} has no figures.")
        if kind is not None and kind not in drawn:
            raise InputError(f"The figure {not_one_of(str(kind), list(drawn))}")
        return drawn[kind or self.figures[0]].make()

    def save(self, folder: str | Path) -> list[Path]:
        """Write the files that the command writes, and return their paths.

        They change together or not at all. Two more files let `load_result` give the result back.

        Args:
            folder: Made if need be. A file that the study read is never replaced.
        """
        from pipeline.results.manifest import remove_earlier, write_manifest

        folder, inputs = Path(folder), self._inputs()
        outputs = [each for each in self._outputs() if each.saved]
        prepare_folder(folder, [each.file_name() for each in outputs], inputs)
        with together(folder):
            paths = [_write(each.make(), folder / each.file_name()) for each in outputs]
            remove_earlier(self, folder, spared=[*paths, *inputs])
            write_manifest(self, folder, paths, inputs)
        return paths

    @classmethod
    def check_folder(cls, folder: str | Path, inputs: Inputs = ()) -> None:
        """Raise InputError before a long study, not after it, if `save` would refuse `folder`."""
        names = [each.file_name() for each in declared(cls) if each.saved]
        prepare_folder(Path(folder), names, list(inputs))

    @property
    def _first_figure(self) -> str:
        """The default of `plot`, if that is not the first one declared."""
        return ""

    def _outputs(self) -> list[Output]:
        """Those that this result has, each with a `make` that takes no argument."""
        present = (each for each in declared(type(self)) if not each.when or each.when(self))
        return [replace(each, make=partial(each.make, self)) for each in present]

    def _inputs(self) -> list[Path]:
        """The files that were read: a result's own `inputs`, and its scenario's."""
        holders = self, getattr(self, "scenario", None)
        return [path for holder in holders for path in getattr(holder, "inputs", ())]


def declared(kind: type[Result]) -> list[Output]:
    """Every output that such a result may have: its bases' first, unless it marks one again."""
    members = (member for base in reversed(kind.__mro__) for member in vars(base).values())
    marks = (getattr(getattr(member, "fget", member), "output", None) for member in members)
    return list({mark.file_name(): mark for mark in marks if isinstance(mark, Output)}.values())


def save_files(result: Result, folder: Path) -> list[Path]:
    """For the main job, which keeps figures in a folder of their own."""
    files = (each for each in result._outputs() if not each.is_figure)
    return [_write(each.make(), folder / each.name) for each in files]


def save_figures(
    result: Result, folder: Path, prefix: str, kinds: Iterable[str] | None = None
) -> dict[str, Path]:
    chosen = result.figures if kinds is None else kinds
    return {kind: _write(result.plot(kind), folder / f"{prefix}{kind}.png") for kind in chosen}


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for JSON, which has null where the table has NaN."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _write(content: Any, path: Path) -> Path:
    stop_if_cancelled()
    if is_frame(content):
        write_csv(content, path)
    elif isinstance(content, dict):
        write_json(path, {"format": JSON_FORMAT, **content})
    elif callable(content):
        content(path)
    else:
        from pipeline.plots.style import save_figure

        save_figure(content, path)
    return path
