"""Vaccine statuses, and the doses, waning and changes of round that lead between them."""

from typing import NamedTuple

import numpy as np

from pipeline.model.blocks import Features
from pipeline.model.flows import Flow
from pipeline.model.measures import FIRST_DOSES, SECOND_DOSES
from pipeline.model.names import Label, ModelNames
from pipeline.plans.logistics import Logistics

WAITING = 0


class DoseResult(NamedTuple):
    """Where a dose leads the people of one status."""

    works: Flow
    fails: Flow | None  # only a last dose can, and only if the vaccine has a `take`


class Dose(NamedTuple):
    """A dose of a vaccine. A plan gives the first, and a second follows it after a fixed time."""

    vaccine: int
    follows: bool
    gives: int  # the status of those in whom it works
    results: dict[int, DoseResult]  # by each status on which it falls


class Statuses:
    """By position: the waiting, those with each dose of each vaccine, and then the others.

    Without rounds the others are one status, the unprotected, who are both `refusing` and
    `lapsed`. With rounds those are two, and before them come people who are due again while an
    `earlier` vaccine still protects them. A status that nobody could have is left out.
    """

    def __init__(self, logistics: Logistics, names: ModelNames, features: Features) -> None:
        rounds, self._finished = logistics.programme.rounds, names.finished
        vaccines, labels = range(len(names.finished)), [names.statuses[WAITING], *names.doses]
        refusers = ("refusers",) in features
        lapses = any((kind, v) in features for kind in ("take", "waning_rate") for v in vaccines)

        def add(named: Label, needed: bool) -> int:
            labels.extend([named] if needed else [])
            return len(labels) - 1 if needed else -1

        self.earlier: dict[int, int] = {}  # by vaccine
        if rounds:
            for vaccine in vaccines:
                if len(rounds) > 1 or ("due_again", vaccine) in features:
                    self.earlier[vaccine] = add(names.earlier[vaccine], True)
            self.lapsed, self.refusing = add(names.lapsed, lapses), add(names.refusing, refusers)
        else:
            self.lapsed = self.refusing = add(names.statuses[-1], lapses or refusers)
        self.labels = tuple(labels)
        self._dose_of = {status: status - 1 for status in range(1, len(names.doses) + 1)}
        self._dose_of |= {status: names.finished[v] - 1 for v, status in self.earlier.items()}

        self.doses = [dose for v in vaccines for dose in self._course(v, names, features)]
        # Each with its vaccine.
        self.waning: list[tuple[int, Flow]] = []
        for vaccine in vaccines:
            if ("waning_rate", vaccine) in features:
                self.waning.append((vaccine, _flow(names.finished[vaccine], self.lapsed)))
                if vaccine in self.earlier:
                    self.waning.append((vaccine, _flow(self.earlier[vaccine], WAITING)))
        self.new_round: list[Flow] = []
        if len(rounds) > 1:
            self.new_round = [_flow(names.finished[v], at) for v, at in self.earlier.items()]
            self.new_round += [_flow(self.lapsed, WAITING)] if lapses else []

    def _course(self, vaccine: int, names: ModelNames, features: Features) -> list[Dose]:
        started, finished = names.started[vaccine], names.finished[vaccine]

        def dose(follows: bool, gives: int, if_it_fails: dict[int, int]) -> Dose:
            count = SECOND_DOSES if follows else FIRST_DOSES
            may_fail = gives == finished and ("take", vaccine) in features
            results = {
                source: DoseResult(
                    _flow(source, gives, count), _flow(source, failed, count) if may_fail else None
                )
                for source, failed in if_it_fails.items()
            }
            return Dose(vaccine, follows, gives, results)

        if started != finished:
            first = dose(False, started, {WAITING: self.lapsed})
            return [first, dose(True, finished, {started: self.lapsed})]
        still_protected = {status: names.finished[v] for v, status in self.earlier.items()}
        return [dose(False, finished, {WAITING: self.lapsed, **still_protected})]

    @property
    def flows(self) -> list[Flow]:
        results = (result for dose in self.doses for result in dose.results.values())
        of_doses = [flow for result in results for flow in result if flow]
        return [*of_doses, *(flow for _, flow in self.waning), *self.new_round]

    def dose_of(self, status: int) -> int | None:
        """The position in `Programme.protections` of the dose that protects a status, if any."""
        return self._dose_of.get(status)

    def is_protected(self, status: int) -> bool:
        return status in self._dose_of

    def day_zero(self, logistics: Logistics) -> np.ndarray:
        """The part of each group in each status, with axes (status, region, age)."""
        programme = logistics.programme
        split = np.zeros((len(self.labels), *programme.uptake.shape))
        split[WAITING] = programme.waiting
        for at, vaccine in enumerate(programme.vaccines):
            protected = vaccine.vaccinated * vaccine.take
            if not programme.due_at_start:
                split[self._finished[at]] = protected
                if self.lapsed not in (self.refusing, -1):
                    split[self.lapsed] += vaccine.vaccinated - protected
            elif at in self.earlier:
                split[self.earlier[at]] = protected
                split[WAITING] = np.maximum(split[WAITING] - protected, 0)
        if self.refusing >= 0:
            split[self.refusing] = np.maximum(1 - split.sum(axis=0), 0)
        return split


def _flow(source: int, target: int, *counts: str) -> Flow:
    return Flow({"status": source}, {"status": target}, counts)
