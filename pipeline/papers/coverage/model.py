"""The age-structured SIR model of Duijzer et al. 2016, and the numbers of its case study."""

from collections.abc import Sequence

import numpy as np

from pipeline.network import Network, ontology
from pipeline.papers.sir import InfectionStage, Population, sir_network
from pipeline.runtime.errors import InputError

CITATION = (
    "Duijzer, van Jaarsveld, Wallinga and Dekker (2016), The most efficient critical "
    "vaccination coverage and its equivalence with maximizing the herd effect."
)
_DOI = "doi:10.1016/j.mbs.2016.09.017"

# Tables 1 and 2 of the paper, which takes them from Wallinga, van Boven and Lipsitch (2010).
AGES = ("0-5", "6-12", "13-19", "20-39", "40-59", "60+")
SIZES = 1e3 * np.array([1060, 1265, 1642, 4857, 3312, 2477])
CONTACT_RATES = 1e-7 * np.array(
    [
        [1.393, 0.259, 0.146, 0.284, 0.130, 0.094],
        [0.259, 2.261, 0.266, 0.287, 0.170, 0.095],
        [0.146, 0.266, 1.847, 0.418, 0.309, 0.123],
        [0.284, 0.287, 0.418, 0.623, 0.407, 0.207],
        [0.130, 0.170, 0.309, 0.407, 0.504, 0.272],
        [0.094, 0.095, 0.123, 0.207, 0.272, 0.447],
    ]
)
RECOVERY_RATE = 0.286


def case_study_matrix(mistyped: bool = False, recovery_rate: float = RECOVERY_RATE) -> np.ndarray:
    """The next-generation matrix. The paper's results need the `mistyped` one: 2.266 for 0.266."""
    rates = CONTACT_RATES.copy()
    if mistyped:
        rates[AGES.index("13-19"), AGES.index("6-12")] = 2.266e-7
    return rates * SIZES / recovery_rate


def age_sir_network(
    names: Sequence[str],
    sizes: np.ndarray,
    matrix: np.ndarray,
    recovery_rate: float = RECOVERY_RATE,
    protected: np.ndarray | float = 0.0,
    infected: float = 1e-6,
) -> Network:
    """Equation 1 of the paper, once the fraction `infected` of the unprotected is infected."""
    own = np.diag(matrix)
    if not np.all(own > 0):
        raise InputError("The age-structured SIR model needs transmission within every group.")
    immune = np.broadcast_to(protected, len(names)).tolist()
    groups = [
        Population(name, size, 1 - infected * (1 - f), (infected * (1 - f),), r0, f)
        for name, size, r0, f in zip(names, sizes.tolist(), own.tolist(), immune, strict=True)
    ]
    network = sir_network(
        groups,
        [InfectionStage(1 / recovery_rate)],
        matrix / own[:, None],
        id="duijzer2016_age_sir",
        name="SIR epidemic in age groups",
    )
    network.notes, network.annotation = CITATION, ontology.epidemic_model([_DOI])
    return network
