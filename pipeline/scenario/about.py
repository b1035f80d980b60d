"""The `[about]` table, which tells a curator what an exported model describes."""

import datetime
import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from pipeline.network import Annotation, ontology
from pipeline.readers.sections import Section

_MOST_TERMS = 50
_ADDRESS = re.compile(r"https?://\S{1,500}")
# A collection of identifiers.org and an id in it, with or without a space after the colon.
_TERM = re.compile(r"([A-Za-z][\w.]{0,50}): ?(\S{1,200})", re.ASCII)


def _identifiers(example: str, bare: str = "", collection: str = "") -> BeforeValidator:
    """Reads one or a list. An id that matches `bare` belongs to `collection` without saying so."""

    def one(given: object) -> str:
        text = str(given).strip() if isinstance(given, str | int) else ""
        if bare and re.fullmatch(bare, text):
            return f"{collection}:{text}"
        if _ADDRESS.fullmatch(text):
            return text
        if found := _TERM.fullmatch(text):
            return f"{found[1]}:{found[2]}"
        raise ValueError(f"it must be an identifier such as {example}, or a web address")

    def read(given: object) -> list[str]:
        items = given if isinstance(given, list) else [given]
        if len(items) > _MOST_TERMS:
            raise ValueError(f"it must list at most {_MOST_TERMS} identifiers")
        return list(map(one, items))

    return BeforeValidator(read)


_Sources = Annotated[list[str], _identifiers('"pubmed:32322102"', r"10\.\d+/\S+", "doi")]
_Diseases = Annotated[list[str], _identifiers('"DOID:0080600" (COVID-19)')]
_Taxa = Annotated[list[str], _identifiers("2697049 (SARS-CoV-2)", r"\d+", "taxonomy")]


class About(Section):
    source: _Sources = Field(default_factory=list)
    disease: _Diseases = Field(default_factory=list)
    taxon: _Taxa = Field(default_factory=list)
    date: datetime.date | None = None


def model_annotation(document: Mapping[str, Any], origin: Annotation) -> Annotation:
    """For the network of a checked scenario, which may have brought an annotation of its own."""
    about = About.model_validate(document.get("about") or {})
    return ontology.epidemic_model(about.source, about.disease, about.taxon, about.date, origin)
