"""Rate expressions as small immutable trees.

SymPy simplifies as it builds and claims names such as S and I; at thousands of reactions
that costs minutes. These trees only record what was written.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipeline.network.units import DIMENSIONLESS, Unit


def _gamma(x: float) -> float:
    try:
        return math.gamma(x)
    except (ValueError, OverflowError):
        return math.inf


UNARY: dict[str, Callable[..., Any]] = {
    "neg": operator.neg,
    "not": operator.not_,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "floor": np.floor,
    "ceil": np.ceil,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "tanh": np.tanh,
    "gamma": _gamma,
}
COMPARISONS: dict[str, Callable[..., Any]] = {
    name: getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")
}
BINARY: dict[str, Callable[..., Any]] = {
    "sub": operator.sub,
    "div": np.divide,
    "pow": np.power,
    **COMPARISONS,
}
VARIADIC: dict[str, Callable[..., Any]] = {
    "add": sum,
    "mul": math.prod,
    "min": min,
    "max": max,
    "and": all,
    "or": any,
}


@dataclass(frozen=True, slots=True)
class Expr:
    """One node. Truth values are the numbers 1 and 0.

    `op` is "number" (see `value` and `unit`), "symbol" (see `id`), "time", a key of UNARY,
    BINARY or VARIADIC, or "piecewise" with args (value, condition, ..., otherwise).
    """

    op: str
    args: tuple[Expr, ...] = ()
    value: float = 0.0
    id: str = ""
    unit: Unit = DIMENSIONLESS

    # Makes NumPy scalars hand `x * expr` to our operators.
    __array_ufunc__ = None

    def __add__(self, other: Operand) -> Expr:
        return _chain("add", self, other)

    def __radd__(self, other: Operand) -> Expr:
        return _chain("add", other, self)

    def __sub__(self, other: Operand) -> Expr:
        return call("sub", self, other)

    def __rsub__(self, other: Operand) -> Expr:
        return call("sub", other, self)

    def __mul__(self, other: Operand) -> Expr:
        return _chain("mul", self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return _chain("mul", other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return call("div", self, other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return call("div", other, self)

    def __pow__(self, other: Operand) -> Expr:
        return call("pow", self, other)

    def __neg__(self) -> Expr:
        return call("neg", self)

    def __lt__(self, other: Operand) -> Expr:
        return call("lt", self, other)

    def __le__(self, other: Operand) -> Expr:
        return call("le", self, other)

    def __gt__(self, other: Operand) -> Expr:
        return call("gt", self, other)

    def __ge__(self, other: Operand) -> Expr:
        return call("ge", self, other)

    def __bool__(self) -> bool:
        raise TypeError("An expression has no truth value until it is run; use piecewise().")


Operand = Expr | float
TIME = Expr("time")


def number(value: float, unit: Unit = DIMENSIONLESS) -> Expr:
    return Expr("number", value=float(value), unit=unit)


def symbol(id: str) -> Expr:
    return Expr("symbol", id=id)


def as_expr(operand: Operand) -> Expr:
    return operand if isinstance(operand, Expr) else number(operand)


def call(op: str, *operands: Operand) -> Expr:
    """Apply an operation by name, as in `call("sqrt", x)`."""
    count = len(operands)
    if not (
        (op in UNARY and count == 1)
        or (op in BINARY and count == 2)
        or (op in VARIADIC and count >= 1)
        or (op == "piecewise" and count % 2 == 1)
    ):
        raise ValueError(f"There is no operation {op!r} of {count} arguments.")
    return Expr(op, tuple(map(as_expr, operands)))


def _chain(op: str, *operands: Operand) -> Expr:
    # Keeps a + b + c flat, so that long sums do not become deep trees.
    parts = map(as_expr, operands)
    return Expr(
        op, tuple(arg for part in parts for arg in (part.args if part.op == op else [part]))
    )


def total(terms: Iterable[Operand], unit: Unit = DIMENSIONLESS) -> Expr:
    """The sum of `terms`; `unit` is that of the zero that an empty sum gives."""
    parts = tuple(map(as_expr, terms))
    if len(parts) > 1:
        return Expr("add", parts)
    return parts[0] if parts else number(0, unit)


def piecewise(pieces: Iterable[tuple[Operand, Expr]], otherwise: Operand) -> Expr:
    """The value of the first (value, condition) pair whose condition holds."""
    flat = [part for piece in pieces for part in piece]
    return call("piecewise", *flat, otherwise) if flat else as_expr(otherwise)


def walk(expr: Expr) -> Iterator[Expr]:
    """Every distinct node of a tree, once."""
    pending, seen = [expr], set()
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield node
            pending.extend(node.args)


def evaluate(expr: Expr, values: Mapping[str, float], time: float = 0.0) -> float:
    """Evaluate directly, with IEEE rules for division by zero. For single values, not for runs."""
    if expr.op == "number":
        return expr.value
    if expr.op == "symbol":
        return float(values[expr.id])
    if expr.op == "time":
        return time
    args = [evaluate(arg, values, time) for arg in expr.args]
    if expr.op == "piecewise":
        pairs = zip(args[:-1:2], args[1::2], strict=True)
        return next((value for value, holds in pairs if holds), args[-1])
    with np.errstate(all="ignore"):
        if expr.op in VARIADIC:
            return float(VARIADIC[expr.op](args))
        return float((UNARY.get(expr.op) or BINARY[expr.op])(*args))
