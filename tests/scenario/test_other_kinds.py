"""A model or a PEtab problem in the place of a scenario gets advice that suits it."""

import zipfile

import pytest

from pipeline import InputError, load_scenario
from tests.sbml.sketch import EXAMPLE

PROBLEM = EXAMPLE.parent / "outbreak" / "problem.yaml"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("source", "advice"),
    [
        (EXAMPLE, r"(?s)is an SBML model, not a scenario.*vaxalloc init '.*my file' DIR"),
        (PROBLEM, r"is a PEtab problem, not a scenario. To fit it: vaxalloc fit '.*my file'"),
    ],
)
def test_a_file_is_known_by_its_content(tmp_path, source, advice, encoding):
    (path := tmp_path / "my file").write_text(source.read_text("utf-8"), encoding)
    with pytest.raises(InputError, match=advice):
        load_scenario(path)


def test_an_archive_is_not_taken_for_a_workbook(tmp_path, cli):
    with zipfile.ZipFile(path := tmp_path / "model.omex", "w") as archive:
        archive.write(EXAMPLE, "model.xml")
    run = cli("compare", path)
    assert run.status == 2
    assert "is a COMBINE archive, not a scenario" in run.err
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("[Content_Types].xml", "")
    assert "COMBINE" not in cli("compare", path).err
