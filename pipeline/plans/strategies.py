"""Rules that people can follow: the built-in ones, and orders of priority by age or region."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.plans.budget import paced_budget_rows
from pipeline.plans.ledger import still_willing
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import KNOT_LIMIT, Plan, spline_plan
from pipeline.plans.programme import BASELINES, BY_CASES, Offer, Tiers
from pipeline.plans.regional_rules import Division, OnHand, by_cases, by_ranking
from pipeline.plans.supply import SupplyRows, supply_rows
from pipeline.plans.timetable import open_periods, round_of_period
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, not_one_of


def baseline_of(logistics: Logistics) -> Plan:
    return named_plan(logistics, logistics.baseline)


def named_plan(logistics: Logistics, name: str) -> Plan:
    """The plan of a built-in rule, or of one of the scenario's strategies."""
    strategies = logistics.programme.strategies
    if (
        name == BY_CASES
        and name not in (*strategies, logistics.baseline)
        and logistics.programme.recent_reports is None
    ):
        raise InputError(
            f"The rule {BY_CASES} needs reports in fit.data from before the day on which "
            "plans begin, which is history.until."
        )
    if name not in (*strategies, *BASELINES, BY_CASES):
        raise InputError(f"The strategy {not_one_of(name, [*strategies, *BASELINES, BY_CASES])}")
    return follow(logistics, name)


def follow(logistics: Logistics, rule: str | Tiers) -> Plan:
    """`rule` is the name of a strategy or of a built-in rule, or an order of priority."""
    if not isinstance(rule, str):
        return by_priority(logistics, [rule])[0]
    if ranking := logistics.programme.rankings.get(rule):
        division = by_ranking(logistics, ranking.regions, ranking.others)
        return replace(between_regions(logistics, division, rule), rule=rule)
    if (tiers := logistics.programme.strategies.get(rule)) is not None:
        if (offer := logistics.programme.offers.get(rule)) is None:
            return follow(logistics, tiers)
        ranks, pools = ranks_of(tiers, len(logistics.ages))[None], [[at] for at in offer.order]
        doses = _serve(logistics, ranks, pools, region_shares(logistics), offer=offer)
        return replace(Plan.in_doses(doses[0]), rule=rule)
    if rule == BY_CASES:
        return replace(between_regions(logistics, by_cases(logistics)), rule=rule)
    plan = pro_rata(logistics) if rule == "pro-rata" else oldest_first(logistics)
    return plan if plan.doses is None else replace(plan, rule=rule)


def between_regions(logistics: Logistics, division: Division, rule: str | None = None) -> Plan:
    """Regions get what `division` gives them, and serve ages as `rule` or the baseline does."""
    rule = rule or logistics.baseline
    ranks, weights = _order_within(logistics, rule)
    offer = logistics.programme.offers.get(rule)
    pools = [[at] for at in offer.order] if offer else _pools(logistics)
    return Plan.in_doses(_serve(logistics, ranks, pools, division, weights, offer)[0])


def within_regions(logistics: Logistics, doses: np.ndarray, waiting: np.ndarray) -> np.ndarray:
    """Each region's doses by age, as the baseline would give them to those `waiting`."""
    return _fill(doses, waiting, *_order_within(logistics, logistics.baseline))


def _order_within(logistics: Logistics, rule: str) -> tuple[np.ndarray, np.ndarray | None]:
    """The ranks and weights by which a rule serves the ages of a region."""
    ages = len(logistics.ages)
    if rule == "oldest-first":
        return np.arange(ages)[None, ::-1], None
    tiers = logistics.programme.strategies.get(rule)
    return ranks_of(tiers or (), ages)[None], _willing(logistics) if tiers is None else None


