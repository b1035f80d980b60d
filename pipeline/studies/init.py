"""A scenario to begin from."""

from pathlib import Path

from pipeline.runtime.errors import InputError
from pipeline.runtime.files import write_bytes
from pipeline.runtime.messages import listing
from pipeline.sbml.read.source import is_model_file, read_source
from pipeline.scenario.examples import bundled_files


def init(name: str | Path, folder: str | Path) -> Path:
    """Copy a bundled scenario and its tables, or write one around an SBML model; return its file.

    Args:
        name: Such as "template", "campaign" or "eu27"; or an SBML file or COMBINE archive, whose
            roles are then guessed. An archive from `export` gives back its scenario and plan.
        folder: Where to put the copy. Nothing is written if any of the files is there already.

    Example:
        scenario = pipeline.load_scenario(pipeline.init("template", "mine"))
    """
    files = _around(Path(name), Path(folder)) if is_model_file(name) else bundled_files(str(name))
    targets = {Path(folder, file): content for file, content in files.items()}
    if taken := [str(target) for target in targets if target.exists() or target.is_symlink()]:
        raise InputError(f"Already there, and left as it is: {listing(taken)}. Use another folder.")
    for target, content in targets.items():
        write_bytes(target, content)
    return next(iter(targets))


def _around(model: Path, folder: Path) -> dict[str, bytes]:
    from pipeline.external.disease.starter import starter_toml
    from pipeline.sbml.read.translate import translate
    from pipeline.scenario.own_model.mathematics import Mathematics

    source = read_source(model)
    if exported := _exported_files(model):
        return exported
    text = starter_toml(Mathematics(translate(*source)), model.name)
    files = {f"{model.stem}.toml": text.encode()}
    is_there = (folder / model.name).exists() and model.samefile(folder / model.name)
    return files if is_there else files | {model.name: model.read_bytes()}


def _exported_files(model: Path) -> dict[str, bytes]:
    """The scenario and plan in an archive that `export` wrote, whose model has its doses in it."""
    from pipeline.sbml.archive.unpack import files_in_archive
    from pipeline.scenario.linked.model_file import MODEL_FILE
    from pipeline.studies.export import DRAWS_FILE, PLAN_FILE, SCENARIO_FILE

    if not (content := model.read_bytes()).startswith(b"PK"):
        return {}
    names = SCENARIO_FILE, PLAN_FILE, DRAWS_FILE, MODEL_FILE
    found = files_in_archive(str(model), content, names)
    return found if SCENARIO_FILE in found else {}
