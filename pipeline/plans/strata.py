"""The groups of a region: its ages, each split by risk if the scenario has risks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.tables.ages import ages_making_up

NO_AGES = ("all",)


def group_label(age: str, risk: str, ages: Sequence[str]) -> str:
    """Such as "65+ high", or the risk alone where there are no `ages`."""
    return risk if tuple(ages) == NO_AGES else f"{age} {risk}"


@dataclass(frozen=True)
class Strata:
    """`labels` name the positions on the last axis of every array, youngest age first.

    Without risks, the groups are the ages.
    """

    ages: tuple[str, ...]
    risks: tuple[str, ...]
    labels: tuple[str, ...]

    @classmethod
    def of_ages(cls, ages: tuple[str, ...]) -> "Strata":
        return cls(ages, (), ages)

    @cached_property
    def age_of(self) -> np.ndarray:
        """Each group's position in `ages`."""
        return self._positions[0]

    @cached_property
    def risk_of(self) -> np.ndarray:
        """Each group's position in `risks`; 0 where there are none."""
        return self._positions[1]

    @property
    def has_ages(self) -> bool:
        return self.ages != NO_AGES

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every age, risk and group that a scenario may name."""
        return tuple(dict.fromkeys([*self.ages, *self.risks, *self.labels]))

    def mask(self, name: str) -> np.ndarray:
        """Which groups an age, a risk or a group covers. An unknown name covers none."""
        if name in self.ages:
            return self.age_of == self.ages.index(name)
        if name in self.risks:
            return self.risk_of == self.risks.index(name)
        return np.array([label == name for label in self.labels], dtype=bool)

    def covering(self, name: str) -> np.ndarray:
        """As `mask`, but a name may also be a wider band that whole ages make up, such as 0-14."""
        if name in self.names:
            return self.mask(name)
        return np.isin(self.age_of, ages_making_up(name, self.ages))

    def any_of(self, names: Sequence[str]) -> np.ndarray:
        """Which groups any of these names covers."""
        masks = [self.mask(name) for name in self.names if name in names]
        return np.any([np.zeros(len(self.labels), dtype=bool), *masks], axis=0)

    def in_brief(self, groups: Iterable[int]) -> list[str]:
        """Few names for these groups: whole ages first, then whole risks, then single groups."""
        groups = list(groups)
        if not self.risks:
            return [self.labels[group] for group in groups]
        chosen = np.isin(np.arange(len(self.labels)), groups)
        names, left = [], chosen.copy()
        for name in self.names:
            mask = self.mask(name)
            if (left & mask).any() and chosen[mask].all():
                names.append(name)
                left &= ~mask
        return names

    def columns(self) -> dict[str, np.ndarray]:
        """The `age` and `risk` of each group, as a table has them. One not in use is left out."""
        found = {"age": np.array(self.ages, dtype=object)[self.age_of]} if self.has_ages else {}
        if self.risks:
            found["risk"] = np.array(self.risks, dtype=object)[self.risk_of]
        return found

    def locate(self, ages: np.ndarray, risks: np.ndarray) -> np.ndarray:
        """The group of each pair of positions, or -1 if there is none or a position is -1."""
        groups = np.full((len(self.ages) + 1, len(self.risks or "1") + 1), -1)
        groups[self.age_of, self.risk_of] = np.arange(len(self.labels))
        return groups[ages, risks]

    def by_age(self, values: np.ndarray) -> np.ndarray:
        """Sums over each age's risks, along the last axis."""
        return values @ (self.age_of[:, None] == np.arange(len(self.ages)))

    @cached_property
    def _positions(self) -> np.ndarray:
        if not self.risks:
            return np.array([range(len(self.labels)), [0] * len(self.labels)])
        pairs = {
            group_label(age, risk, self.ages): (a, r)
            for a, age in enumerate(self.ages)
            for r, risk in enumerate(self.risks)
        }
        return np.array([pairs[label] for label in self.labels], dtype=int).reshape(-1, 2).T
