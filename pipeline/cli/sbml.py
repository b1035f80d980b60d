"""`simulate` and `optimize` for an SBML file, and `fit` for a PEtab problem.

A flag that was not given is None.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pipeline.cli.output import deliver
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import refuse_overwrite
from pipeline.runtime.progress import log


def simulate(
    path: str | Path,
    *,
    until: float | None,
    output: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """`options` are those of `simulate_sbml`."""
    if until is None:
        raise InputError("An SBML model needs --until T, the time to stop at.")
    if options.get("samples") is not None and options.get("method") in (None, "ode"):
        raise InputError("--samples goes only with --method tau or ssa.")
    if output is not None:
        refuse_overwrite(output, [path])
    from pipeline.results.sbml import SbmlRun
    from pipeline.studies.sbml.simulate import simulate_sbml

    run = SbmlRun(simulate_sbml(path, until=until, **_given(options)), Path(path))
    if output is not None:
        log.info("Wrote %s", run.save_table(output))
    if as_json or output is not None:
        deliver(run, as_json)
    else:
        sys.stdout.write(run.csv())


def optimize(
    path: str | Path,
    *,
    until: float | None,
    vary: Sequence[str] | None,
    minimize: str | None,
    out: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """`options` are those of `optimize_sbml`."""
    if until is None or not vary or minimize is None:
        flags = {
            "--until T": until,
            "--vary ID=LOW:HIGH": vary or None,
            "--minimize EXPR": minimize,
        }
        missing = ", ".join(flag for flag, value in flags.items() if value is None)
        raise InputError(
            f"Optimising an SBML model needs {missing}.\n"
            "  To plan vaccination with it, write a scenario around it: vaxalloc init MODEL DIR"
        )
    from pipeline.results.sbml import SbmlOptimum
    from pipeline.studies.sbml.optimize import optimize_sbml

    if out is not None:
        SbmlOptimum.check_folder(out, [path])
    best = optimize_sbml(path, until=until, vary=vary, minimize=minimize, **_given(options))
    deliver(best, as_json, out)


def is_petab_problem(path: str | Path) -> bool:
    from pipeline.scenario.other_kinds import is_petab_file

    return is_petab_file(path)


def fit(path: str | Path, *, out: Path, as_json: bool, **options: Any) -> None:
    """`options` are those of `fit_petab`."""
    from pipeline.external.petab.files import read_files
    from pipeline.results.petab import PetabFit
    from pipeline.studies.sbml.petab import fit_petab

    PetabFit.check_folder(out, read_files(path)[1])
    deliver(fit_petab(path, **_given(options)), as_json, out)


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
