"""From libSBML's formula trees to expressions, with function definitions written out."""

from collections.abc import Iterable
from typing import Any

import libsbml

from pipeline.network.expression import Expr, call, number, symbol, total, walk
from pipeline.network.rewriting import Lookup, substitute, symbols
from pipeline.sbml.read.operators import CONSTANTS, ONE, OPERATORS

MAX_DEPTH = 100
MAX_SIZE = 100_000
MAX_EXPANSION = 1_000_000

_NUMBERS = (libsbml.AST_INTEGER, libsbml.AST_REAL, libsbml.AST_REAL_E, libsbml.AST_RATIONAL)
# The reader swaps this mark for the rule that gives the rate.
RATE_OF = "rateOf "
# Functions of a whole run. Only a formula that a user types may call them.
OF_A_RUN = ("integral", "peak")


class FormulaError(Exception):
    """What is wrong, worded to follow the name of the element that holds the formula."""


class TooComplex(FormulaError):
    """A limit was passed; reading on would only cost time."""


class Formulas:
    """Converts the formulas of one model."""

    def __init__(self, definitions: Iterable[Any] = ()) -> None:
        self._definitions = {definition.getId(): definition for definition in definitions}
        self._functions: dict[str, tuple[list[str], Expr] | None] = {}
        self._expanded = 0
        self._kept: set[str] = set()

    def convert(self, tree: Any, lookup: Lookup, keep: Iterable[str] = ()) -> Expr:
        """`lookup` gives what an id stands for, or raises FormulaError.

        A call named in `keep` stays as an operation of that name, unless the model defines it.
        """
        self._kept = set(keep) - self._definitions.keys()
        expression = self._convert(_own(tree), 0)
        size = checked_size(expression)
        if size > 1000:  # Operators such as sinh repeat their argument, as functions may.
            self._count(size - sum(1 for _ in walk(expression)))
        return substitute(expression, lookup)

    def _count(self, terms: int) -> None:
        self._expanded += terms
        if self._expanded > MAX_EXPANSION:
            raise TooComplex(f"makes the model's functions expand past {MAX_EXPANSION:,} terms")

    def _convert(self, node: Any, depth: int) -> Expr:
        if depth > MAX_DEPTH:
            raise TooComplex(f"has a formula nested more than {MAX_DEPTH} deep")
        kind = node.getType()
        if kind == libsbml.AST_NAME:
            return symbol(node.getName() or "")
        if kind in _NUMBERS:
            if kind == libsbml.AST_REAL_E:  # libSBML's own product can be off in the last digit.
                mantissa, _, shift = repr(node.getMantissa()).partition("e")
                if mantissa[-1].isdigit():
                    return number(float(f"{mantissa}e{node.getExponent() + int(shift or 0)}"))
            return number(node.getValue())
        if kind in CONSTANTS:
            return CONSTANTS[kind]
        if kind in (libsbml.AST_PLUS, libsbml.AST_MINUS):
            return self._sum(node, depth)
        if kind == libsbml.AST_TIMES:
            factors = [self._convert(factor, depth + 1) for factor in _factors(node)]
            return call("mul", *factors) if len(factors) > 1 else (*factors, ONE)[0]
        args = [self._convert(child, depth + 1) for child in _children(node)]
        name = node.getName() or "an unknown operator"
        if kind == libsbml.AST_FUNCTION and name in self._kept:
            if len(args) != 1:
                raise FormulaError(f"gives {name} {len(args)} arguments, not 1")
            return Expr(name, tuple(args))
        if kind == libsbml.AST_FUNCTION:
            return self._expand(name, args, depth)
        if kind == libsbml.AST_FUNCTION_RATE_OF:
            if len(args) != 1 or args[0].op != "symbol":
                raise FormulaError("applies rateOf to something other than one id")
            return symbol(RATE_OF + args[0].id)
        if kind not in OPERATORS:
            name = "the delay function" if kind == libsbml.AST_FUNCTION_DELAY else name
            raise FormulaError(f"uses {name}, which is not supported")
        try:
            return OPERATORS[kind](*args)
        except (TypeError, ValueError):
            raise FormulaError(f"gives {name} {len(args)} arguments") from None

    def _sum(self, root: Any, depth: int) -> Expr:
        """Flatten a + b - c + ..., which libSBML nests as deep as it is long."""
        pending, terms = [(root, False)], []
        while pending:
            node, negative = pending.pop()
            kind = node.getType()
            if kind == libsbml.AST_PLUS:
                pending += [(child, negative) for child in reversed(_children(node))]
            elif kind == libsbml.AST_MINUS:
                children = _children(node)
                if len(children) not in (1, 2):
                    raise FormulaError(f"gives minus {len(children)} arguments")
                pending.append((children[-1], not negative))
                pending += [(child, negative) for child in children[:-1]]
            else:
                terms.append((self._convert(node, depth + 1), negative))
        if [negative for _, negative in terms] == [False, True]:
            return terms[0][0] - terms[1][0]
        return total(-term if negative else term for term, negative in terms)

    def _expand(self, name: str, args: list[Expr], depth: int) -> Expr:
        names, body = self._function(name, depth)
        if len(names) != len(args):
            raise FormulaError(f"gives function {name} {len(args)} arguments, not {len(names)}")
        bound = dict(zip(names, args, strict=True))
        bound |= {RATE_OF + n: symbol(RATE_OF + arg.id) for n, arg in bound.items()}
        result = substitute(body, bound.__getitem__)
        self._count(checked_size(result))
        return result

    def _function(self, name: str, depth: int) -> tuple[list[str], Expr]:
        if name not in self._functions:
            definition = self._definitions.get(name)
            if definition is None or definition.getBody() is None:
                raise FormulaError(f"calls function {name}, which is not defined")
            count = definition.getNumArguments()
            names = [_own(definition.getArgument(index)).getName() for index in range(count)]
            self._functions[name] = None
            try:
                body = self._convert(_own(definition.getBody()), depth + 1)
            finally:
                del self._functions[name]
            checked_size(body)
            if free := {id.removeprefix(RATE_OF) for id in symbols(body)} - set(names):
                raise FormulaError(f"calls function {name}, where {min(free)} is not an argument")
            self._functions[name] = names, body
        function = self._functions[name]
        if function is None:
            raise FormulaError(f"calls function {name}, which calls itself")
        return function


