"""What every stage of the main job is told."""

from dataclasses import dataclass
from pathlib import Path

from pipeline.runtime.defaults import SEED, ConstraintName, EngineName, OptimizerName


@dataclass(frozen=True)
class Job:
    out: Path
    quick: bool = False
    seed: int = SEED
    engine: EngineName = "auto"
    # None leaves these to the scenario's size, and to `quick`.
    starts: int | None = None
    samples: int | None = None
    gradients: int | None = None
    optimizer: OptimizerName = "auto"
    constraint: ConstraintName = "pareto"  # of the plan that the report recommends

    @property
    def sbml_models(self) -> Path:
        return self.out / "sbml_models"

    @property
    def figures(self) -> Path:
        return self.out / "figures"

    @property
    def results(self) -> Path:
        return self.out / "results"
