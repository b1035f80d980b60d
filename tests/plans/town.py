"""A town so small that single doses matter."""

import datetime

from pipeline import load_scenario

DOCUMENT = {
    "name": "town",
    "start": datetime.date(2027, 1, 4),
    "days": 84,
    "period_days": 7,
    "ages": {"groups": ["0-64", "65+"], "contacts": [[9, 1], [4, 3]]},
    "disease": {"r0": 1.8, "recovery_rate": 0.2, "fatality": [0.001, 0.05]},
    "variants": {"wild": {}},
    "vaccines": {
        "v": {
            "infection_protection": 0.6,
            "doses_per_day": 10,
            "second_dose": {"after_days": 21, "infection_protection": 0.9},
        }
    },
    "programme": {"uptake": 0.8, "storage": True},
    "regions": {
        "A": {"susceptible": [1000, 250], "infectious": {"wild": [3, 0]}},
        "B": {"susceptible": [600, 150], "infectious": {"wild": [1, 0]}},
    },
    "mixing": {"cross_border": 0.05},
}


def town(changes=None):
    return load_scenario(DOCUMENT, changes)
