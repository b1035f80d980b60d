"""What to search for, and how: the one value that every search takes."""

from dataclasses import dataclass
from typing import get_args

from pipeline.optimizer.problem import Method
from pipeline.plans.logistics import Logistics
from pipeline.runtime.defaults import (
    SEED,
    ConstraintName,
    EngineName,
    OptimizerName,
    Risk,
    SearchChannel,
)
from pipeline.runtime.errors import InputError, check_seed
from pipeline.runtime.messages import listing
from pipeline.search.effort import is_large, is_thesis_size


@dataclass(frozen=True)
class SearchOptions:
    """`starts`, `gradients` and `samples` are left to the scenario's size if None."""

    constraint: ConstraintName = "pareto"
    channel: SearchChannel = "step"
    optimizer: OptimizerName = "auto"
    starts: int | None = None
    gradients: int | None = None  # for each start
    robust: Risk | None = None
    samples: int | None = None  # parameter sets of a robust search
    engine: EngineName = "auto"
    seed: int = SEED
    quick: bool = False  # a first look, at a small part of the usual effort

    def __post_init__(self) -> None:
        choices = {
            "constraint": get_args(ConstraintName),
            "channel": get_args(SearchChannel),
            "optimizer": get_args(OptimizerName),
            "engine": get_args(EngineName),
        }
        for name, allowed in choices.items():
            if (value := getattr(self, name)) not in allowed:
                either = f"{listing(allowed[:-1])} or {allowed[-1]}"
                raise InputError.about(f"`{name}` is {value!r}; it must be {either}.")
        if self.robust not in (None, *get_args(Risk)):
            raise InputError.about(f"`robust` is {self.robust!r}; it must be mean or cvar.")
        if self.samples is not None and not self.robust:
            raise InputError.about(
                "`samples` is the size of a robust plan's sample; set `robust`, or drop it."
            )
        if self.gradients is not None and self.gradients < 1:
            raise InputError.about(f"`gradients` is {self.gradients}; it must be at least 1.")
        check_seed(self.seed)


def obstacle(logistics: Logistics, options: SearchOptions) -> str | None:
    """Why this channel or optimiser cannot serve the scenario, if it cannot."""
    if options.channel == "priority":
        return "The priority channel serves optimize alone. Use the step channel here."
    if logistics.plan_start >= logistics.days:
        return f"The history of {logistics.name} reaches its last day, so nothing is left to plan."
    if not logistics.programme.sends_all_supply:
        why = "is planned in doses, as it has a [programme] table or second doses"
    elif (logistics.programme.change < float("inf")).any():
        why = "has a limit on change from one period to the next"
    else:
        return None
    if options.channel == "spline":
        return f"{logistics.name} {why}, which a spline cannot keep to. Use the step channel."
    if options.optimizer == "lbfgsb":
        return f"{logistics.name} {why}, which L-BFGS-B cannot keep to. Use the optimizer slp."
    return None


def methods_for(logistics: Logistics, options: SearchOptions) -> tuple[Method, ...]:
    """The local methods that take turns at the starts. The first also finishes the best plan."""
    if options.channel == "spline":
        return ("lbfgsb",)
    if options.optimizer != "auto":
        return (options.optimizer,)
    linear_only = obstacle(logistics, SearchOptions(optimizer="lbfgsb"))
    if linear_only or is_large(logistics) or logistics.programme.occupancy:
        return ("slp",)
    if is_thesis_size(logistics):
        return ("slp",) if options.constraint == "even" or options.robust else ("lbfgsb",)
    return "slp", "lbfgsb"


def starts_from_steps(logistics: Logistics, options: SearchOptions) -> bool:
    """Whether a spline search begins at the step plan that linear programming finds."""
    own_starts = is_thesis_size(logistics) or (options.starts and not is_large(logistics))
    by_size = options.optimizer == "auto" and not own_starts
    return options.channel == "spline" and (by_size or options.optimizer == "slp")
