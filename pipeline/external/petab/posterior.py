"""A PEtab problem's likelihood times its priors, as a problem for the optimiser."""

import threading
from dataclasses import dataclass

import numpy as np

from pipeline.external.petab.files import PetabFiles, checked_problem, refusals
from pipeline.external.petab.likelihood import Likelihood, Misfit, Prediction
from pipeline.external.petab.parameters import ParameterTable
from pipeline.optimizer.problem import Minimisation
from pipeline.runtime.errors import ComputationError
from pipeline.sbml.read.translate import translate
from pipeline.tasks.memo import remember

# petab's parser and the way that we hear its complaints are both global.
_reading = threading.Lock()


class PetabPosterior:
    """x holds the estimated parameters, each on its own scale."""

    def __init__(self, files: PetabFiles, engine: str) -> None:
        with _reading:
            system, problem = translate(*files.model), checked_problem(files)
            with refusals(files.label):
                self.parameters = ParameterTable(files.label, problem.parameter_df)
                self.likelihood = Likelihood(self.parameters, problem, system, engine)

    def forget(self) -> None:
        """After this, no result depends on what was run before."""
        self.likelihood.experiments.dynamics.forget()

    def judged(self, values: np.ndarray) -> tuple[Prediction, float, float]:
        """On libRoadRunner: the prediction, its log-likelihood, and the log of the priors."""
        prediction = self.likelihood.predict(values, np.zeros((0, len(values))), judge=True)
        priors = self._prior_terms(values)[0].sum()
        return prediction, -self.likelihood.misfit(prediction).value, -float(priors)

    def __call__(self, x: np.ndarray, moving: np.ndarray | None = None) -> Misfit:
        """Minus the log of likelihood × priors, with slopes by x. Those not `moving` are left 0."""
        table = self.parameters
        values = table.values(x)
        sizes, by_x = table.sizes(values), table.value_slopes(values)
        seeds = np.diag(sizes if moving is None else sizes * moving)
        own = self.likelihood.misfit(self.likelihood.predict(values, seeds))
        terms, slopes, information, curvature = self._prior_terms(values)
        if not np.isfinite(terms + slopes + curvature).all():
            raise ComputationError(f"{table.label}: a prior rules these values out.")
        return Misfit(
            own.value + float(terms.sum()),
            (own.gradient / sizes + slopes) * by_x,
            np.vstack([own.information / sizes, np.diag(np.sqrt(information))]) * by_x,
            np.vstack([own.curvature / sizes, np.diag(np.sqrt(curvature))]) * by_x,
        )

    def _prior_terms(self, values: np.ndarray) -> np.ndarray:
        terms = np.zeros((4, len(values)))
        for at, prior in enumerate(self.parameters.priors):
            if prior:
                terms[:, at] = prior.misfit(values[at])
        return terms


@dataclass(frozen=True)
class Estimation:
    """A `Recipe`. It may hold one parameter, by its number, at an entry of x."""

    files: PetabFiles
    engine: str
    held: tuple[int, float] | None = None

    @property
    def posterior(self) -> PetabPosterior:
        """Each thread has its own, as an engine serves one thread."""
        files, engine = self.files, self.engine
        return remember((files, engine), lambda: PetabPosterior(files, engine))

    def problem(self) -> "PosteriorProblem":
        return PosteriorProblem(self.posterior, self.held)


class PosteriorProblem(Minimisation):
    """Its variables are the entries of x that can move, in units that make them alike."""

    def __init__(self, posterior: PetabPosterior, held: tuple[int, float] | None) -> None:
        table, self._posterior = posterior.parameters, posterior
        posterior.forget()
        self._still, self._moving = table.lower.copy(), table.lower < table.upper
        if held:
            self._still[held[0]], self._moving[held[0]] = held[1], False
        self._units = table.units[self._moving]
        self.lower, self.upper = self.position(table.lower), self.position(table.upper)
        self.importance = np.zeros(0)

    def position(self, x: np.ndarray) -> np.ndarray:
        return x[self._moving] / self._units

    def point(self, position: np.ndarray) -> np.ndarray:
        x, table = self._still.copy(), self._posterior.parameters
        x[self._moving] = position * self._units
        return x.clip(table.lower, table.upper)

    def quadratic(self, x: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        found = self._posterior(self.point(x), self._moving)
        factor = found.curvature[:, self._moving] * self._units
        return found.value, found.gradient[self._moving] * self._units, factor.T @ factor
