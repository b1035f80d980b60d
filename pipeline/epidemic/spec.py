"""A `[stages]` scenario as a declared model."""

from functools import cached_property
from typing import Self

import numpy as np

from pipeline.epidemic.demography import demographic_flows
from pipeline.epidemic.layout import Layout
from pipeline.epidemic.parameters import fastest_rate, scenario_blocks
from pipeline.epidemic.stratify import stratify
from pipeline.epidemic.weights import weights_of
from pipeline.model.blocks import Block, Features, Key
from pipeline.model.doses import programme_structure
from pipeline.model.measures import Measure
from pipeline.model.names import ModelNames
from pipeline.model.spec import Changes, Inputs, SpeciesPlaces
from pipeline.network import Network
from pipeline.runtime.defaults import Form
from pipeline.runtime.errors import InputError
from pipeline.runtime.progress import log
from pipeline.scenario.disease import Disease
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.seeds import with_seeds
from pipeline.scenario.spec import ScenarioSpec

_STAGES = {"S": "Susceptible", "E": "Exposed", "I": "Infectious", "R": "Recovered", "D": "Dead"}
_SEEDS, _GROWTH, _LEVELS = "disease.seeds", "disease.past_growth", "disease.contact_level"


class StagesSpec(ScenarioSpec):
    @cached_property
    def names(self) -> ModelNames:
        disease = self.scenario.disease
        steps = {name: stage.steps for name, stage in disease.stages.items()}
        stages = {n: (_STAGES.get(n, f"In {n}"), steps.get(n, 1)) for n in disease.names}
        return ModelNames(self.scenario, stages, self.scenario.variants)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self, self.scenario.disease, demographic_flows(self.scenario, self.features))

    @cached_property
    def places(self) -> SpeciesPlaces:
        layout, stages = self.layout, self.scenario.disease.names
        _, age, region = np.indices(layout.shape)
        stage = layout.by_kind([stages.index(kind.stage) for kind in layout.kinds], -1)
        status = layout.by_kind([kind.status for kind in layout.kinds], -1)
        return SpeciesPlaces(*(a.ravel() for a in np.broadcast_arrays(region, age, stage, status)))

    @cached_property
    def structure(self) -> object:
        s = self.scenario
        stages = [(e.name, e.steps, e.vaccinate, e.exits) for e in s.disease.stages.values()]
        forms: tuple[object, ...] = bool(s.disease.preset), np.ndim(s.cross_border)
        forms += (s.demography.born_into, s.strata.ages) if s.demography else ()
        return programme_structure(s), s.variants, stages, forms

    @cached_property
    def all_blocks(self) -> list[Block]:
        return scenario_blocks(self.scenario, self.names)

    @cached_property
    def needed_features(self) -> Features:
        infectious = {("infectious", name) for name in self.scenario.disease.infectious}
        return super().needed_features | infectious

    @property
    def fastest_rate(self) -> float:
        return fastest_rate(self.scenario)

    def blocks(self, of: Self) -> list[Block]:
        stages = self.scenario.disease.stages
        unused: set[Key] = {
            ("infectiousness", s) for s in stages if ("infectious", s) not in self.features
        }
        if ("season_amplitude",) not in self.features:
            unused.add(("season_peak_day",))
        return [each for each in super().blocks(of) if each.key not in unused]

    def network(self, plan: Block, form: Form = "aggregated") -> Network:
        return stratify(self, self.layout, plan, form)

    def measure(self, name: str) -> Measure:
        weights = weights_of(self.scenario, self.layout, name)
        return Measure(name, np.broadcast_to(weights, self.layout.shape).ravel())

    def initial_state(self, of: Self) -> np.ndarray:
        return self._day_zero(of.scenario, of.scenario.disease, of.scenario.susceptible)

    def inputs(self, changes: Changes) -> Inputs:
        """A fit gives seeds, past growth and contact levels as arrays by region, at every step.

        They go straight in, since loading a scenario for them would take as long as running it.
        """
        arrays = {key: value for key, value in changes.items() if isinstance(value, np.ndarray)}
        others = {key: value for key, value in changes.items() if key not in arrays}
        last = vars(self).get("_last_loaded", [None])
        if last[0] != (wanted := (others, _SEEDS in arrays)):
            other = (self._unseeded if _SEEDS in arrays else self).changed(others)
            last = vars(self)["_last_loaded"] = wanted, other.scenario, self.inputs_of(other)
        _, scenario, (values, initial) = last
        values = values.copy()
        if _LEVELS in arrays:
            values[self.columns["contact_level",]] = arrays[_LEVELS]
        if _SEEDS in arrays:
            ill = arrays[_SEEDS], arrays.get(_GROWTH)
            disease, susceptible = with_seeds(scenario.disease, scenario.susceptible, *ill)
            if susceptible.min() < 0:
                raise InputError("More people would be ill on day 0 than can be.")
            initial = self._day_zero(scenario, disease, susceptible)
        return Inputs(values, initial)

    def whole_people(self) -> np.ndarray:
        """Round by running totals, so that cases spread thinly over ages do not all vanish."""
        scenario, layout = self.scenario, self.layout
        state = self.initial_state(self).reshape(layout.shape)
        whole, kinds = np.zeros_like(state), layout.kinds
        for alike in dict.fromkeys(kind[1:] for kind in kinds):
            rows = [row for row, kind in enumerate(kinds) if kind[1:] == alike]
            running = np.floor(state[rows].reshape(-1, state.shape[2]).cumsum(axis=0) + 0.5)
            whole[rows] = np.diff(running, axis=0, prepend=0).reshape(state[rows].shape)
        infected = scenario.disease.infected
        for k, variant in enumerate(scenario.variants):
            rows = [
                row
                for row, kind in enumerate(kinds)
                if kind.variant == k and kind.stage in infected
            ]
            for j in np.flatnonzero(state[rows].any(axis=(0, 1)) & ~whole[rows].any(axis=(0, 1)))[
                :1
            ]:
                log.warning(
                    "Stochastic runs count whole people, so %s starts with no case of %s.",
                    scenario.regions[j],
                    variant,
                )
        return whole.ravel()

    @cached_property
    def _unseeded(self) -> Self:
        s = self.scenario
        disease = s.document["disease"]
        kept = {k: v for k, v in disease.items() if f"disease.{k}" not in (_SEEDS, _GROWTH)}
        return type(self)(Scenario.from_document({**s.document, "disease": kept}, s.name, [], ()))

    def _day_zero(self, of: Scenario, disease: Disease, susceptible: np.ndarray) -> np.ndarray:
        """Every stage is split alike by status."""
        split, state = self.statuses.day_zero(of), np.zeros(self.layout.shape)
        for row, (status, stage, step, variant) in enumerate(self.layout.kinds):
            if variant is None:
                state[row] = (split[status] * susceptible).T
            elif stage in disease.initial:
                state[row] = (split[status] * disease.starting_in(stage, step)[:, :, variant]).T
        return state.ravel()
