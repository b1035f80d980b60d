"""Where the residents of each region make their contacts."""

from collections.abc import Sequence

from pipeline.model.builder import Builder
from pipeline.model.names import Label, label
from pipeline.network import Expr, total
from pipeline.network.units import COUNT


class Mixing:
    """The matrix m of docs/model.md, as rules. `living` are the people of each region."""

    def __init__(self, model: Builder, living: Sequence[Expr]) -> None:
        self._model, self._across = model, model.values["cross_border",]
        world = model.rule(Label("living", "Living"), total(living), COUNT)
        self._regions = range(len(living))
        self._weight = [
            model.rule(label("weight", "Share of the living", region), people / world)
            for region, people in zip(model.names.regions, living, strict=True)
        ]
        self._home = [self._add_home_share(j) for j in self._regions]

    def share(self, i: int, j: int) -> Expr:
        """The part of the contacts of a resident of `i` that are made in `j`."""
        across = self._across[i, j] if self._across.ndim else self._across.item()
        return self._home[j] if i == j else across * self._weight[j]

    def present(self, infectious: Sequence[Expr], of_all: Label) -> list[Expr]:
        """For each region, how many of all regions' `infectious` residents are met there."""
        across, regions = self._across, self._regions
        if across.ndim:
            visitors = [
                total((across[i, j] * infectious[i] for i in regions if i != j), COUNT)
                for j in regions
            ]
        else:  # one shared sum keeps the model linear in the number of regions
            everywhere = self._model.rule(of_all, total(infectious), COUNT)
            visitors = [across.item() * (everywhere - own) for own in infectious]
        return [self._home[j] * infectious[j] + self._weight[j] * visitors[j] for j in regions]

    def _add_home_share(self, i: int) -> Expr:
        if self._across.ndim:
            abroad = total(self._across[i, j] * self._weight[j] for j in self._regions if j != i)
        else:
            abroad = self._across.item() * (1 - self._weight[i])
        named = label("home", "Contacts at home", self._model.names.regions[i])
        return self._model.rule(named, 1 - abroad)
