"""Files that are given in place of a scenario: what each is, and what to do with it."""

import re
import shlex
import zipfile
from pathlib import Path

from pipeline.runtime.errors import InputError

_HEAD_BYTES = 1 << 16
_SBML = re.compile(r"<(\w+:)?sbml[\s>]")
_PETAB = re.compile(r"""\b(format_version|parameter_files?|sbml_files)["']?\s*:""")


def is_petab_file(path: str | Path) -> bool:
    """Whether the name is that of a PEtab problem."""
    return Path(path).suffix.lower() in (".yaml", ".yml")


def refuse_other_kinds(path: Path) -> None:
    """For a file that is not TOML. It is known by its content, whatever its name."""
    try:
        if not path.is_file():
            return
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        is_archive = head.startswith(b"PK") and _holds_a_model(path)
    except (OSError, zipfile.BadZipFile):
        return
    # Dropping the nulls reads UTF-16 and UTF-32 well enough to find a tag or a key.
    text, name = head.replace(b"\0", b"").decode("ascii", "ignore").lstrip(), shlex.quote(str(path))
    if is_archive or (text.startswith("<") and _SBML.search(text)):
        kind = "a COMBINE archive" if is_archive else "an SBML model"
        how = "write a scenario around it"
        if is_archive:
            how += ", or take out the one that was exported"
        raise InputError(
            f"{path} is {kind}, not a scenario.\n"
            f"  To plan vaccination with it, {how}: vaxalloc init {name} DIR\n"
            f"  To run it as it is: vaxalloc simulate {name} --until T"
        ) from None
    if len({*_PETAB.findall(text)}) > 1:
        raise InputError(
            f"{path} is a PEtab problem, not a scenario. To fit it: vaxalloc fit {name}"
        ) from None


def _holds_a_model(path: Path) -> bool:
    """A workbook is also a ZIP file with XML in it."""
    with zipfile.ZipFile(path) as archive:
        names = [name.lower() for name in archive.namelist()]
    is_office_file = "[content_types].xml" in names or "mimetype" in names
    return not is_office_file and any(name.endswith((".xml", ".sbml")) for name in names)
