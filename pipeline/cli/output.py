"""Results on standard output."""

import json
import sys
from collections.abc import Iterable, Sequence


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """Print text cells, never read as markup; all columns but the first align right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(headers):
        table.add_column(header, justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 200
    if title:
        print(title)
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)
    sys.stdout.flush()
