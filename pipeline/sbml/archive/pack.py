"""Write COMBINE archives. The same content always gives the same bytes."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import PurePosixPath

from pipeline.network import Network
from pipeline.sbml.archive.sedml import TimeCourse, to_sedml
from pipeline.sbml.write.markup import DECLARATION, element
from pipeline.sbml.write.rdf import archive_metadata
from pipeline.sbml.write.writer import to_portable_sbml

MODEL, EXPERIMENT, MANIFEST = "model.xml", "experiment.sedml", "manifest.xml"
METADATA = "metadata.rdf"

_COMBINE = "http://identifiers.org/combine.specifications"
_SBML = f"{_COMBINE}/sbml.level-3.version-2"
_FORMATS = {
    # A model that a scenario brings in is not the one to run, so it is not listed as SBML.
    ".xml": "http://purl.org/NET/mediatypes/application/xml",
    ".sedml": f"{_COMBINE}/sed-ml.level-1.version-3",
    ".rdf": f"{_COMBINE}/omex-metadata",
    ".csv": "http://purl.org/NET/mediatypes/text/csv",
    ".toml": "http://purl.org/NET/mediatypes/application/toml",
}


def to_omex(network: Network, course: TimeCourse, attachments: Mapping[str, str]) -> bytes:
    """An archive of the model, its experiment, and the `attachments` by file name."""
    description = "\n\n".join(filter(None, [network.notes, network.annotation.notes]))
    files = {
        MODEL: to_portable_sbml(network),
        EXPERIMENT: to_sedml(network, course, MODEL),
        METADATA: archive_metadata(network.name or network.id, description, network.annotation),
        **attachments,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in {MANIFEST: _manifest(list(files)), **files}.items():
            # A fixed date, system and mode, so that nothing of this machine gets in.
            entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, text.encode("utf-8"), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _manifest(names: list[str]) -> str:
    entries = [
        element("content", location=".", format=f"{_COMBINE}/omex"),
        element("content", location=f"./{MANIFEST}", format=f"{_COMBINE}/omex-manifest"),
    ]
    for name in names:
        kind = _SBML if name == MODEL else _FORMATS[PurePosixPath(name).suffix]
        entries.append(
            element("content", location=f"./{name}", format=kind, master=name == EXPERIMENT)
        )
    manifest = element("omexManifest", *entries, xmlns=f"{_COMBINE}/omex-manifest")
    return f"{DECLARATION}\n{manifest}\n"
