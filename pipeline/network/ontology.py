"""The identifiers that BioModels' epidemic models use, for compartments and for reactions."""

from pipeline.network.annotation import Annotation, Link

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
