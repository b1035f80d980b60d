"""What ids mean in a model's formulas, and the problems met while reading them."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import libsbml

from pipeline.network.calculus import ONE, ZERO, derivative
from pipeline.network.expression import Expr, symbol, total
from pipeline.network.rewriting import needed_by, symbols
from pipeline.runtime.errors import InputError
from pipeline.sbml.read.formulas import OF_A_RUN, RATE_OF, FormulaError, Formulas, TooComplex
from pipeline.sbml.read.load import raise_some
from pipeline.sbml.read.system import System, suggestion

MAX_TYPED = 10_000


class Scope:
    def __init__(self, system: System, model: Any) -> None:
        self.system = system
        self.problems: list[str] = []
        # Concentration species → its compartment.
        self.volumes: dict[str, str] = {}
        self._formulas = Formulas(model.getListOfFunctionDefinitions())
        self._taken: set[str] = set()
        self._rates: dict[str, str] = {}

    def declare(self, element: Any) -> str:
        id = element.getId()
        if id in self._taken:
            self.problems.append(f"two elements have the id {id}.")
        self._taken.add(id)
        self.system.names[id] = element.getName()
        return id

    def fresh(self, wish: str) -> str:
        """An id for something that the file leaves unnamed. Call it after every `declare`."""
        while wish in self._taken:
            wish += "_"
        self._taken.add(wish)
        return wish

    def read(self, place: str, holder: Any, local: Mapping[str, str] | None = None) -> Expr:
        """The formula that `holder` holds; if it is at fault, note the problem and go on."""
        try:
            if holder is None or not holder.isSetMath():
                raise FormulaError("has no formula")
            return self._formulas.convert(holder.getMath(), lambda id: self._find(id, local or {}))
        except FormulaError as error:
            self.problems.append(f"{place} {error}.")
            if isinstance(error, TooComplex):
                self.raise_problems()
            return ZERO

    def assigned(self, place: str, target: str, holder: Any) -> Expr:
        """The formula that sets `target`, as an amount if that is a concentration."""
        return self.as_amount(place, target, self.read(place, holder))

    def as_amount(self, place: str, target: str, value: Expr) -> Expr:
        if target not in self.system.meanings or target in self.system.reactions:
            self.problems.append(f"{place} sets {target}: not a species, parameter or compartment.")
        volume = self.volumes.get(target)
        return value * symbol(volume) if volume else value

    def parse(self, text: str, model: Any) -> Expr:
        """A user's formula. Local parameters go by REACTION_ID, or by ID where that is clear."""
        if len(text) > MAX_TYPED:
            raise InputError(f"A formula is longer than {MAX_TYPED:,} characters.")
        settings = libsbml.L3ParserSettings()
        settings.setModel(model)  # The model's ids win over built-in names such as pi.
        settings.setParseUnits(False)  # Otherwise "3 k" would be 3, in units of k.
        plain = text.isascii() and "\0" not in text
        tree = libsbml.parseL3FormulaWithSettings(text, settings) if plain else None
        if tree is None:
            cause = libsbml.getLastParseL3Error().rpartition("' at ")[2] if plain else ""
            cause = " ".join(cause.split()) or "write it in ASCII, as in 2 * k^2 <= 10"
            raise InputError(f"{text!r} is not an SBML formula: {cause}.")
        local_ids = self.system.local_ids
        uses = Counter(path.partition(".")[2] for path in local_ids)
        local = {id: id for id in local_ids.values()}
        for path, id in local_ids.items():
            if uses[name := path.partition(".")[2]] == 1 and name not in self.system.meanings:
                local[name] = id
        try:
            return self._formulas.convert(tree, lambda id: self._find(id, local), OF_A_RUN)
        except FormulaError as error:
            raise InputError(f"{self.system.source}: {text!r} {error}.") from None

    def raise_problems(self) -> None:
        raise_some(self.system.source, self.problems)

    def _find(self, id: str, local: Mapping[str, str]) -> Expr:
        plain = id.removeprefix(RATE_OF)
        if plain in local:
            return symbol(local[id]) if id == plain else ZERO
        if plain not in self.system.meanings:
            hint = suggestion(plain, self.system.meanings) if len(self.problems) < 10 else ""
            raise FormulaError(f"uses {plain}, which is not defined{hint and f' ({hint.strip()})'}")
        if id == plain:
            return self.system.meanings[id]
        return self.rate_of(plain)

    def rate_of(self, id: str) -> Expr:
        """Stands for the rate of change of what `id` means; `define_rates` gives it a rule."""
        if id not in self._rates:
            self._rates[id] = self.fresh(f"rate_of_{id}")
        return symbol(self._rates[id])

    def define_rates(self) -> None:
        """Add a rule for each rateOf, once the reactions and other rules are known."""
        system = self.system
        if not self._rates:
            return
        changes, known = system.net_changes(), dict[str, Expr | None]()

        def rate(leaf: Expr) -> Expr | None:
            id = leaf.id
            if leaf.op != "symbol":
                return ONE if leaf.op == "time" else None
            if id in system.reactions or id in self._rates.values():
                self.problems.append(f"rateOf is not supported where it needs the rate of {id}.")
            if id in known:
                return known[id]
            if id in system.rate_rules:
                return system.rate_rules[id]
            flows = [n * system.reactions[r].rate for r, n in changes.get(id, [])]
            return total(flows) if flows else None

        rules = system.ordered(system.rules)
        meanings = {name: system.meanings[id] for id, name in self._rates.items()}
        for id, rule in needed_by(rules, symbols(*meanings.values())).items():
            if (slope := derivative(rule, rate)) is not None:
                name = self.fresh(f"slope_of_{id}")
                system.rules[name], slope = slope, symbol(name)
            known[id] = slope
        for name, meaning in meanings.items():
            slope = derivative(meaning, rate)
            system.rules[name] = ZERO if slope is None else slope
