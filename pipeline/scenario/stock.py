"""Reading what becomes of deliveries: wastage, shelf life, expiry and shared supplies."""

import math
from dataclasses import replace

from pipeline.plans.stock import Stock
from pipeline.runtime.messages import dotted, not_one_of, show
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import Quantities

STOCK_KEYS = ("wastage", "shelf_life_days", "expires")
_OF_DOSES = (*STOCK_KEYS, "supply_of", "price", "fee")


def read_stocks(read: Quantities) -> tuple[Stock, ...]:
    names = read.axes["vaccine"] or ("",)
    owners = [_owner(read, name) for name in names]
    stocks = []
    for position, name in enumerate(names):
        if owners[position] != name:
            continue
        sharing = (at for at, owner in enumerate(owners) if owner == name and at != position)
        wastage = read.number("vaccines", name, "wastage")
        if wastage == 1:
            read.complain(("vaccines", name, "wastage"), "is 1; it must be less.")
        shelf_life = read.number("vaccines", name, "shelf_life_days")
        stocks.append(Stock((position, *sharing), wastage, shelf_life, _expires(read, name)))
    return tuple(stocks)


def counts_each_dose(read: Quantities) -> bool:
    """Whether it has a key under which a plan must be free to leave doses ungiven."""
    table = read.document.get("uncertainty")
    drawn = {key.rpartition(".")[2] for key in table} if isinstance(table, dict) else set()
    given = [
        at(read.document, "vaccines", name, key)
        for name in read.axes["vaccine"] or ()
        for key in _OF_DOSES
    ]
    given += [at(read.document, "limits", key) for key in ("budget", "coverage")]
    given += [at(read.document, "limits", "campaigns") or None]
    return any(each is not None for each in given) or not drawn.isdisjoint(_OF_DOSES)


def price_of(read: Quantities, name: str) -> float:
    """A vaccine that draws on another's supply has that one's price, unless it gives its own."""
    owner = at(read.document, "vaccines", name, "supply_of")
    if at(read.document, "vaccines", name, "price") is None and isinstance(owner, str):
        # A bad price is reported with its own vaccine.
        return replace(read, problems=[]).number("vaccines", owner, "price")
    return read.number("vaccines", name, "price")


def _owner(read: Quantities, name: str) -> str:
    """The vaccine whose supply this one draws on; itself, if it has its own."""
    entry, names = at(read.document, "vaccines", name), read.axes["vaccine"] or ()
    if not (isinstance(entry, dict) and isinstance(owner := entry.get("supply_of"), str)):
        return name
    place = dotted(("vaccines", name, "supply_of"))
    if owner not in names or owner == name:
        others = [other for other in names if other != name]
        read.complain(place, f": vaccine {not_one_of(owner, others)}")
        return name
    if (further := at(read.document, "vaccines", owner, "supply_of")) is not None:
        read.complain(
            place,
            f"is {show(owner)}, which itself draws on {show(further)}. Name a vaccine "
            "that has its own supply.",
        )
        return name
    own = [key for key in ("doses_per_day", "supply_scale") if key in entry]
    own += [
        key
        for key in STOCK_KEYS
        if key in entry and entry[key] != at(read.document, "vaccines", owner, key)
    ]
    for key in own:
        read.complain(
            ("vaccines", name, key),
            f"cannot go with supply_of, as the stock is that of {show(owner)}. Set it there.",
        )
    return owner


def _expires(read: Quantities, name: str) -> float:
    day = read.number("vaccines", name, "expires")
    return math.inf if math.isnan(day) else day
