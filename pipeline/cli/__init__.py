"""The command line: arguments in, tables out."""

from pipeline.cli.app import main

__all__ = ["main"]