def which_regions(logistics: Logistics, rule: str) -> str:
    """How a rule chooses between regions, unless it gives each its share of the people."""
    if ranking := logistics.programme.rankings.get(rule):
        names = [logistics.regions[at] for at in ranking.regions]
        rest = "the others" if ranking.others else "no other"
        rest = f", and then {rest}" if len(names) < len(logistics.regions) else ""
        return f"doses go to regions in the order {listing(names)}{rest}"
    if rule != BY_CASES or rule in logistics.programme.strategies:
        return ""
    if logistics.programme.campaigns:
        return (
            "campaigns go first to the regions with the most reports a head in the last two weeks"
        )
    return "doses go to regions in proportion to their last two weeks' reports"


def leaves_others_out(logistics: Logistics, strategy: str) -> bool:
    """Whether there are groups outside its tiers, and none of them gets a dose."""
    if (offer := logistics.programme.offers.get(strategy)) is None:
        return False
    tiers = logistics.programme.strategies[strategy]
    others = ranks_of(tiers, len(logistics.ages)) == len(tiers)
    return bool(tiers and others.any() and not offer.allowed[:, others].any())


def which_vaccines(logistics: Logistics, strategy: str) -> str:
    """Such as "; high-dose only for 65+", for what a strategy says beyond its tiers."""
    if (offer := logistics.programme.offers.get(strategy)) is None:
        return ""
    served, parts = offer.allowed.any(axis=0), []
    for vaccine in offer.order:
        if (offer.allowed[vaccine] != served).any():
            groups = np.array(logistics.ages)[offer.allowed[vaccine]].tolist()
            name = logistics.vaccines[vaccine]
            parts.append(f"; {name} only for {listing(groups)}" if groups else f"; no {name}")
    if offer.within_budget and logistics.programme.budget:
        parts.append("; until the budget is spent")
    return "".join(parts)


def no_vaccine(logistics: Logistics) -> Plan:
    return Plan.in_doses(np.zeros((*logistics.supply.shape, *logistics.population.shape)))


def region_shares(logistics: Logistics) -> np.ndarray:
    return logistics.population.sum(axis=1) / logistics.population.sum()


def by_priority(
    logistics: Logistics, orders: Sequence[Tiers], within_budget: bool = False
) -> list[Plan]:
    """Regions get their population share, and give it to the first tier not yet covered."""
    ranks = np.array([ranks_of(tiers, len(logistics.ages)) for tiers in orders])
    pools = [[vaccine] for vaccine in range(len(logistics.vaccines))]
    if within_budget and logistics.programme.budget:
        offer = Offer(tuple(range(len(pools))), logistics.eligible, within_budget=True)
        doses = _serve(logistics, ranks, pools, region_shares(logistics), offer=offer)
        return [Plan.in_doses(each) for each in doses]
    doses = _serve(logistics, ranks, pools, region_shares(logistics))
    return [replace(Plan.in_doses(d), rule=tiers) for d, tiers in zip(doses, orders, strict=True)]


def ranks_of(tiers: Tiers, ages: int) -> np.ndarray:
    """Each age's tier, from 0. Ages not named come last."""
    ranks = np.full(ages, len(tiers))
    for rank, tier in enumerate(tiers):
        ranks[list(tier)] = rank
    return ranks


def pro_rata_shares(logistics: Logistics) -> np.ndarray:
    """Regions get their share of the willing, and divide it among the eligible ages by size."""
    willing = _willing(logistics)
    people = willing * logistics.eligible[:, None, :]
    people = np.where(people.any(axis=2, keepdims=True), people, logistics.eligible[:, None, :])
    shares = people / people.sum(axis=2, keepdims=True) * _of_regions(willing)[:, None]
    return np.repeat(shares[:, None], logistics.periods, axis=1)


def pro_rata(logistics: Logistics) -> Plan:
    if logistics.programme.sends_all_supply:
        return Plan(pro_rata_shares(logistics))
    willing, everyone = _willing(logistics), np.zeros((1, len(logistics.ages)), dtype=int)
    return Plan.in_doses(
        _serve(logistics, everyone, _pools(logistics), _of_regions(willing), willing)[0]
    )


