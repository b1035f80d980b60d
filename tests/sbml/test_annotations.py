"""What a file says beside its mathematics is read, carried by a network, and written again."""

import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import libsbml
import pytest

from pipeline import InputError, Network, export, read_network, write_sbml
from pipeline.network import Annotation, Creator, Link, Parameter, Species, ontology
from pipeline.sbml.read.translate import read_system
from pipeline.sbml.write.writer import to_sbml
from tests.sbml.sketch import save
from tests.sbml.written import complaints

LINES = """
compartment town = 2
species S = 9 in town
species N = 0 in town
parameter k = 1
rule N = 2 * S
reaction r: S -> ; k * N
event jab: time > 1; S = 0
"""
IDS = ("town", "S", "N", "k", "r", "jab")


def _annotate(model):
    for number, element in enumerate([model, *map(model.getElementBySId, IDS)]):
        element.setMetaId(f"m{number}")
        term = libsbml.CVTerm(libsbml.BIOLOGICAL_QUALIFIER)
        term.setBiologicalQualifierType(libsbml.BQB_HAS_PROPERTY)
        term.addResource(f"http://identifiers.org/ncit/C{number}")
        element.addCVTerm(term)
        xhtml = 'xmlns="http://www.w3.org/1999/xhtml"'
        element.setNotes(f"<body {xhtml}><p>R₀ &lt; <b>{number}</b></p><pre>a\n  b</pre></body>")
    model.getReaction("r").setSBOTerm(179)
    history, creator = libsbml.ModelHistory(), libsbml.ModelCreator()
    creator.setFamilyName("Family")
    creator.setGivenName("Given")
    history.addCreator(creator)
    history.setCreatedDate(libsbml.Date("2020-03-01T10:00:00Z"))
    history.addModifiedDate(libsbml.Date("2021-03-01T10:00:00Z"))
    model.setModelHistory(history)


@pytest.mark.parametrize("level", [(2, 4), (3, 2)])
def test_every_part_keeps_its_annotation_through_a_network(tmp_path, level):
    path = save(tmp_path, LINES, level, _annotate)
    system = read_system(path)
    assert system.annotation.creators == (Creator("Family", "Given"),)
    assert [system.annotation_of(id).terms for id in IDS] == [(f"ncit:C{n}",) for n in range(1, 7)]
    assert system.annotation_of("S").notes == "R₀ < 2\n\na b"
    assert read_network(path).species["S"].terms == ("ncit:C2",)

    text = write_sbml(read_network(path), tmp_path / "again.xml").read_text(encoding="utf-8")
    assert complaints(text, units=False) == []
    document = libsbml.readSBMLFromString(text)
    model = document.getModel()
    for number, element in enumerate([model, *map(model.getElementBySId, IDS)]):
        (term,) = element.getCVTerms()
        assert term.getBiologicalQualifierType() == libsbml.BQB_HAS_PROPERTY
        assert term.getResourceURI(0) == f"http://identifiers.org/ncit/C{number}"
        assert f"<b>{number}</b>" in element.getNotesString()
        assert "a\n  b" in element.getNotesString()
    assert model.getReaction("r").getSBOTerm() == 179
    assert model.getModelHistory().getCreator(0).getFamilyName() == "Family"
    assert model.getModelHistory().getCreatedDate().getDateAsString() == "2020-03-01T10:00:00Z"
    assert [each.getCompartment() for each in model.getListOfSpecies()] == ["town", "town"]
    assert model.getCompartment("town").getSize() == 2


