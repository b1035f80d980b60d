"""What each deterministic engine cannot honour in a network, and a Simulator of what it can."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pipeline.engines.kernel.obstacles import kernel_obstacles
from pipeline.engines.simulator import Simulator
from pipeline.network import TIME, Event, Expr, Network, number
from pipeline.network.dependence import Dependence, Reads
from pipeline.network.expression import COMPARISONS, TRUTHS, evaluate, walk
from pipeline.network.rewriting import needed_by, rewriter, symbols, written_out
from pipeline.network.switches import Switches, negation

ENGINES = ("roadrunner", "amici", "kernel")
# Of one condition. AMICI compiles each switch, and the kernel looks at all after each.
MOST_SWITCHES = {"amici": 200, "kernel": 20_000}
_MOST_FOR_FORWARD = 30
_NOT_ON_AMICI = {"floor": "floor, rem or quotient", "ceil": "ceiling", "gamma": "factorial"}


def obstacles(switches: Switches, engine: str, sensitive: Sequence[str] = ()) -> list[str]:
    network = switches.network
    reads = Dependence(network)
    found = [
        f"{network.place(id)} tests a continuous quantity for equality, an instant that a "
        "solver steps over; use >= or <="
        for id, event in network.events.items()
        if any(
            test.op in ("eq", "ne") and reads(test) & Reads.AMOUNTS
            for test in _comparisons(event.trigger)
        )
    ]
    if engine == "kernel":
        found += kernel_obstacles(network, sensitive)
    if engine == "amici":
        found += _amici_obstacles(switches, reads, sensitive)
    return list(dict.fromkeys(found))


def conditions_on_amounts(network: Network) -> list[str]:
    """The elements that switch at times which only the run itself reveals."""
    reads = Dependence(network)
    found = [
        network.place(id)
        for id, node in _nodes(network)
        if node.op in (*COMPARISONS, "floor", "ceil") and reads(node) & Reads.AMOUNTS
    ]
    return list(dict.fromkeys(found))


def has_conditions(network: Network) -> bool:
    return bool(network.events) or any(node.op in TRUTHS for _, node in _nodes(network))


def reads_time(network: Network) -> bool:
    return any(node.op == "time" for _, node in _nodes(network))


class SwitchingTimes:
    """When a network's conditions on time alone change, and where its narrow pulses lie.

    A time that an event sets or delays is taken from the values at the start.
    """

    def __init__(self, network: Network) -> None:
        self._ids = [*network.parameters, *network.species]
        self._switches = Switches(network)
        plain = self._switches.network
        reads = Dependence(plain)
        self._moments = [
            side
            for _, node in _nodes(plain)
            if node.op in COMPARISONS and TIME in node.args
            for side in node.args
            if not reads(side) & Reads.TIME
        ]
        self._delays = [event.delay for event in plain.events.values() if event.delay is not None]

    def __call__(self, parameters: ArrayLike, initial: ArrayLike, until: float) -> np.ndarray:
        """Those between 0 and `until`. InputError if they are too many."""
        given = dict(zip(self._ids, np.append(parameters, initial).tolist(), strict=True))
        values = self._switches.network.with_values(given).values_at_start()
        moments = [0, *(evaluate(moment, values) for moment in self._moments)]
        delays = [0, *(evaluate(delay, values) for delay in self._delays)]
        table = self._switches.timetable(until, values)
        times = np.unique(np.add.outer(np.append(table.times, moments), delays))
        return times[(times > 0) & (times < until)]


def with_plain_switches(network: Network, engine: str, until: float) -> Network:
    """With its timetable written out, for AMICI or the kernel."""
    instant = 1e-9 * until if engine == "amici" else 0.0
    return Switches(network, instant).written_out(until, MOST_SWITCHES[engine])


def simulator(network: Network, engine: str, until: float, sensitive: Sequence[str]) -> Simulator:
    """For runs up to `until`. Only libRoadRunner's follows new values of a timetable's inputs."""
    if engine == "roadrunner":
        from pipeline.engines.roadrunner.engine import RoadRunnerEngine

        return RoadRunnerEngine(network)
    plain = with_plain_switches(network, engine, until)
    if engine == "kernel":
        from pipeline.engines.kernel.ode import KernelEngine

        return KernelEngine(plain, sensitive, tolerance=1e-7)
    from pipeline.engines.amici.engine import AmiciEngine

    amounts = np.abs(network.initial_state())
    smallest = max(amounts[amounts > 0].min(initial=1.0), 1e-30)
    # Forward sensitivities pass events best, but cost a run for each parameter.
    small = len(sensitive) <= _MOST_FOR_FORWARD
    return AmiciEngine(
        as_amici_takes_it(plain, sensitive),
        sensitive,
        method="forward" if small else "adjoint",
        rtol=1e-10,
        atol=1e-10 * smallest,
    )


def as_amici_takes_it(network: Network, sensitive: Sequence[str]) -> Network:
    """Without `not`; and events persist, have numbers for priorities, and assign no rule."""
    network = network.rewritten(
        rewriter(lambda node: negation(node.args[0]) if node.op == "not" else node)
    )
    if not kernel_obstacles(network, sensitive):  # Events on time alone never reach AMICI itself.
        return network
    rules = {id: rule.expression for id, rule in network.rules.items()}
    simple, values = network.with_values({}), network.values_at_start()
    for id, event in network.events.items():
        simple.events[id] = replace(
            event,
            assignments={to: written_out(value, rules) for to, value in event.assignments.items()},
            priority=None if event.priority is None else number(evaluate(event.priority, values)),
            persistent=True,
        )
    return simple


def _amici_obstacles(
    switches: Switches, reads: Dependence, sensitive: Sequence[str]
) -> Iterator[str]:
    network = switches.network
    rules = {id: rule.expression for id, rule in network.rules.items()}
    for id, event in network.events.items() if kernel_obstacles(network, sensitive) else ():
        if event.delay is not None:
            yield f"{network.place(id)} has a delay"
        if event.priority is not None and reads(event.priority):
            yield f"{network.place(id)} has a priority that changes during the run"
        if not event.persistent and _others_set_its_trigger(network, event, rules):
            yield f"{network.place(id)} is not persistent, and another event can cancel it"
    stepped = set(switches.steps)
    for id, rule in rules.items():
        if any(node.op in TRUTHS or node.id in stepped for node in walk(rule)):
            stepped.add(id)
    for id, node in _nodes(network):
        if node.op in _NOT_ON_AMICI and reads(node):
            yield f"{network.place(id)} takes {_NOT_ON_AMICI[node.op]} of a changing value"
        elif node.op in ("eq", "ne") and reads(node):
            yield f"{network.place(id)} tests a changing value for equality"
        elif node.op in COMPARISONS and reads(node):
            parts = (part for arg in node.args for part in walk(arg))
            if any(part.op in TRUTHS or part.id in stepped for part in parts):
                yield f"{network.place(id)} has a condition inside a condition"


def _others_set_its_trigger(network: Network, event: Event, rules: dict[str, Expr]) -> bool:
    used = symbols(event.trigger, *needed_by(rules, symbols(event.trigger)).values())
    others = (other for other in network.events.values() if other is not event)
    return any(used & other.assignments.keys() for other in others)


def _comparisons(node: Expr) -> list[Expr]:
    if node.op in ("and", "or", "not"):
        return [leaf for arg in node.args for leaf in _comparisons(arg)]
    return [node]


def _nodes(network: Network) -> Iterator[tuple[str, Expr]]:
    return ((id, node) for id, formula in network.formulas() for node in walk(formula))
