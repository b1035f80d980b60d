"""Links, creators and dates as RDF, for an SBML element and for a whole archive."""

import re
from functools import lru_cache

from pipeline.network.annotation import Annotation, Creator
from pipeline.runtime.errors import InputError
from pipeline.sbml.write.markup import DECLARATION, element, escape

NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "dcterms": "http://purl.org/dc/terms/",
    "vCard4": "http://www.w3.org/2006/vcard/ns#",
    "bqbiol": "http://biomodels.net/biology-qualifiers/",
    "bqmodel": "http://biomodels.net/model-qualifiers/",
}
_QUALIFIER = re.compile(r"bq(biol|model):[^\W\d][\w.-]*")


def sbml_annotation(metaid: str, annotation: Annotation) -> str:
    """Empty if it has no link, creator or date."""
    statements = _statements(annotation)
    return element("annotation", _graph(f"#{metaid}", statements)) if statements else ""


def archive_metadata(title: str, description: str, annotation: Annotation) -> str:
    """The file in which a COMBINE archive describes itself."""
    statements = [
        _text("dcterms:title", title),
        _text("dcterms:description", description),
        *(_resource("dcterms:creator", *_person(each)) for each in annotation.creators),
        *_dates(annotation),
        *(element(_checked(kind), rdf__resource=address) for kind, address in annotation.links),
    ]
    return f"{DECLARATION}\n{_graph('.', chr(10).join(filter(None, statements)))}\n"


def _graph(about: str, statements: str) -> str:
    used = {
        f"xmlns__{prefix}": address
        for prefix, address in NAMESPACES.items()
        if prefix == "rdf" or f"<{prefix}:" in statements
    }
    return element("rdf:RDF", element("rdf:Description", statements, rdf__about=about), **used)


@lru_cache(maxsize=1024)  # Thousands of elements share a few annotations.
def _statements(annotation: Annotation) -> str:
    people = [_resource("rdf:li", *_person(each)) for each in annotation.creators]
    found = [element("dcterms:creator", element("rdf:Bag", *people))] if people else []
    found += _dates(annotation)
    # Links in one bag would be read as parts of one whole, so each has its own.
    for qualifier, address in annotation.links:
        bag = element("rdf:Bag", element("rdf:li", rdf__resource=address))
        found.append(element(_checked(qualifier), bag))
    return "\n".join(found)


def _checked(qualifier: str) -> str:
    if not _QUALIFIER.fullmatch(qualifier):
        raise InputError(f"{qualifier!r} is not a qualifier such as bqbiol:is or bqmodel:is.")
    return qualifier


def _person(creator: Creator) -> list[str]:
    name = [
        _text("vCard4:family-name", creator.family_name),
        _text("vCard4:given-name", creator.given_name),
    ]
    # libSBML takes a creator only with both names, or with one whole name.
    whole = creator.family_name or creator.given_name or creator.organisation or creator.email
    return [
        _resource("vCard4:hasName", *name)
        if all(name)
        else _resource("vCard4:fn", _text("vCard4:text", whole)),
        _text("vCard4:hasEmail", creator.email),
        _text("vCard4:organization-name", creator.organisation),
    ]


def _dates(annotation: Annotation) -> list[str]:
    dates = [("created", annotation.created), *(("modified", day) for day in annotation.modified)]
    return [
        _resource(f"dcterms:{kind}", _text("dcterms:W3CDTF", day)) for kind, day in dates if day
    ]


def _resource(tag: str, *content: str) -> str:
    return element(tag, *content, rdf__parseType="Resource")


def _text(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>" if text else ""
