"""vaxalloc: decide who gets scarce vaccine, and when."""

__version__ = "0.1.0"
