"""Finding the model in a COMBINE archive. Nothing is unpacked to disk."""

import io
import lzma
import posixpath
import re
import stat
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from urllib.parse import unquote

from pipeline.runtime.errors import InputError
from pipeline.sbml.read.safe_xml import MAX_BYTES, decode, scan

MAX_MEMBERS = 10_000
MAX_UNPACKED = 500 << 20

_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
_SBML_FORMAT = re.compile(r"[/:]sbml($|[.+])", re.IGNORECASE)


def model_in_archive(label: str, content: bytes) -> tuple[str, bytes]:
    """The name and content of the archive's master SBML file, or of its only one."""
    with _opened(label, content) as archive:
        members = _members(label, archive)
        name = _choose(label, archive, members)
        return name, _read(label, archive, members[name])


def files_in_archive(label: str, content: bytes, names: Iterable[str]) -> dict[str, bytes]:
    """The content of those of `names` that the archive has."""
    with _opened(label, content) as archive:
        members = _members(label, archive)
        return {name: _read(label, archive, members[name]) for name in names if name in members}


@contextmanager
def _opened(label: str, content: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except InputError:
        raise
    except (*_DAMAGED, NotImplementedError) as error:
        raise InputError(f"{label} is a damaged or truncated archive: {error}.") from error


def _inside(label: str, name: str) -> str:
    path = name.replace("\\", "/")
    if path.startswith("/") or ".." in path.split("/") or re.match(r"[A-Za-z][\w+.-]*:", path):
        raise InputError(f"{label} names {name!r}, which lies outside the archive's folder.")
    return posixpath.normpath(path)


def _members(label: str, archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    entries = archive.infolist()
    if len(entries) > MAX_MEMBERS:
        raise InputError(f"{label} holds more than {MAX_MEMBERS:,} files.")
    if sum(entry.file_size for entry in entries) > MAX_UNPACKED:
        raise InputError(f"{label} unpacks too large: the limit is {MAX_UNPACKED >> 20} MB.")
    for entry in entries:
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise InputError(f"{label} holds a link, {entry.filename!r}, which may lead outside.")
    return {_inside(label, entry.filename): entry for entry in entries}


def _read(label: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    place = f"{label}: {entry.filename!r}"
    if entry.file_size > MAX_BYTES:
        raise InputError(f"{place} unpacks too large: the limit is {MAX_BYTES >> 20} MB.")
    if entry.flag_bits & 1:
        raise InputError(f"{place} is encrypted.")
    # zipfile bounds its output only for these two, which are all that COMBINE archives use.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{place} is not compressed with deflate; zip the files again.")
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _choose(label: str, archive: zipfile.ZipFile, members: dict[str, zipfile.ZipInfo]) -> str:
    # Zipping a folder puts the manifest one level down.
    manifests = [name for name in members if posixpath.basename(name).lower() == "manifest.xml"]
    if not manifests:
        raise InputError(f"{label} is not a COMBINE archive: it has no manifest.xml.")
    manifest = min(manifests, key=len)
    models: dict[str, bool] = {}

    def note(element: str, attributes: dict[str, str]) -> None:
        if element == "content" and _SBML_FORMAT.search(attributes.get("format", "")):
            location = attributes.get("location", "")
            for spelling in (unquote(location), location):
                name = posixpath.join(posixpath.dirname(manifest), _inside(label, spelling))
                if name in members:
                    models[name] = attributes.get("master", "").lower() in ("true", "1")
                    return
            raise InputError(f"{label} lacks {location!r}, which its manifest lists.")

    place = f"{label} ({manifest})"
    scan(place, decode(place, _read(label, archive, members[manifest])), note)
    chosen = [name for name, master in models.items() if master] or list(models)
    if not chosen:
        raise InputError(f"{label} lists no SBML model in its manifest.")
    if len(chosen) > 1:
        raise InputError(
            f"{label} holds several SBML models ({', '.join(chosen)}) and no single master; "
            "unzip it and name one."
        )
    return chosen[0]
