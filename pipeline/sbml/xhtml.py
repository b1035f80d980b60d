"""Notes as SBML holds them, which is XHTML."""

import re
from xml.etree.ElementTree import Element

from pipeline.sbml.write.markup import escape

XHTML = "http://www.w3.org/1999/xhtml"

_FRAME = {"notes", "html", "body"}
# Notes are for reading, so nothing that a browser would run is kept.
_DROPPED = {"head", "script", "style", "iframe", "object", "embed"}
_BLANK = re.compile(r"( |&#(9|10|13);)+")
_BLOCKS = {"p", "div", "pre", "br", "li", "tr", "h1", "h2", "h3", "h4", "h5", "h6"}


def local_name(node: Element) -> str:
    return node.tag.rpartition("}")[2]


def markup_of(node: Element) -> str:
    """What the notes hold, on one line, without their frame and without namespaces."""
    name = local_name(node)
    if name in _DROPPED:
        return ""
    pieces = [escape(node.text or "")]
    for child in node:
        pieces += [markup_of(child), escape(child.tail or "")]
    if name in _FRAME:
        return "".join(" " if _BLANK.fullmatch(piece) else piece for piece in pieces).strip(" ")
    attributes = "".join(
        f' {key}="{escape(value)}"'
        for key, value in node.attrib.items()
        if not key.lower().startswith(("{", "on")) and "javascript:" not in value.lower()
    )
    inside = "".join(pieces)
    return f"<{name}{attributes}>{inside}</{name}>" if inside else f"<{name}{attributes}/>"


def text_of(node: Element) -> str:
    """Plain text, with a blank line between paragraphs."""
    paragraphs = (" ".join(paragraph.split()) for paragraph in _text(node).split("\0"))
    return "\n\n".join(filter(None, paragraphs))


def _text(node: Element) -> str:
    if local_name(node) in _DROPPED:
        return ""
    inside = (node.text or "") + "".join(_text(child) + (child.tail or "") for child in node)
    return f"\0{inside}\0" if local_name(node) in _BLOCKS else inside
