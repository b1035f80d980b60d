"""Opening a folder that a result was saved in."""

from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from pipeline.results.manifest import FIELDS_FILE, Manifest, path_named
from pipeline.results.packing import UnknownTypeError, Unpacker
from pipeline.runtime.digests import file_digest, input_file
from pipeline.runtime.draft import MANIFEST, settled
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, show

# All that reading a file which we did not write can raise.
_DAMAGE = (
    *(ValueError, TypeError, LookupError, AttributeError, RuntimeError, ArithmeticError),
    *(OSError, EOFError, BadZipFile, MemoryError, ImportError),
)


def load_result(folder: str | Path, *, allow_edits: bool = False) -> Any:
    """The result last saved in a folder, with the same fields, JSON, tables and figures.

    It needs none of the study's inputs. A damaged, foreign or newer folder raises InputError.

    Args:
        folder: What `save`, `run_build` or a command was given to write in.
        allow_edits: Give the result as it was saved, even if its tables or figures have since
            been edited or deleted.

    Example:
        pipeline.load_result("plan/").plot("doses")
    """
    folder = Path(folder)
    with settled(folder):
        if (home := _home_of_manifest(folder)) is None:
            from pipeline.results.without_manifest import load_without_manifest

            return load_without_manifest(folder)
        manifest = Manifest.read(home)
        _check_files(home, manifest, allow_edits)
        return _unpack(home, manifest)


def changed_inputs(folder: str | Path) -> list[Path]:
    """The files that a saved result was made from, and that have changed or gone since.

    Args:
        folder: As for `load_result`.

    Example:
        if pipeline.changed_inputs("plan/"):
            print("The plan is out of date.")
    """
    folder = Path(folder)
    with settled(folder):
        if (home := _home_of_manifest(folder)) is None:
            raise InputError(f"{folder} has no {MANIFEST}, so its inputs are not known.")
        then = {path_named(name, home): each for name, each in Manifest.read(home).inputs.items()}
    return [path for path, digest in then.items() if file_digest(path) != digest]


def _home_of_manifest(folder: Path) -> Path | None:
    """The build keeps its own in results/."""
    if file_digest(folder / MANIFEST) or file_digest(folder / FIELDS_FILE):
        return folder
    inner = folder / "results"
    if file_digest(inner / MANIFEST) and Manifest.read(inner).kind == "BuildResult":
        return inner
    return None


def _check_files(folder: Path, manifest: Manifest, allow_edits: bool) -> None:
    if FIELDS_FILE not in manifest.files:
        raise InputError(
            f"{folder} has the files of a {show(manifest.kind)}, which cannot be loaded."
        )
    changed = [name for name, then in manifest.files.items() if file_digest(folder / name) != then]
    if FIELDS_FILE in changed:
        raise InputError(f"{folder / FIELDS_FILE} is damaged or missing. Run the study again.")
    if changed and not allow_edits:
        raise InputError(
            f"{folder} is damaged or was edited; changed or missing since it was saved: "
            f"{listing(changed)}. With allow_edits=True, load_result gives the result as it was."
        )


def _unpack(folder: Path, manifest: Manifest) -> Any:
    def find_path(name: str) -> Path:
        path = path_named(name, folder)
        return input_file(path, path, manifest.inputs[name]) if name in manifest.inputs else path

    try:
        with (folder / FIELDS_FILE).open("rb") as file:
            result = Unpacker(file, find_path).result()
        if type(result).__name__ != manifest.kind or not hasattr(result, "to_json"):
            raise ValueError(f"it does not hold a {show(manifest.kind)}")
    except UnknownTypeError as error:
        raise InputError(
            f"{folder} was saved by a newer vaxalloc: this one does not know {error}. "
            "Upgrade vaxalloc to open it."
        ) from error
    except _DAMAGE as error:
        raise InputError(f"Cannot load {folder / FIELDS_FILE}: {error}") from error
    return result
