"""Taking a rate law apart: the species that it is proportional to, and its two directions."""

from pipeline.network.calculus import ONE, ZERO, folded
from pipeline.network.expression import Expr, call, number, total


def without_factor(expression: Expr, id: str) -> Expr | None:
    """The expression over the symbol `id`, if it is written with that as a factor."""
    op, args = expression.op, expression.args
    if op == "symbol" and expression.id == id:
        return ONE
    if expression == ZERO:
        return ZERO
    if op == "pow" and args[1].op == "number" and args[1].value >= 1 and args[0].id == id:
        return args[0] ** number(args[1].value - 1)
    if op in ("mul", "div"):
        for at, arg in enumerate(args if op == "mul" else args[:1]):
            if (rest := without_factor(arg, id)) is not None:
                return _product(op, [*args[:at], rest, *args[at + 1 :]])
    if op in ("add", "sub", "neg", "piecewise"):
        parts = list(args)
        for at in range(0, len(args), 2 if op == "piecewise" else 1):
            if (rest := without_factor(args[at], id)) is None:
                return None
            parts[at] = rest
        return call(op, *parts)
    return None


def directions(rate: Expr) -> tuple[Expr, Expr]:
    """(forwards, backwards), whose difference is the rate. Backwards is 0 if nothing is taken."""
    op, args = rate.op, rate.args
    if op in ("add", "sub", "neg"):
        parts = [directions(arg) for arg in args]
        if op != "add":
            parts[-1] = parts[-1][::-1]
        forwards, backwards = (
            total(each for each in side if each != ZERO) for side in zip(*parts, strict=True)
        )
        return forwards, backwards
    if op in ("mul", "div"):
        parts = [directions(arg) for arg in (args if op == "mul" else args[:1])]
        two_way = [at for at, (_, backwards) in enumerate(parts) if backwards != ZERO]
        if len(two_way) == 1:
            at = two_way[0]
            forwards, backwards = (folded(op, *args[:at], s, *args[at + 1 :]) for s in parts[at])
            return forwards, backwards
    return rate, ZERO


def _product(op: str, args: list[Expr]) -> Expr:
    kept = [arg for arg in args if arg != ONE] if op == "mul" else args
    return call(op, *kept) if kept[1:] else (*kept, ONE)[0]
