"""A short tape as straight machine code, with the interpreter's results to the last bit.

On a model of few groups the interpreter spends most of its time between the operations. Here the
values stay in registers instead. Sums keep their order and nothing is fused, so a search cannot
tell when the one takes over from the other.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from pipeline.engines.kernel.tape import Node, Op, Shape, Tape, read_nodes

# Interpreting a tape this often takes about as long as translating it.
WORTH_TRANSLATING = 100_000
# Longer tapes take seconds to translate, and on longer segments the interpreter is as quick.
MOST_TERMS, _MOST_TERMS_A_SEGMENT = 4_000, 35
# LLVM's time grows faster than a function's length, so a tape is cut into parts.
_NODES_IN_A_PART = 64

_COMPARISONS = {Op.LT: "<", Op.LE: "<=", Op.GT: ">", Op.GE: ">=", Op.EQ: "==", Op.NE: "!="}
_FUNCTIONS = {Op.SQRT: "sqrt", Op.EXP: "exp", Op.ABS: "fabs"}
_TRANSLATED = {*range(Op.NE + 1), *_FUNCTIONS}
_DOUBLE, _INT = ir.DoubleType(), ir.IntType(64)
_SIGNATURE = ir.FunctionType(ir.VoidType(), [_DOUBLE.as_pointer()])


class MachineCode:
    """Translations for `width` lanes, made once the tapes have been run often enough.

    Each tape comes with the slots that are read after it; its translation writes no others.
    """

    def __init__(self, tapes: Sequence[tuple[Tape, np.ndarray]], width: int) -> None:
        self._width, self._runs = width, 0
        self._waiting = {at: pair for at, pair in enumerate(tapes) if _suits(pair[0])}
        self._addresses = np.zeros(len(tapes), np.int64)
        self._engines: list[binding.ExecutionEngine] = []  # they own the code

    def addresses(self, runs: int) -> np.ndarray:
        """For so many more runs of each tape: where its code is, or 0 to interpret it."""
        self._runs += runs
        if self._waiting and self._runs >= WORTH_TRANSLATING:
            waiting, self._waiting = self._waiting, {}
            for at, (tape, kept) in waiting.items():
                engine = _compile(_module(tape, set(kept.tolist()), self._width))
                self._engines.append(engine)
                self._addresses[at] = engine.get_function_address("tape")
        return self._addresses


@intrinsic
def execute(_: Any, address: Any, slots: Any) -> Any:
    """Run the machine code at `address`, from compiled code."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(slots)(context, builder, args[1]).data
        builder.call(builder.inttoptr(args[0], _SIGNATURE.as_pointer()), [data])

    return types.void(types.int64, slots), generate


def _suits(tape: Tape) -> bool:
    ops, terms, _, counts = tape.segments.T[:4]
    most = min(MOST_TERMS, _MOST_TERMS_A_SEGMENT * len(ops))
    return 0 < terms @ counts <= most and _TRANSLATED.issuperset(ops.tolist())


def _module(tape: Tape, kept: set[int], width: int) -> ir.Module:
    module, nodes, parts = ir.Module(), list(read_nodes(tape)), []
    for first in reversed(range(0, len(nodes), _NODES_IN_A_PART)):
        parts.append(ir.Function(module, _SIGNATURE, f"part{first}"))
        kept = _write_part(parts[-1], nodes[first : first + _NODES_IN_A_PART], kept, width)
    builder = ir.IRBuilder(ir.Function(module, _SIGNATURE, "tape").append_basic_block())
    for part in reversed(parts):
        builder.call(part, builder.function.args)
    builder.ret_void()
    return module


def _write_part(function: ir.Function, nodes: list[Node], kept: set[int], width: int) -> set[int]:
    """Returns the slots that the parts before this one must keep."""
    builder = ir.IRBuilder(function.append_basic_block())
    kind = _DOUBLE if width == 1 else ir.VectorType(_DOUBLE, width)
    slots = builder.bitcast(function.args[0], kind.as_pointer())
    last_write = {target: at for at, (_, target, _) in enumerate(nodes)}
    values: dict[int, ir.Value] = {}
    needed = kept - last_write.keys()
    for at, (shape, target, reads) in enumerate(nodes):
        for slot in reads:
            if slot not in values:
                needed.add(slot)
                values[slot] = builder.load(builder.gep(slots, [_INT(slot)]), align=8)
        values[target] = _operation(builder, shape, [values[slot] for slot in reads])
        if target in kept and at == last_write[target]:
            builder.store(values[target], builder.gep(slots, [_INT(target)]), align=8)
    builder.ret_void()
    return needed


def _operation(builder: ir.IRBuilder, shape: Shape, args: Sequence[ir.Value]) -> ir.Value:
    op, x, y, kind = Op(shape.op), args[0], args[-1], args[0].type
    if op in (Op.SUM, Op.DOT):
        first, *terms = map(builder.fmul, args[::2], args[1::2]) if op == Op.DOT else args
        total = first if shape.added else builder.fneg(first)
        for place, term in enumerate(terms, 1):
            total = (builder.fadd if place < shape.added else builder.fsub)(total, term)
        return total
    if op == Op.DIV:
        return builder.fdiv(x, y)
    if op == Op.SELECT:
        return builder.select(builder.fcmp_ordered("==", x, kind(0.0)), args[2], args[1])
    if op in (Op.MIN, Op.MAX):  # a NaN in either is passed on
        wins = builder.fcmp_ordered("<" if op == Op.MIN else ">", x, y)
        return builder.select(builder.or_(wins, builder.fcmp_unordered("!=", x, x)), x, y)
    if op in _COMPARISONS:
        compare = builder.fcmp_unordered if op == Op.NE else builder.fcmp_ordered
        return builder.select(compare(_COMPARISONS[op], x, y), kind(1.0), kind(0.0))
    if op == Op.EXP and kind != _DOUBLE:  # a vector library's would round differently
        for lane in map(_INT, range(kind.count)):
            one = _operation(builder, shape, [builder.extract_element(x, lane)])
            x = builder.insert_element(x, one, lane)
        return x
    name = f"llvm.{_FUNCTIONS[op]}.{'' if kind == _DOUBLE else f'v{kind.count}'}f64"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind]), name)
    return builder.call(function, [x])


def _compile(module: ir.Module) -> binding.ExecutionEngine:
    triple, cpu, features = cpu_target.target_context.codegen().magic_tuple()  # Numba's choice
    machine = binding.Target.from_triple(triple).create_target_machine(cpu, features, jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine
