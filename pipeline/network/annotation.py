"""What a model says about itself or one of its parts, beside the mathematics."""

import re
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote, unquote

# BioModels' qualifiers that the project writes itself. A file may bring any other.
IS_VERSION_OF = "bqbiol:isVersionOf"
HAS_PROPERTY = "bqbiol:hasProperty"
HAS_TAXON = "bqbiol:hasTaxon"
IS_DESCRIBED_BY = "bqmodel:isDescribedBy"
IS_DERIVED_FROM = "bqmodel:isDerivedFrom"

# The ways in which a term has been written over the years. Each gives its collection and its id.
_TERM_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"https?://(?:www\.|info\.)?identifiers\.org/([\w.-]+)[:/](.+)",
        r"urn:miriam:([\w.-]+):(.+)",
        r"https?://purl\.obolibrary\.org/obo/([a-z]+)_(.+)",
        r"https?://(?:dx\.)?(doi)\.org/(.+)",
    )
]


class Link(NamedTuple):
    """A statement such as ("bqbiol:hasTaxon", "https://identifiers.org/taxonomy:9606")."""

    qualifier: str
    address: str

    @classmethod
    def to(cls, term: str, qualifier: str = IS_VERSION_OF) -> "Link":
        """From an identifiers.org term such as "ido:0000514", or from a web address."""
        if term.lower().startswith(("http://", "https://")):
            return cls(qualifier, term)
        return cls(qualifier, f"https://identifiers.org/{quote(term, safe=':/')}")

    @property
    def term(self) -> str | None:
        """As "ido:0000514" or "doid:0080600", however the address spells it; else None."""
        for form in _TERM_FORMS:
            if found := form.fullmatch(unquote(self.address.strip())):
                collection = found[1].lower().removeprefix("obo.").removeprefix("biomodels.sbo")
                collection = {"": "sbo", "ncbitaxon": "taxonomy"}.get(collection, collection)
                id = re.sub(rf"(?i)^{re.escape(collection)}[:_]", "", found[2])
                return f"{collection}:{id}"
        return None


class Creator(NamedTuple):
    """One who has a single name, as a program does, has it as the `family_name`."""

    family_name: str = ""
    given_name: str = ""
    email: str = ""
    organisation: str = ""


@dataclass(frozen=True)
class Annotation:
    """Any number of elements may share one.

    `notes` is plain text, in which a blank line starts a paragraph. Notes that came from a file
    also have their `xhtml`, which is written in their place. Dates are as "2021-03-01T00:00:00Z".
    """

    links: tuple[Link, ...] = ()
    sbo: int | None = None
    notes: str = ""
    xhtml: str = ""
    creators: tuple[Creator, ...] = ()
    created: str = ""
    modified: tuple[str, ...] = ()

    @property
    def terms(self) -> tuple[str, ...]:
        """The identifiers.org terms of all links, whatever their qualifier; see `Link.term`."""
        return tuple(dict.fromkeys(term for link in self.links if (term := link.term)))


NO_ANNOTATION = Annotation()