def _own(node: Any) -> Any:
    """The node with libSBML's own methods.

    libSEDML has classes of the same names. Imported after libSBML, it makes SWIG wrap libSBML's
    nodes in those, whose `getType` gives no number.
    """
    if type(node) is not libsbml.ASTNode:
        node.__class__ = libsbml.ASTNode
    return node


def _children(node: Any) -> list[Any]:
    return [_own(node.getChild(index)) for index in range(node.getNumChildren())]


def _factors(root: Any) -> list[Any]:
    pending, factors = [root], []
    while pending:
        node = pending.pop()
        if node.getType() == libsbml.AST_TIMES:
            pending += reversed(_children(node))
        else:
            factors.append(node)
    return factors


def checked_size(expression: Expr) -> int:
    """The number of nodes when every shared part is written out."""
    known: dict[int, tuple[int, int]] = {}
    too_deep = TooComplex(f"has a formula nested more than {MAX_DEPTH} deep")

    def measure(node: Expr, level: int) -> tuple[int, int]:
        if level > MAX_DEPTH:
            raise too_deep
        if not node.args:
            return 1, 0
        if id(node) not in known:
            sizes, depths = zip(*[measure(arg, level + 1) for arg in node.args], strict=True)
            known[id(node)] = 1 + sum(sizes), 1 + max(depths)
        return known[id(node)]

    size, depth = measure(expression, 0)
    if depth > MAX_DEPTH:
        raise too_deep
    if size > MAX_SIZE:
        raise TooComplex(f"has a formula that expands to more than {MAX_SIZE:,} terms")
    return size
