"""The stage that writes a scenario's plans, tables and summary."""

from dataclasses import asdict
from typing import Any

from pipeline.compiler import compile_scenario
from pipeline.model.workbook import write_checked_workbook
from pipeline.plans.table import write_plan
from pipeline.report.findings import Findings, Provenance
from pipeline.results.breakdown import has_groups, has_years
from pipeline.results.campaigns import CampaignResult
from pipeline.runtime.files import file_stem
from pipeline.runtime.job import Job
from pipeline.tables.writing import write_csv
from pipeline.workflow.folder import clear_outdated, files_of_plan, scenario_digest
from pipeline.workflow.models import write_plan_model

SUMMARY_FORMAT = 1


def write_results(findings: Findings, provenance: Provenance, job: Job) -> dict[str, Any]:
    """Write the files, and return the scenario's entry in summary.json."""
    scenario = findings.scenario
    clear_outdated(scenario, job)
    robust = findings.robustness.plans if findings.robustness else {}
    for name, plan in (robust | {name: each.plan for name, each in findings.plans.items()}).items():
        write_plan(scenario, plan, files_of_plan(scenario, name, job).allocation)
    for name, each in findings.plans.items():
        files = files_of_plan(scenario, name, job)
        write_csv(each.trajectory.table(scenario, scenario.names_stages), files.trajectory)
        if each.search:
            spec = compile_scenario(scenario)
            write_checked_workbook(spec, each.plan, each.search.constraint, files.workbook)
            each.search.multistart.write_hdf5(files.starts)
            write_plan_model(scenario, each.plan, files.model)
    studies = {"frontier": findings.frontier, "compare": findings.comparison}
    tables = {name: study.table for name, study in studies.items() if study}
    if has_groups(scenario):
        tables["groups"] = findings.group_table
    if has_years(scenario):
        tables["years"] = findings.year_table
    if findings.comparison and scenario.programme.economics:
        tables["cost_effectiveness"] = findings.comparison.cost_effectiveness
    for name, search in findings.searches().items():
        if isinstance(search, CampaignResult):
            tables[f"{name}_campaigns"] = search.campaigns
    for key, by_constraint in findings.sweeps.items():
        tables |= {f"sweep_{file_stem(key)}_{c}": each.table for c, each in by_constraint.items()}
    for name, table in tables.items():
        write_csv(table, job.results / file_stem(scenario.name) / f"{name}.csv")
    entry = findings.to_json() | {"format": SUMMARY_FORMAT, "provenance": asdict(provenance)}
    return entry | {"scenario_digest": scenario_digest(scenario)}
