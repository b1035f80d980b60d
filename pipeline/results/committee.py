"""What an advisory committee reads: cost per QALY, doses for each event averted, and prices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.model.outcome import Outcome, counted_years
from pipeline.plans.economics import Economics
from pipeline.plans.plan import Plan
from pipeline.results.base import figure, file, records
from pipeline.results.efficiency import Standing, chance_least, standings, value_of_information
from pipeline.results.gain import TIE
from pipeline.results.money import MoneyWords, doses_bought, doses_given, events_of_note, total_of
from pipeline.results.plans import PlansResult
from pipeline.results.uncertain import UncertainOutcome
from pipeline.runtime.display import Block, Table
from pipeline.runtime.errors import InputError
from pipeline.runtime.wording import capital, chance, count, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_VACCINE = "none"
# The acceptability curves reach this multiple of the value of a QALY, in so many steps.
_REACH, _STEPS = 2.5, 50


def _has_economics(result: CommitteeTables) -> bool:
    return result.scenario.programme.economics is not None


def _has_qalys(result: CommitteeTables) -> bool:
    return _has_economics(result) and bool(result._economics.qalys)


def _has_draws(result: CommitteeTables) -> bool:
    scores = result.uncertainty.values()
    return _has_qalys(result) and bool(scores) and all(len(each.costs) for each in scores)


class CommitteeTables(PlansResult):
    """The part of a comparison that needs [economics]. Gains and costs are against no vaccine."""

    strategies: dict[str, Outcome]
    plans: dict[str, Plan]
    uncertainty: dict[str, UncertainOutcome]
    broken_limits: dict[str, list[str]]

    @property
    @file("cost_effectiveness.csv", when=_has_economics)
    def cost_effectiveness(self) -> pd.DataFrame:
        """A row for each plan, the cheapest first. A ratio that has no meaning is missing."""
        rows = []
        for name, entry in self._entries().items():
            row = {"strategy": name} | {k: v for k, v in entry.items() if not isinstance(v, dict)}
            row["against"] = "; ".join(entry["against"])
            row |= {f"doses_per_averted {m}": n for m, n in entry["doses_per_averted"].items()}
            row |= {f"break_even_price {v}": p for v, p in entry["break_even_prices"].items()}
            rows.append({key: np.nan if value is None else value for key, value in row.items()})
        return pd.DataFrame(rows)

    @property
    @file("plane.csv", when=_has_draws)
    def plane(self) -> pd.DataFrame:
        """Each plan's QALYs gained and extra cost in each parameter set."""
        costs, lost = self._by_set()
        none, sets = list(self.strategies).index(NO_VACCINE), costs.shape[1]
        return pd.DataFrame(
            {
                "strategy": np.repeat(list(self.strategies), sets),
                "set": np.tile(np.arange(1, sets + 1), len(costs)),
                "qalys_gained": (lost[none] - lost).ravel(),
                "extra_cost": (costs - costs[none]).ravel(),
            }
        )

    @property
    @file("acceptability.csv", when=_has_draws)
    def acceptability(self) -> pd.DataFrame:
        """At each value of a QALY, how often each plan has the least net cost."""
        if not _has_draws(self):
            raise InputError("Acceptability curves need economics.qalys and [uncertainty].")
        (costs, lost), names = self._by_set(), list(self.strategies)
        ratios = [each.cost_per_qaly or 0 for each in self._standings().values()]
        middle, rows = self._economics.per_qaly or float(f"{max(ratios):.1g}") or 1, []
        for value in (middle * _REACH * np.arange(_STEPS + 1) / _STEPS).tolist():
            net = costs + value * lost
            best = names[int(net.mean(axis=1).argmin())]
            rows += [
                (value, name, part, name == best, value_of_information(net))
                for name, part in zip(names, chance_least(net).tolist(), strict=True)
            ]
        header = ["per_qaly", "strategy", "chance_best", "best_on_average", "value_of_information"]
        return pd.DataFrame(rows, columns=header)

    @property
    def _economics(self) -> Economics:
        if (economics := self.scenario.programme.economics) is None:
            raise InputError(f"{self.scenario.name} has no [economics] table to value plans by.")
        return economics

    def _by_set(self) -> tuple[np.ndarray, np.ndarray]:
        """Costs and QALYs lost, by plan and parameter set. Without uncertainty there is one set."""
        if _has_draws(self):
            scores = [self.uncertainty[name] for name in self.strategies]
            return np.array([s.costs for s in scores]), np.array([s.qalys_lost for s in scores])
        per_qaly, outcomes = self._economics.per_qaly, self.strategies.values()
        lost = np.array([[each.qalys_lost] for each in outcomes], dtype=float)
        return np.array([[each.net_cost] for each in outcomes]) - per_qaly * lost, lost

    def _means(self) -> tuple[dict[str, float], dict[str, float]]:
        costs, lost = (
            dict(zip(self.strategies, each.mean(axis=1).tolist(), strict=True))
            for each in self._by_set()
        )
        return costs, lost

    def _standings(self) -> dict[str, Standing]:
        return standings(*self._means())

    def _entries(self) -> dict[str, dict[str, Any]]:
        (costs, lost), none, entries = self._means(), self.strategies[NO_VACCINE], {}
        events = ["deaths", "infections", *(f"entered.{stage}" for stage in none.entered)]
        for name, standing in self._standings().items():
            gained, extra = lost[NO_VACCINE] - lost[name], costs[name] - costs[NO_VACCINE]
            doses, per_averted = doses_given(self.strategies[name]), {}
            for measure in events:
                before = total_of(none, measure)
                averted = before - total_of(self.strategies[name], measure)
                per_averted[measure] = doses / averted if averted > TIE * before else None
            entries[name] = {
                "cost": costs[name],
                "qalys_lost": lost[name],
                "extra_cost": extra,
                "qalys_gained": gained,
                "net_benefit": self._economics.per_qaly * gained - extra,
                **standing._asdict(),
                "doses": doses,
                "doses_per_averted": per_averted,
                **self._break_even(name),
            }
        return entries

    def _break_even(self, name: str) -> dict[str, Any]:
        """Net cost is linear in each price, and its slope is the discounted doses bought."""
        s, programme, years = self.scenario, self.scenario.programme, counted_years(self.scenario)
        bought = doses_bought(s, self.plans[name], years) @ self._economics.discounted(years)
        prices = np.array([vaccine.price for vaccine in programme.vaccines])
        saved = (self.strategies[NO_VACCINE].net_cost or 0) - (self.strategies[name].net_cost or 0)
        alone = {
            vaccine: float(price + saved / doses) if doses >= 1 else None
            for vaccine, price, doses in zip(s.vaccines, prices, bought, strict=True)
        }
        shared = float((saved + prices @ bought) / bought.sum()) if bought.sum() >= 1 else None
        return {"break_even_price": shared, "break_even_prices": alone}

    def _committee_json(self) -> dict[str, Any]:
        content = {"cost_effectiveness": self._entries()} if _has_economics(self) else {}
        return content | (
            {"acceptability": records(self.acceptability)} if _has_draws(self) else {}
        )

    def _committee_blocks(self, labels: Mapping[str, str]) -> Iterator[Block]:
        if not _has_economics(self):
            return
        entries, words = self._entries(), MoneyWords(self.scenario)
        if _has_qalys(self):
            yield self._ratio_table(entries, labels, words)
            yield from self._verdict(entries, labels, words)
        if _has_draws(self):
            yield from self._acceptability_blocks(labels, words)
        yield from self._yield_blocks(entries, labels, words)

    def _ratio_table(
        self, entries: Mapping[str, dict[str, Any]], labels: Mapping[str, str], words: MoneyWords
    ) -> Table:
        rows = []
        for name, entry in entries.items():
            others = " and ".join(f"“{labels[other]}”" for other in entry["against"])
            ratio = {
                "efficient": number(entry["cost_per_qaly"] or 0) if others else "the cheapest",
                "dominated": f"dominated by {others}",
                "extendedly dominated": "extendedly dominated",
                "same": f"the same as {others}",
            }[entry["status"]]
            rows.append([labels[name], number(entry["qalys_gained"]), count(entry["extra_cost"])])
            rows[-1].append(ratio)
        header = ["", words.gained, words.titled("Extra cost"), f"Cost per further {words.qaly}"]
        expected = ", on average over the parameter sets" if _has_draws(self) else ""
        return Table(
            f"Cost-effectiveness against {labels[NO_VACCINE].lower()}{expected}", header, rows
        )

    def _verdict(
        self, entries: Mapping[str, dict[str, Any]], labels: Mapping[str, str], words: MoneyWords
    ) -> Iterator[str]:
        yield (
            "Extra cost is that of vaccine less the care saved. Each ratio is against the nearest "
            "row above that is not dominated."
        )
        if any(entry["status"] == "extendedly dominated" for entry in entries.values()):
            yield "Extendedly dominated: a mix of two other options gains as much for less."
        if self._economics.per_qaly:
            ranked = sorted(entries, key=lambda name: -entries[name]["net_benefit"])
            text = self._best_value(labels[ranked[0]], words)
            if ranked[0] in self.broken_limits:
                allowed = next(name for name in ranked if name not in self.broken_limits)
                text += f", but it breaks a limit. Within the limits, “{labels[allowed]}” is"
            yield f"{text}."

    def _best_value(self, label: str, words: MoneyWords) -> str:
        return f"At {words.threshold}, “{label}” is the best value"

    def _acceptability_blocks(
        self, labels: Mapping[str, str], words: MoneyWords
    ) -> Iterator[Block]:
        table = self.acceptability
        values = table["per_qaly"].unique()[:: _STEPS // 5].tolist()
        shown = table[table["per_qaly"].isin(values)]
        rows = [
            [labels[name], *map(chance, shown[shown["strategy"] == name]["chance_best"])]
            for name in self.strategies
        ]
        caption = words.titled(f"Chance of being the best value, by the worth of a {words.qaly}")
        yield Table(caption, ["", *map(number, values)], rows)
        if per_qaly := self._economics.per_qaly:
            costs, lost = self._by_set()
            worth = words.money(value_of_information(costs + per_qaly * lost))
            yield f"Knowing the uncertain values before choosing would be worth {worth}."

    def _yield_blocks(
        self, entries: Mapping[str, dict[str, Any]], labels: Mapping[str, str], words: MoneyWords
    ) -> Iterator[Block]:
        noun, events = self._context().noun, events_of_note(self.scenario)
        header = ["", "Doses", *(capital(f"per {noun(m, singular=True)}") for m in events)]
        is_priced, rows = bool(self._economics.per_qaly or self._economics.cost), []
        for name in (name for name in self.strategies if name != NO_VACCINE):
            entry = entries[name]
            cells = [entry["doses_per_averted"].get(measure) for measure in events]
            cells += [entry["break_even_price"]] if is_priced else []
            shown = ("–" if cell is None else number(cell) for cell in cells)
            rows.append([labels[name], count(entry["doses"]), *shown])
        header += [words.titled("Break-even price")] if is_priced else []
        guess = ", at the scenario's own values" if self.uncertainty else ""
        yield Table(f"Doses for each event averted{guess}", header, rows)
        if is_priced:
            health = f" and health (at {words.threshold})" if self._economics.per_qaly else ""
            yield (
                "If every dose cost the break-even price, doses and fees would just be repaid in "
                f"care saved{health}."
            )

    def _in_figures(self, name: str) -> str:
        return "baseline" if name == self.scenario.baseline else name

    def _by_figure_name(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(strategy=table["strategy"].map(self._in_figures))

    @figure("plane", when=_has_qalys)
    def _draw_plane(self) -> Figure:
        """Each plan's extra cost against the health that it gains, and the efficient frontier."""
        from pipeline.plots.economics import draw_plane

        means, words = self._by_figure_name(self.cost_effectiveness), MoneyWords(self.scenario)
        sets = self._by_figure_name(self.plane) if _has_draws(self) else None
        context, heading = self._context(of_one_guess=False), "What each option costs and gains"
        if self._economics.per_qaly:
            best = str(means.loc[means["net_benefit"].idxmax(), "strategy"])
            heading = self._best_value(context.label(best), words)
        breaking = list(map(self._in_figures, self.broken_limits))
        return draw_plane(means, sets, breaking, heading, words.axes, context)

    @figure("acceptability", when=_has_draws)
    def _draw_acceptability(self) -> Figure:
        """How often each plan is the best value, by the worth of a QALY."""
        from pipeline.plots.economics import draw_acceptability

        table, sample = self._by_figure_name(self.acceptability), self._scores()["baseline"].sample
        context = self._context(of_one_guess=False)
        return draw_acceptability(table, sample, MoneyWords(self.scenario).axes, context)
