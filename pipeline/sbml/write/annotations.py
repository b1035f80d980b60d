"""SBML elements with their notes, SBO term and RDF annotation."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from xml.etree import ElementTree

from pipeline.network.annotation import NO_ANNOTATION, Annotation, Link
from pipeline.runtime.errors import InputError
from pipeline.sbml.write.markup import element, escape
from pipeline.sbml.write.rdf import sbml_annotation
from pipeline.sbml.xhtml import XHTML, markup_of

SBO_CONTINUOUS_FRAMEWORK, SBO_PROCESS, SBO_MATERIAL_ENTITY = 293, 375, 240


def annotated(
    tag: str,
    id: str,
    annotation: Annotation,
    /,
    *content: str,
    sbo: int | None = None,
    notes: str = "",
    **attributes: str | float,
) -> str:
    """An element. The annotation's SBO term replaces `sbo`, and its notes follow `notes`."""
    sbo = sbo if annotation.sbo is None else annotation.sbo
    name, metaid = attributes.pop("name", ""), f"meta_{id}"
    rdf = "" if annotation is NO_ANNOTATION else sbml_annotation(metaid, annotation)
    return element(
        tag,
        _notes(notes, annotation.notes, annotation.xhtml),
        rdf,
        *content,
        metaid=metaid if rdf else "",
        id=id,
        name=name,
        sboTerm="" if sbo is None else f"SBO:{sbo:07d}",
        **attributes,
    )


def with_terms(annotation: Annotation, terms: Sequence[str]) -> Annotation:
    """It also says that the element is a version of each term that it does not yet name."""
    if not terms:
        return annotation
    known = annotation.terms
    links = [link for link in map(Link.to, terms) if link.term not in known]
    return replace(annotation, links=(*annotation.links, *links))


@lru_cache(maxsize=1024)
def _notes(first: str, plain: str, xhtml: str) -> str:
    parts = [*_paragraphs(first), *([_well_formed(xhtml)] if xhtml else _paragraphs(plain))]
    return element("notes", element("body", *parts, xmlns=XHTML)) if parts else ""


def _paragraphs(text: str) -> list[str]:
    return [f"<p>{escape(each)}</p>" for each in text.split("\n\n")] if text.strip() else []


def _well_formed(xhtml: str) -> str:
    try:
        return markup_of(ElementTree.fromstring(f"<body>{xhtml}</body>"))
    except ElementTree.ParseError as error:
        raise InputError(f"An annotation's xhtml is not well-formed: {error}.") from None