def pro_rata_spline(logistics: Logistics) -> Plan:
    """Pro rata in the spline channel: knots that never change."""
    shares = pro_rata_shares(logistics)[:, :1]
    odds = np.maximum(shares / shares.max(axis=(2, 3), keepdims=True), np.exp(-KNOT_LIMIT))
    knots = np.maximum(np.log(odds), -KNOT_LIMIT)
    return spline_plan(logistics, np.repeat(knots, logistics.periods + 1, axis=1))


def oldest_first(logistics: Logistics) -> Plan:
    """Regions get their share of the willing, and give it to the oldest not yet covered."""
    ranks = len(logistics.strata.ages) - 1 - logistics.strata.age_of[None]
    of_regions = _of_regions(_willing(logistics))
    if logistics.programme.sends_all_supply:
        return Plan(_oldest_first_shares(logistics, ranks, of_regions))
    return Plan.in_doses(_serve(logistics, ranks, _pools(logistics), of_regions)[0])


def _oldest_first_shares(
    logistics: Logistics, ranks: np.ndarray, of_regions: np.ndarray
) -> np.ndarray:
    """The youngest take any rest, and a period with no supply goes to the oldest who wait."""
    shares = np.zeros((*logistics.supply.shape, *logistics.population.shape))
    uncovered = still_willing(logistics)[0]
    for period in range(logistics.periods):
        for pool in _pools(logistics):
            doses = (logistics.supply[pool, period].sum() or 1e-9) * of_regions
            given = _fill(doses, uncovered * logistics.eligible[pool[0]], ranks)
            youngest = logistics.eligible[pool[0]].argmax()
            given[:, youngest] += np.maximum(doses - given.sum(axis=1), 0)
            uncovered = np.maximum(uncovered - given, 0)
            shares[pool, period] = given / doses.sum()
    return shares


def _willing(logistics: Logistics) -> np.ndarray:
    """Those of day 0, so that a region's share does not depend on when the plan begins."""
    return logistics.willing if logistics.willing.any() else logistics.population


def _of_regions(people: np.ndarray) -> np.ndarray:
    return people.sum(axis=1) / people.sum()


def _pools(logistics: Logistics) -> list[list[int]]:
    """Vaccines open to the same ages, so that each age gets the period's mix of them.

    The most restricted choose first; the others can still serve whoever is left.
    """
    owners, pools = {stock.owner for stock in logistics.programme.stocks}, []
    for ages in sorted(np.unique(logistics.eligible, axis=0), key=np.sum):
        alike = np.flatnonzero((logistics.eligible == ages).all(axis=1)).tolist()
        # A vaccine that draws on another's supply gets what that one leaves.
        pools += [[at for at in alike if at in owners], *([at] for at in alike if at not in owners)]
    return [pool for pool in pools if pool]


