"""Which order of ages, or of groups where there are risks, is best?"""

from dataclasses import replace

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.model.draws import Draws
from pipeline.model.outcome import horizon_warnings
from pipeline.optimizer.multistart import MultiStart
from pipeline.plans.programme import Tiers
from pipeline.results.optimum import OptimizeResult
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import log
from pipeline.runtime.wording import joined
from pipeline.scenario.scenario import Scenario
from pipeline.search.options import SearchOptions
from pipeline.search.priority import best_orders, plans_of
from pipeline.search.search import Search
from pipeline.search.verify import Verifier

# An order may be the baseline itself, which must not fail its own limits by a rounding.
_ROUNDING = 1e-10


def find_order(scenario: Scenario, options: SearchOptions, draws: Draws | None) -> OptimizeResult:
    """The best order that passes the check of any other plan, or else the baseline."""
    if options.optimizer != "auto" or options.gradients or options.starts:
        log.warning(
            "The priority channel tries orders, and needs no optimizer, starts or gradients."
        )
    if len(scenario.ages) < 2:
        raise InputError(
            f"{scenario.name} has no age groups to put in order. Use the step channel."
        )
    if scenario.programme.campaigns:
        raise InputError(
            f"{scenario.name} has limits.campaigns, which no order of ages keeps to. "
            "Use the step channel."
        )
    linear = replace(options, channel="step", optimizer="slp")
    search = Search(compile_scenario(scenario), linear, draws)
    search.announce(1, None)  # ranking the orders takes about as long as one start
    verifier, warnings, refused = Verifier(search), [], []
    for tiers in best_orders(search):
        verdict = verifier.check(plans_of(scenario, [tiers])[0], _ROUNDING)
        if not verdict.broken:
            if verdict.metrics.objective > verifier.baseline.metrics.objective * (1 + 1e-6):
                warnings.append("The best order found does worse than the baseline.")
            break
        refused.append(verdict)
    else:
        why = f"The closest breaks {joined(refused[0].broken, 12)}."
        if verifier.baseline.broken:
            raise ComputationError(
                f"No order of ages keeps to every limit. {why} The baseline breaks "
                f"{joined(verifier.baseline.broken)}. A step plan has more freedom."
            )
        tiers, verdict = _of_baseline(scenario), verifier.baseline
        warnings.append(f"No other order keeps to every limit, so this is the baseline. {why}")
    outcome, baseline = verifier.outcome(verdict.plan), verifier.outcome(search.baseline)
    return OptimizeResult(
        **outcome.to_json(),
        scenario=scenario,
        plan=verdict.plan,
        baseline=baseline,
        constraint=options.constraint,
        channel="priority",
        robust=options.robust,
        starts=(verdict.metrics.deaths,),
        failed_starts=0,
        shadow_prices={},
        warnings=(*horizon_warnings(scenario, outcome, baseline), *warnings),
        multistart=MultiStart((), np.zeros(0), np.zeros(0)),
        optimizer="orders",
        tiers=[[scenario.ages[age] for age in tier] for tier in tiers],
    )


def _of_baseline(scenario: Scenario) -> Tiers:
    masks = map(scenario.strata.mask, reversed(scenario.strata.ages))
    oldest_first = tuple(tuple(np.flatnonzero(mask).tolist()) for mask in masks)
    rules = {"pro-rata": (), "oldest-first": oldest_first, **scenario.programme.strategies}
    return rules.get(scenario.baseline, ())
