"""The keys of a scenario that concern table files."""

from pipeline.readers.sections import TableKeys
from pipeline.runtime.keys import KeyPath

REGIONAL: list[KeyPath] = [
    ("disease", "contact_level"),
    ("disease", "seeds"),
    ("disease", "past_growth"),
    ("limits", "floor"),
    ("limits", "capacity"),
]
CONTACTS, CROSS_BORDER = ("ages", "contacts"), ("mixing", "cross_border")
POPULATION, DOSES_GIVEN = ("ages", "population"), ("history", "doses")
DRAWS, REPORTS = ("uncertainty", "draws"), ("fit", "data")
# Keys whose value may be a table's path, and keys that only say how to read tables.
MODEL = ("sbml", "file")
TABLE_KEYS = (MODEL, ("regions",), CONTACTS, CROSS_BORDER, *REGIONAL, DOSES_GIVEN, DRAWS)
READING_KEYS = (
    *(("supply",), POPULATION, ("ages", "population_unit"), ("ages", "contact_bands")),
    *(("history", key) for key in ("products", "cumulative", *TableKeys.model_fields)),
)


def names_table(key: KeyPath) -> bool:
    """Whether a table's path may stand at `key`."""
    by_region = len(key) == 3 and key[:2] in (CONTACTS, POPULATION)
    return by_region or key in (*TABLE_KEYS, POPULATION, REPORTS, ("supply", "deliveries"))