def _serve(
    logistics: Logistics,
    ranks: np.ndarray,
    pools: Sequence[list[int]],
    of_regions: np.ndarray | Division,
    weights: np.ndarray | None = None,
    offer: Offer | None = None,
) -> np.ndarray:
    """The most first doses, period by period, that leave enough for every second dose owed.

    Each row of `ranks` is an order of ages, and gets a plan's doses along the first axis.
    Each region has its own share of the supply, unless a division hands out the country's.
    """
    orders, is_open = len(ranks), open_periods(logistics)
    # Regions do not affect each other, so the orders are served as so many more regions.
    by_round = np.tile(still_willing(logistics), (orders, 1))
    rounds = round_of_period(logistics)
    offered_to = logistics.eligible & offer.allowed if offer else logistics.eligible
    ranks = ranks.repeat(len(logistics.regions), axis=0)
    shares = np.ones(1) if callable(of_regions) else of_regions
    # By vaccine, each limit's use and room. Vaccines under one limit share the array of its room.
    limits: list[list[tuple[np.ndarray, np.ndarray]]] = [[] for _ in logistics.vaccines]
    for rows in supply_rows(logistics):
        own_room = np.tile(_room_by_region(rows, shares), orders)
        for vaccine, own_use in zip(rows.stock.vaccines, rows.use, strict=True):
            limits[vaccine].append((own_use, own_room))
    if offer and offer.within_budget and logistics.programme.budget:
        budget = paced_budget_rows(logistics)
        money = np.tile(np.outer(budget.room, shares), orders)
        for own, cost in zip(limits, budget.use, strict=True):
            own.append((cost, money))
    doses = np.zeros((*logistics.supply.shape, *by_round.shape[1:]))
    for period in np.flatnonzero(is_open.any(axis=0)).tolist():
        uncovered = by_round[rounds[period]]
        for pool in pools:
            most = np.array([_most(limits[v], period) * is_open[v, period] for v in pool])
            offered = most.sum(axis=0)
            if not offered.any():
                continue
            waiting, sent = uncovered * offered_to[pool[0]], offered
            if callable(of_regions):
                ahead = is_open & (rounds == rounds[period]) & (np.arange(len(rounds)) >= period)
                later = [
                    [_most(limits[v], p)[0] for p in np.flatnonzero(ahead[v]).tolist()]
                    for v in pool
                ]
                most_later = sum(max(each, default=0) for each in later)
                sent = of_regions(OnHand(period, offered[0], most_later, waiting.sum(axis=1)))
            given = _fill(sent, waiting, ranks, weights)
            uncovered[:] = np.maximum(uncovered - given, 0)
            doses[pool, period] = given * (most / np.where(offered > 0, offered, 1))[:, :, None]
            for vaccine in pool:
                taken = doses[vaccine, period].reshape(len(offered), -1).sum(axis=1)
                for use, room in limits[vaccine]:
                    room[:] = np.maximum(room - np.outer(use[:, period], taken), 0)
    return np.array(np.split(doses, orders, axis=2))


def _room_by_region(rows: SupplyRows, of_regions: np.ndarray) -> np.ndarray:
    if len(of_regions) == 1:
        return rows.room[:, None]
    own = np.maximum(np.outer(rows.supply, of_regions) - rows.owed, 0)
    # What one region's history overdraws, the others go without.
    claimed = own.sum(axis=1)
    return own * np.minimum(1, rows.room / np.where(claimed > 0, claimed, 1))[:, None]


def _most(limits: Sequence[tuple[np.ndarray, np.ndarray]], period: int) -> np.ndarray:
    """The first doses of the period that each region has room for."""
    by_row = []
    for use, room in limits:
        counted = use[:, period] > 1e-12
        by_row.append(room[counted] / use[counted, period, None])
    return np.concatenate(by_row).min(axis=0)


def _fill(
    doses: np.ndarray, uncovered: np.ndarray, ranks: np.ndarray, weights: np.ndarray | None = None
) -> np.ndarray:
    """Each region's doses by age: tier by tier, in proportion to `weights` or to the uncovered."""
    if weights is None:  # All tiers at once, as a search over orders serves thousands.
        regions, tiers = len(uncovered), ranks.max() + 1
        places = tiers * np.arange(regions)[:, None] + ranks
        need = np.bincount(places.ravel(), uncovered.ravel(), regions * tiers).reshape(-1, tiers)
        left = np.repeat(doses[:, None], tiers, axis=1)
        left[:, 1:] -= need[:, :-1].cumsum(axis=1)
        return uncovered * np.divide(left.clip(0, need), need, out=0 * need, where=need > 0).take(
            places
        )
    given = np.zeros_like(uncovered)
    # An age may fill before the others, and its part is then shared again.
    for rank in np.arange(ranks.max() + 1).repeat(uncovered.shape[1]):
        need = (uncovered - given) * (ranks == rank)
        claims = weights * (need > 1e-9)
        total = claims.sum(axis=1, keepdims=True)
        left = np.maximum(doses - given.sum(axis=1), 0)[:, None]
        given += np.minimum(need, left * (claims / np.where(total > 0, total, 1)))
    return given
