"""Tables and sentences, as text for a terminal and as HTML. Users' words stay text in both."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from html import escape

_ROWS_AT_A_GLANCE = 16


@dataclass(frozen=True)
class Table:
    """Each row begins with its name. Cells align right, unless they are `prose`.

    In HTML, a `folded` table opens on a click.
    """

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    folded: bool = False
    prose: bool = False

    def shortened(self) -> "Table":
        if len(self.rows) <= _ROWS_AT_A_GLANCE:
            return self
        half = _ROWS_AT_A_GLANCE // 2 - 1
        gap = [f"... {len(self.rows) - 2 * half:,} more", *[""] * (len(self.header) - 1)]
        return replace(self, rows=[*self.rows[:half], gap, *self.rows[-half:]])

    def text(self, width: int = 200) -> str:
        from rich import box, console, table

        grid = table.Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(self.header)
        )
        for index, name in enumerate(self.header):
            right = index and not self.prose
            grid.add_column(name, justify="right" if right else "left", overflow="fold")
        for row in filter(None, [*self.rows, self.total]):
            grid.add_row(*row)
        page = io.StringIO()
        console.Console(
            file=page,
            width=width,
            markup=False,
            emoji=False,
            color_system=None,
            force_jupyter=False,
        ).print(grid)
        lines = [self.caption, *page.getvalue().replace("─", "-").splitlines()]
        return "\n".join(line.rstrip() for line in lines).lstrip("\n")

    def html(self) -> str:
        """The table without its caption."""
        left = ' style="text-align: left"'
        cell = left if self.prose else ""

        def line(row: Sequence[str]) -> str:
            cells = "".join(f"<td{cell}>{escape(text)}</td>" for text in row[1:])
            return f'<tr><th scope="row"{left}>{escape(row[0])}</th>{cells}</tr>\n'

        names = "".join(
            f'<th scope="col"{cell if at else left}>{escape(name)}</th>'
            for at, name in enumerate(self.header)
        )
        head = f"<thead><tr>{names}</tr></thead>\n" if any(self.header) else ""
        foot = f"<tfoot>{line(self.total)}</tfoot>" if self.total else ""
        opening = '<table class="prose">' if self.prose else "<table>"
        return f"{opening}\n{head}<tbody>\n{''.join(map(line, self.rows))}</tbody>{foot}</table>"


Block = Table | str


def as_text(blocks: Iterable[Block], width: int = 200) -> str:
    """Tables stand apart; sentences follow each other line by line."""
    parts = (f"\n{b.text(width)}\n" if isinstance(b, Table) else b for b in blocks if b)
    text = "\n".join(parts).replace("\n\n\n", "\n\n").strip("\n")
    # Not every terminal has a minus sign.
    return re.sub(r"−(?=\d)", "-", text)


class Displayed:
    """Shows what `describe` yields: all of it when printed, and at a glance as a repr."""

    def __init_subclass__(cls) -> None:
        # @dataclass replaces an inherited repr, but not one of the class's own.
        if "__repr__" not in vars(cls):
            cls.__repr__ = Displayed.__repr__  # type: ignore[method-assign]

    def describe(self) -> Iterable[Block]:
        """The tables and sentences that say what this is."""
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self.describe())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>\n{as_text(self._at_a_glance(), 100)}"

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{type(self).__name__}</strong></p>"]
        for block in self._at_a_glance():
            words = block.caption if isinstance(block, Table) else block
            if words:
                parts.append(f"<p>{escape(words)}</p>")
            if isinstance(block, Table):
                parts.append(block.html())
        # The classes keep notebooks from reading dollar signs as a formula.
        return '<div class="tex2jax_ignore mathjax_ignore">{}</div>'.format("\n".join(parts))

    def _at_a_glance(self) -> list[Block]:
        return [b.shortened() if isinstance(b, Table) else b for b in self.describe()]
