"""The identifiers that BioModels' epidemic models use, for their parts and for the whole."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from pipeline.network.annotation import (
    HAS_PROPERTY,
    HAS_TAXON,
    IS_DERIVED_FROM,
    IS_DESCRIBED_BY,
    NO_ANNOTATION,
    Annotation,
    Creator,
    Link,
)

SUSCEPTIBLE = "ido:0000514"
INFECTED = "ido:0000511"
RECOVERED = "ido:0000592"
DEAD = "ncit:C28554"
VACCINATED = "vo:0001376"

# The Systems Biology Ontology has no terms of epidemics. It says only whether people change their
# state, appear or cease to live; the NCI Thesaurus says what happens to them.
_CONVERSION, _PRODUCTION, _DEGRADATION = 182, 393, 179

TRANSITION = Annotation(sbo=_CONVERSION)  # any other change of state, such as waning
INFECTION = Annotation((Link.to("ncit:C128320"),), _CONVERSION)
RECOVERY = Annotation((Link.to("ncit:C25746"),), _CONVERSION)
VACCINATION = Annotation((Link.to("ncit:C15346"),), _CONVERSION)
BIRTH = Annotation((Link.to("ncit:C25155"),), _PRODUCTION)
DEATH = Annotation((Link.to(DEAD),), _DEGRADATION)

HUMANS = "taxonomy:9606"
COVID_19, SARS_COV_2 = "DOID:0080600", "taxonomy:2697049"
_POPULATION_MODEL = "mamo:MAMO_0000028"
# A model without a date of its own has that of the way in which we encode it. The day of the
# export would give the same inputs other bytes.
ENCODING_DATE = date(2026, 12, 24)


def epidemic_model(
    sources: Sequence[str] = (),
    diseases: Sequence[str] = (),
    taxa: Sequence[str] = (),
    day: date | None = None,
    origin: Annotation = NO_ANNOTATION,
) -> Annotation:
    """What a curator asks of a model of ours, from identifiers.org terms or web addresses.

    It keeps all of the `origin`, the model of someone else's from which it was made.
    """
    # Ours is no longer the very model that an entry of BioModels names.
    links = [
        link._replace(qualifier=IS_DERIVED_FROM) if link.qualifier == "bqmodel:is" else link
        for link in origin.links
    ]
    hosts = [] if any(link.qualifier == HAS_TAXON for link in links) else [HUMANS]
    ours = [
        *(Link.to(term, IS_DESCRIBED_BY) for term in sources),
        *(Link.to(term) for term in diseases),
        *(Link.to(term, HAS_TAXON) for term in (*hosts, *taxa)),
        Link.to(_POPULATION_MODEL, HAS_PROPERTY),
    ]
    links += [link for link in ours if link.term not in origin.terms]
    stamp = f"{(day or ENCODING_DATE).isoformat()}T00:00:00Z"
    return replace(
        origin,
        links=tuple(dict.fromkeys(links)),
        creators=tuple(dict.fromkeys([*origin.creators, Creator("vaxalloc")])),
        created=origin.created or stamp,
        modified=tuple(dict.fromkeys([*origin.modified, stamp])),
    )
