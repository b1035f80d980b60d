"""Notes, SBO terms and the RDF annotations that SBML defines. A tool's own are not read.

They are taken from the text, as libSBML drops a history or a link that is slightly out of form.
"""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pipeline.network.annotation import NO_ANNOTATION, Annotation, Creator, Link
from pipeline.sbml.write.rdf import NAMESPACES
from pipeline.sbml.xhtml import local_name, markup_of, text_of

_RDF = f"{{{NAMESPACES['rdf']}}}"
_QUALIFIERS = {f"{{{NAMESPACES[prefix]}": prefix for prefix in ("bqbiol", "bqmodel")}
_LISTS = ("Compartments", "Species", "Parameters", "Reactions", "Events")
# As versions 3 and 4 of vCard call the fields of a Creator.
_CREATOR_FIELDS = (
    ("Family", "family-name"),
    ("Given", "given-name"),
    ("EMAIL", "hasEmail"),
    ("Orgname", "organization-name"),
)


def read_annotations(text: str) -> tuple[Annotation, dict[str, Annotation]]:
    """The model's, and by id those of its parts that have any; a local parameter's id is "r.k".

    `text` must have passed `safe_xml.scan`.
    """
    model = ElementTree.fromstring(text).find("{*}model")
    if model is None:
        return NO_ANNOTATION, {}
    found = {id: _annotation(node) for id, node in _parts(model)}
    return _annotation(model), {id: each for id, each in found.items() if each != NO_ANNOTATION}


def _parts(model: Element) -> Iterator[tuple[str, Element]]:
    for kind in _LISTS:
        for node in model.iterfind(f"{{*}}listOf{kind}/*[@id]"):
            yield node.attrib["id"], node
            for law in node.iterfind("{*}kineticLaw") if kind == "Reactions" else ():
                for local in law.iterfind("*/*[@id]"):
                    if local_name(local) in ("parameter", "localParameter"):
                        yield f"{node.attrib['id']}.{local.attrib['id']}", local


def _annotation(node: Element) -> Annotation:
    sbo = re.fullmatch(r"SBO:(\d{7})", node.get("sboTerm", "").strip())
    notes = node.find("{*}notes")
    statements = node.findall(f"{{*}}annotation/{_RDF}RDF/{_RDF}Description/*")
    created, modified = (
        [date for each in statements if local_name(each) == name and (date := _all_text(each))]
        for name in ("created", "modified")
    )
    creators = (each for statement in statements for each in _creators(statement))
    return Annotation(
        tuple(dict.fromkeys(link for each in statements for link in _links(each))),
        int(sbo[1]) if sbo else None,
        "" if notes is None else text_of(notes),
        "" if notes is None else markup_of(notes),
        tuple(dict.fromkeys(filter(any, creators))),
        created[0] if created else "",
        tuple(dict.fromkeys(modified)),
    )


def _links(statement: Element) -> Iterator[Link]:
    namespace, _, name = statement.tag.rpartition("}")
    if namespace in _QUALIFIERS:
        for holder in (statement, *statement.iterfind(f"*/{_RDF}li")):
            if address := holder.get(f"{_RDF}resource", "").strip():
                yield Link(f"{_QUALIFIERS[namespace]}:{name}", address)


def _creators(statement: Element) -> Iterator[Creator]:
    if local_name(statement) != "creator":
        return
    for person in statement.findall(f"*/{_RDF}li") or [statement]:
        fields = {local_name(node): _all_text(node) for node in person.iter()}
        family, *rest = (fields.get(old) or fields.get(new, "") for old, new in _CREATOR_FIELDS)
        whole_name = fields.get("fn", "") if len(person) else _all_text(person)
        yield Creator(family or whole_name, *rest)


def _all_text(node: Element) -> str:
    return " ".join("".join(node.itertext()).split())
