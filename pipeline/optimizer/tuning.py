"""The tuned numbers of every search. Each group names the script that shows what a change does."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Gains and losses are parts of the baseline's objective. Moves are doses for each person."""

    # Steps of linear programming: `eu27` and `campaign` in benchmarks/search.py.
    full_move: float = 0.1  # how far each variable may move at first
    shrink: float = 0.5  # a move limit's factor when its variable turns back
    grow: float = 1.2  # and when the variable has used all of it
    move_range: tuple[float, float] = (1e-7, 0.5)
    setback: float = 2e-3  # a step that loses more is taken back
    quiet_steps: int = 3  # so many steps in a row under the tolerance end a pass
    tolerance: float = 2e-5  # the gain that a quiet step promises at most
    patience: int = 6  # a constraint missed this often in a row gets a higher penalty
    penalty_rise: float = 4.0
    most_penalty_rise: float = 1000.0
    closing_steps: int = 12  # steps that only get inside the constraints
    long_step_days: float = 2.0  # of the first passes, and of the ranking of orders of ages
    margin: float = 1e-5  # how far inside each limit a search aims

    # Closing slivers, which are rows too small to deliver: the same benchmark.
    sliver: float = 0.05  # as a part of what the group would get pro rata
    tidying_gradients: int = 8
    tidying_move: float = 1e-3
    price_of_tidiness: float = 5e-5  # the most that closing them may cost

    # Problems of up to 24 groups, and L-BFGS-B: benchmarks/small_problems.py.
    small_tolerance: float = 1e-6  # takes the place of `tolerance` in the last pass
    favoured_regions: int = 8  # the largest regions each get a start that puts them first
    rounds: int = 25  # updates of the augmented Lagrangian's multipliers
    closing_rounds: int = 10  # further ones, which only get inside the constraints
    credible_rises: int = 5  # after more rises of the penalty, multipliers are no prices

    # When starts agree: benchmarks/random_scenarios.py.
    agreement: float = 1e-4  # no more are made if the first all end this close to their best
    rough_agreement: float = 3e-4  # past 24 groups or under draws, where each start stops sooner

    # The time that a long search announces: benchmarks/sizes.py.
    seconds_a_species_step: float = 1e-6  # of a whole start, on a core of 2.4 GHz

    # Which rows of the Jacobian are worth reverse passes of their own: benchmarks/search.py, and
    # tests/search/test_weak_regions.py for regions that gain little.
    few_regions: int = 6  # up to so many, every row has the effects of doses abroad
    strong_mixing: float = 0.1  # as it has where this part of contacts is abroad,
    most_mixed_regions: int = 40  # up to so many regions
    weak_gain: float = 0.25  # and for a region that gains under this part of the usual,
    most_weak_regions: int = 8  # up to so many of them
    stale_move: float = 0.02  # such rows are kept until a variable has moved this far
    distant_peak: float = 0.05  # a peak this far under its limit gets no row
    stretch_days: int = 35  # each stretch has its own peak, so that two waves have two

    # Finishing a plan on the model itself: benchmarks/search.py and tests/search/test_verifier.py.
    finishes: int = 6  # attempts for each start
    finishing_margin: float = 1e-6  # of the first attempt; it triples at each
    worth_finishing: float = 3e-5  # a plan that passes is finished only for a larger gain
    near_baseline: float = 1e-3  # a start this close to the baseline has found nothing to gain
    stationary: float = 1e-3  # a plan from which a step promises more has not converged

    # Sweeps and frontiers: the thesis's, in benchmarks/build_time.py.
    row_passes: int = 3  # rounds of starts from the neighbours' plans
    worth_passing_on: float = 1e-4  # a plan that gained this much is tried on its neighbours

    # Orders of ages: tests/search/test_priority.py, which tries every order.
    most_ages_in_full: int = 5  # up to so many every order is tried: 541 of them
    neighbours_at_once: int = 16  # with more ages, a descent runs the most promising next orders,
    neighbours_tried: int = 48  # and ends when so many are all worse: benchmarks/sizes.py
    judged_orders: int = 16  # the best under long steps, which the model itself then ranks
    benefit_of_doubt: float = 2e-3  # the excess over a limit that long steps overlook


TUNING = Tuning()
