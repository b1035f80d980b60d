"""What an exported scenario tells a curator, as libSBML reads it."""

import zipfile
from collections import Counter

import libsbml
import pytest

from pipeline import InputError, export, load_scenario, read_network
from tests.sbml.written import complaints

ABOUT = {
    "about.source": ["10.1000/a<b", "pubmed: 123", "https://example.org/report?a=1&b=2"],
    "about.disease": "DOID:8469",
    "about.taxon": 11320,
    "about.date": "2021-03-01",
}


def test_the_file_names_its_source_disease_taxon_and_date(tmp_path):
    path = export("template", tmp_path / "model.xml", overrides=ABOUT)
    assert complaints(path.read_text(encoding="utf-8")) == []
    document = libsbml.readSBMLFromFile(str(path))
    model = document.getModel()
    assert model.getModelHistory().getCreatedDate().getDateAsString() == "2021-03-01T00:00:00Z"
    described = "https://identifiers.org/pubmed:123", "https://example.org/report?a=1&b=2"
    for address in ("https://identifiers.org/doi:10.1000/a%3Cb", *described):
        assert model.getResourceModelQualifier(address) == libsbml.BQM_IS_DESCRIBED_BY
    for term, qualifier in [
        ("DOID:8469", libsbml.BQB_IS_VERSION_OF),
        ("taxonomy:11320", libsbml.BQB_HAS_TAXON),
        ("taxonomy:9606", libsbml.BQB_HAS_TAXON),
    ]:
        assert model.getResourceBiologicalQualifier(f"https://identifiers.org/{term}") == qualifier


def test_an_archive_repeats_it_and_its_own_scenario_gives_the_same_bytes(tmp_path):
    first = export("huth", tmp_path / "first.omex", overrides=ABOUT)
    with zipfile.ZipFile(first) as archive:
        metadata = archive.read("metadata.rdf").decode()
        scenario = archive.extract("scenario.toml", tmp_path)
    assert all(each in metadata for each in ("DOID:8469", "taxonomy:11320", "2021-03-01", "pubmed"))
    assert export(scenario, tmp_path / "again.omex").read_bytes() == first.read_bytes()


def test_the_thesis_is_about_covid_and_each_reaction_says_what_it_is(tmp_path):
    network = read_network(export("huth", tmp_path / "huth.xml"))
    assert {"doid:0080600", "taxonomy:2697049"} <= set(network.annotation.terms)
    kinds = Counter(
        (id.split("_")[1], each.annotation.sbo, *each.annotation.terms)
        for id, each in network.reactions.items()
    )
    assert set(kinds) == {
        ("infection", 182, "ncit:C128320"),
        ("recovery", 182, "ncit:C25746"),
        ("vaccination", 182, "ncit:C15346"),
        ("death", 179, "ncit:C28554"),
    }


@pytest.mark.parametrize(
    ("key", "value"), [("disease", "influenza"), ("taxon", True), ("source", "Smith et al. 2020")]
)
def test_a_name_in_place_of_an_identifier_is_refused_with_an_example(key, value):
    with pytest.raises(InputError, match=f"about.{key}.*an identifier such as"):
        load_scenario("huth", {f"about.{key}": value})
