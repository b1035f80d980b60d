"""Reaction networks. Nothing here knows about epidemics."""

from pipeline.network.annotation import Annotation, Creator, Link
from pipeline.network.builder import Network
from pipeline.network.elements import (
    Event,
    Parameter,
    Reaction,
    Rule,
    SbmlCompartment,
    Species,
    Transfer,
)
from pipeline.network.expression import TIME, Expr, call, number, piecewise, symbol, total

__all__ = [
    "TIME",
    "Annotation",
    "Creator",
    "Event",
    "Expr",
    "Link",
    "Network",
    "Parameter",
    "Reaction",
    "Rule",
    "SbmlCompartment",
    "Species",
    "Transfer",
    "call",
    "number",
    "piecewise",
    "symbol",
    "total",
]
