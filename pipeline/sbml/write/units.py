"""The unit definitions of an SBML file."""

from pipeline.network.units import COUNT, DIMENSIONLESS, Unit
from pipeline.sbml.write.markup import element, list_of

_DAY = 86400.0
SECONDS_IN = {
    "millisecond": 0.001,
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": _DAY,
    "week": 7 * _DAY,
    "month": 365.25 / 12 * _DAY,
    "year": 365.25 * _DAY,
}


class UnitTable:
    """Names units as they are used, then defines them.

    A time unit of unknown length is written as dimensionless, not guessed.
    """

    def __init__(self, time_unit: str) -> None:
        self._seconds = SECONDS_IN.get(time_unit)
        self._time = time_unit if self._seconds else "time_unit"
        self._ids = {DIMENSIONLESS: "dimensionless", COUNT: "item"}

    def id(self, unit: Unit) -> str:
        if unit not in self._ids:
            powers = {"item": unit.item, self._time: unit.time}
            above = [_power(name, power) for name, power in powers.items() if power > 0]
            below = [f"per_{_power(name, -power)}" for name, power in powers.items() if power < 0]
            self._ids[unit] = "_".join(above + below)
        return self._ids[unit]

    def definitions(self) -> str:
        built_in = ("dimensionless", "item", "second")
        units = [(unit, id) for unit, id in sorted(self._ids.items()) if id not in built_in]
        return list_of("listOfUnitDefinitions", [self._define(*pair) for pair in units])

    def _define(self, unit: Unit, id: str) -> str:
        time_kind = "second" if self._seconds else "dimensionless"
        factors = [("item", unit.item, 1.0), (time_kind, unit.time, self._seconds or 1.0)]
        parts = [
            element("unit", kind=kind, exponent=exponent, scale=0, multiplier=multiplier)
            for kind, exponent, multiplier in factors
            if exponent
        ]
        name = id.replace("_", " ")
        return element("unitDefinition", list_of("listOfUnits", parts), id=id, name=name)


def _power(name: str, power: int) -> str:
    return name if power == 1 else f"{name}{power}"