@pytest.mark.parametrize(
    ("address", "term"),
    [
        ("http://identifiers.org/ido/0000514", "ido:0000514"),
        ("https://identifiers.org/IDO:0000514", "ido:0000514"),
        ("http://purl.obolibrary.org/obo/IDO_0000514", "ido:0000514"),
        ("http://identifiers.org/doid/DOID:0080600", "doid:0080600"),
        ("urn:miriam:obo.go:GO%3A0016265", "go:0016265"),
        ("http://identifiers.org/biomodels.sbo/SBO:0000179", "sbo:0000179"),
        ("http://purl.obolibrary.org/obo/NCBITaxon_9606", "taxonomy:9606"),
        ("https://doi.org/10.1111/poms.12788", "doi:10.1111/poms.12788"),
        ("https://example.org/a/page", None),
    ],
)
def test_a_term_reads_the_same_in_every_spelling(address, term):
    assert Link("bqbiol:is", address).term == term


def test_many_elements_may_share_one_annotation_and_its_text_stays_text():
    shared = Annotation((Link.to("ido:0000511"),), notes="<b> & ]]>")
    network = Network("S_0", notes="Ours.", annotation=shared)
    for number in range(3):
        terms = (ontology.INFECTED, ontology.VACCINATED)
        people = network.add(Species(f"S_{number}", 1, terms=terms, annotation=shared))
        rate = network.add(Parameter(f"k{number}", 1, annotation=shared))
        rule = network.add_rule(f"flow{number}", rate * people, annotation=shared)
        network.add_reaction(f"r{number}", [people], [], rate=rule, annotation=ontology.DEATH)
    text = to_sbml(network)
    assert complaints(text, units=False) == []
    document = libsbml.readSBMLFromString(text)
    assert document.getModel().getSpecies(2).getNumCVTerms() == 2
    notes = ElementTree.fromstring(text).findall("{*}model/{*}notes/*/*")
    assert [each.text for each in notes] == ["Ours.", "<b> & ]]>"]
    network.annotation = replace(shared, xhtml="<p>open")
    with pytest.raises(InputError, match="not well-formed"):
        to_sbml(network)


def test_curated_models_keep_all_their_links(shared_data, tmp_path):
    def links(path):
        document = libsbml.readSBMLFromFile(str(path))
        model = document.getModel()
        lists = model.species, model.parameters, model.compartments, model.reactions
        return {
            (each.getId(), term.getQualifierType(), term.getResourceURI(at))
            for each in (model, *(element for elements in lists for element in elements))
            for term in each.getCVTerms() or ()
            for at in range(term.getNumResources())
        }

    for number in ("249", "851", "969"):
        path = shared_data / "biomodels" / f"BIOMD0000000{number}.xml"
        assert links(write_sbml(read_network(path), tmp_path / "m.xml")) >= links(path) != set()


@pytest.mark.parametrize("newline", ["\n", " "])
def test_a_misplaced_drawing_is_no_fault_and_hides_none(tmp_path, newline):
    path = save(tmp_path, "species S = 9\nreaction r: S -> ; S", (2, 4))
    drawing = (
        '<layout:listOfLayouts xmlns:layout="http://www.sbml.org/sbml/level3/version1/layout/'
        'version1">\n<layout:layout layout:id="é"><layout:dimensions/></layout:layout>\n'
        "</layout:listOfLayouts><listOfCompartments>"
    )
    text = path.read_text().replace("<listOfCompartments>", drawing).replace("\n", newline)
    path.write_text(text, encoding="utf-8")
    assert list(read_network(path).reactions) == ["r"]
    path.write_text(text.replace("<reaction ", '<reaction colour="red" '), encoding="utf-8")
    line = text[: text.index("<reaction ")].count("\n") + 1
    with pytest.raises(InputError, match=f"line {line}: .*colour"):
        read_network(path)


def test_an_archive_describes_itself(tmp_path):
    with zipfile.ZipFile(export("duijzer2018_sir", tmp_path / "sir.omex")) as archive:
        assert "omex-metadata" in archive.read("manifest.xml").decode()
        (about,) = ElementTree.fromstring(archive.read("metadata.rdf"))
    assert about.findtext("{*}title") == "SIR epidemic"
    assert "Duijzer" in about.findtext("{*}description")
