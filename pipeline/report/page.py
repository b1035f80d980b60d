"""One self-contained page that a planner can forward."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from pipeline.report import cautions, money, tables, trade_offs
from pipeline.report.assumptions import assumption_tables, how_it_shares
from pipeline.report.recommendation import (
    advice_headline,
    at_the_horizon,
    headline,
    recommendation,
    recommended,
)
from pipeline.report.rules import on_the_best_rule, rule_headline
from pipeline.results.base import Result, declared
from pipeline.results.breakdown import breakdown_tables
from pipeline.results.money import order_tables
from pipeline.results.outcomes import context_of, first_doses
from pipeline.results.uncertain import sampling_note
from pipeline.runtime.display import Table
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import refuse_overwrite, write_text
from pipeline.runtime.wording import joined

if TYPE_CHECKING:
    from pipeline.report.findings import Findings, Provenance

_PAPERS = {
    "stockpile": "Sharing one stockpile (Duijzer et al. 2018)",
    "coverage": "The least vaccine that stops an outbreak (Duijzer et al. 2016)",
    "reach": "Efficacy against reach (Kim et al. 2021)",
}


@dataclass(frozen=True)
class _Section:
    id: str
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    figures: Sequence[str] = ()  # kinds


def write_report(
    findings: Findings,
    provenance: Provenance,
    figures: Mapping[str, Path],
    path: Path,
    papers: Mapping[str, Sequence[Path]] | None = None,
) -> Path:
    """`figures` has the findings' figures by kind, and `papers` each other paper's."""
    refuse_overwrite(path, findings.scenario.inputs)
    scenario, name = findings.scenario, recommended(findings)
    passages = {
        "fitting": cautions.on_fitting(findings),
        "uncertainty": cautions.on_uncertainty(findings),
        "chance": cautions.on_chance(findings),
        "convergence": cautions.on_convergence(findings),
    }
    warnings = [*money.cautions_on_groups(findings), *_warnings(findings, name)]
    warnings += [caution for passage in passages.values() for caution in passage.cautions]
    about = {each.name: each.make.__doc__ for each in declared(type(findings))}
    images = {kind: (about.get(kind) or kind, _embedded(file)) for kind, file in figures.items()}
    sections = [
        section
        for section in _sections(findings, name, passages)
        if section.paragraphs or section.tables or images.keys() & section.figures
    ]
    others = {
        _PAPERS.get(stage, stage): [(Path(p).stem.replace("_", " "), _embedded(p)) for p in paths]
        for stage, paths in (papers or {}).items()
        if paths
    }
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = resources.files(__package__).joinpath("report.html.j2").read_text("utf-8")
    page = environment.from_string(template).render(
        scenario=scenario,
        headlines=list(
            filter(None, [advice_headline(findings), headline(findings), rule_headline(findings)])
        ),
        opening=[
            *recommendation(findings),
            *money.on_the_order(findings, name),
            *on_the_best_rule(findings),
        ],
        warnings=warnings,
        baseline=how_it_shares(scenario, scenario.baseline),
        sections=sections,
        images=images,
        papers=others,
        provenance=provenance,
        is_pareto=findings.constraint == "pareto" and len(scenario.regions) > 1,
        is_uncertain=bool(findings.robustness),
    )
    return write_text(path, page)


def _warnings(findings: Findings, name: str | None) -> Sequence[str]:
    search = findings.plans[name].search if name else None
    return search.warnings if search else ()


def _sections(
    findings: Findings, name: str | None, passages: Mapping[str, cautions.Passage]
) -> Iterator[_Section]:
    scenario, shown, robustness = findings.scenario, name or "baseline", findings.robustness
    if findings.comparison:
        kinds = "compare", "plane", "acceptability"
        yield _of_result("rules", "Simple rules", findings.comparison, *kinds)
    plans = findings.plans[shown].plan, findings.plans["baseline"].plan
    label = context_of(scenario).label
    words = [
        f"These are the {first_doses(scenario)} of “{label(shown)}”; periods and groups with none "
        "are left out. The build's workbooks and CSV files hold every plan in full."
    ]
    if same := findings.same_plans():
        pairs = [f"“{label(name)}” is the same as “{label(other)}”" for name, other in same.items()]
        words.append(f"{joined(pairs, 8)}, so only one of each is shown.")
    if plans[0].knots is not None:
        words.append("Shares vary within a period, so its totals alone do not reproduce the plan.")
    doses = [*order_tables(scenario, plans[0]), *tables.dose_tables(scenario, *plans)]
    yield _Section("plan", "The plan", words, doses, ["doses", "shares", "ages"])
    yield _Section("coverage", "Coverage and stock", figures=["coverage", "stock"])
    gains = [tables.gains_table(findings, name)] if name and scenario.regions[1:] else []
    yield _Section("gains", "Gains by region", (), gains, ["regions"])
    words, costs = money.on_groups(findings, name)
    pair = {"Baseline": findings.plans["baseline"].outcome}
    pair |= {"Plan": findings.plans[name].outcome} if name else {}
    stated = [*costs, *breakdown_tables(pair, scenario)]
    yield _Section("groups", "Groups and years", words, stated, ["groups"])
    yield _Section(
        "course",
        "The epidemic",
        at_the_horizon(findings, shown),
        [tables.plans_table(findings)],
        ["beds", "infections", "prevalence", "stages"],
    )
    yield _Section("prices", "More doses", *tables.dose_prices(findings, shown), ["prices"])
    yield _Section(
        "chance",
        "Chance",
        passages["chance"].paragraphs,
        tables.paired_tables(findings, shown),
        ["paired", "histograms", "runs", "joint"],
    )
    yield _Section("fit", "The fit to reports", passages["fitting"].paragraphs, (), ["fit"])
    if robustness:
        before = robustness.scores["baseline"]
        gains_of_all = [each.gain_over(before) for each in robustness.scores.values()]
        words = [*passages["uncertainty"].paragraphs, sampling_note(before, gains_of_all)]
        stated = [table for table in tables.uncertainty_tables(robustness) if table.rows]
        yield _Section("uncertainty", "Uncertainty", words, stated, ["robustness"])
    if findings.backtest:
        yield _of_result("backtest", "Planning again", findings.backtest, "backtest")
    words = trade_offs.on_sensitivity(findings)
    yield _Section("sensitivity", "Sensitivity", words, (), ["sweeps"])
    words = trade_offs.on_fairness(findings) + trade_offs.on_even_gains(findings)
    yield _Section("fairness", "The price of fairness", words, (), ["frontier"])
    words, starts = passages["convergence"].paragraphs, tables.convergence_tables(findings)
    yield _Section("convergence", "The searches", words, starts, ["waterfall"])
    stated = assumption_tables(scenario)
    yield _Section("assumptions", "Assumptions", (), stated, ["supply", "channels"])


def _of_result(id: str, title: str, result: Result, *kinds: str) -> _Section:
    blocks = list(filter(None, result.describe()))
    words = [block for block in blocks if isinstance(block, str)]
    return _Section(id, title, words, [b for b in blocks if isinstance(b, Table)], kinds)


def _embedded(figure: Path) -> str:
    try:
        return "data:image/png;base64," + base64.b64encode(Path(figure).read_bytes()).decode()
    except OSError as error:
        raise InputError(f"Cannot read the figure {figure}: {error.strerror}.") from error
