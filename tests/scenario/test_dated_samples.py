"""Tables in layouts that were once misread, with the values that they stand for."""

import datetime
from pathlib import Path

import pytest

from pipeline.readers.reports import read_reports
from pipeline.readers.sections import TableKeys

SAMPLES = Path(__file__).parent / "dated"
MONDAY, SUNDAY = datetime.date(2027, 10, 4), datetime.date(2027, 10, 3)
TWO_AGES = {"ages": ["0-64", "65+"]}
WHOLE = (0, 56)


def read(name, series="deaths", regions=("North",), ages=(), start=MONDAY, **keys):
    frame, notes = read_reports(
        SAMPLES / f"{name}.csv",
        regions,
        ages,
        [series],
        start,
        84,
        ["beds"],
        keys=TableKeys(**keys),
    )
    return frame, "\n".join(notes)


@pytest.mark.parametrize(
    ("name", "options", "reports", "total", "span", "note"),
    [
        (
            "rolling-sum",
            {"series": "Weekly new hospital admissions", "regions": ["BE"]},
            8,
            1780,
            WHOLE,
            "sums of 7 days",
        ),
        ("rolling-sum", {"series": "admissions", "regions": ["Belgium"]}, 8, 1780, WHOLE, ""),
        ("totals-corrected", {"regions": ["North", "South"]}, 16, 32399, WHOLE, "running total"),
        ("long-cumulative", {"series": "cumulative_deaths"}, 8, 712, WHOLE, "running totals"),
        ("long-cumulative-dates", {}, 8, 712, WHOLE, "running totals"),
        ("age-total-doubled", {"regions": ["Czechia"]}, 8, 1067, WHOLE, "rows for all ages"),
        ("age-total-refused", {"regions": ["Czechia"], **TWO_AGES}, 16, 1067, WHOLE, ""),
        ("age-zero-plus", {"ages": ["0-59", "60+"]}, 16, 1063, WHOLE, ""),
        ("zero-total", {}, 8, 670, WHOLE, "taken as a blank: 2027-10-31"),
        ("missing-week", {}, 7, 1107, WHOLE, "no reports: North (2027-11-15 to 2027-11-21"),
        ("last-week-short", {}, 8, 1176, WHOLE, "incomplete; --until 2027-11-21"),
        ("no-zero-rows", {}, 8, 823, WHOLE, "line list"),
        ("no-zero-rows-ages", TWO_AGES, 16, 823, WHOLE, "line list"),
        (
            "weekly-among-zeros",
            {"regions": ["BEL"], "start": datetime.date(2027, 10, 10)},
            7,
            692,
            (1, 50),
            "",
        ),
        ("monday-dates", {}, 8, 712, WHOLE, "first day"),
        ("week-beside-week-start", {}, 8, 712, WHOLE, ""),
        ("year-and-week", {}, 8, 712, WHOLE, "ISO week"),
        ("long-week-start", {}, 8, 712, WHOLE, ""),
        ("mmwr-week-53", {"start": datetime.date(2025, 12, 7)}, 8, 712, WHOLE, "ISO 2025 has 52"),
        ("by-sex", {}, 8, 1063, WHOLE, '"sex" are added up'),
        ("by-sex", {"keep": {"Sex": "f"}}, 8, 712, WHOLE, ""),
        ("as-of", {}, 8, 712, WHOLE, "latest version"),
        ("under-five", {}, 8, 661, WHOLE, "up to 8 more"),
        ("minus-999999", {"series": "beds"}, 7, 692, (7, 56), "withheld"),
        ("blank-weekends", {}, 7, 769 - 15, (5, 54), "part weeks"),
        (
            "location-name",
            {"series": "value", "regions": ["Ohio", "Utah"], "start": SUNDAY},
            16,
            1063,
            WHOLE,
            "",
        ),
        ("unknown-age-share", TWO_AGES, 8, 1070, WHOLE, "712 of 1,070 deaths in North, or 67%"),
        ("other-place", {"places": {"North": "South"}}, 8, 351, WHOLE, ""),
    ],
)
def test_reports(name, options, reports, total, span, note):
    frame, notes = read(name, **options)
    assert (len(frame), frame.value.sum()) == (reports, total)
    assert (frame.from_day.min(), frame.to_day.max()) == span
    assert note in notes


def test_a_missing_week_does_not_lengthen_the_next():
    frame, _ = read("missing-week")
    assert frame.iloc[-1][["from_day", "to_day", "value"]].tolist() == [49, 56, 499]


def test_under_five_is_a_range():
    frame, _ = read("under-five")
    assert frame[["value", "at_most"]].to_numpy().tolist()[:3] == [[0, 4], [0, 4], [52, 52]]


def test_another_places_rows_are_refused(refusal):
    assert 'no rows for North; it has "South" under "district"' in refusal(read, "other-place")


def test_week_53_is_refused_once_the_weeks_are_said_to_be_iso(refusal):
    assert "ISO 2025 has 52 weeks" in refusal(read, "mmwr-week-53", weeks="iso")


@pytest.mark.parametrize("name", ["excess-daily", "excess-sundays"])
def test_any_column_that_is_called_cumulative(name):
    series = "excess_mortality_cumulative_absolute"
    frame, _ = read(name, series, ["Belgium"], start=datetime.date(2021, 1, 4))
    assert frame.value.tolist() == [50] * 4


@pytest.fixture
def doses(town):
    def load(name, **keys):
        people = {"susceptible": [1e6, 1e6, 1e6], "infectious": 10}
        history = {"doses": SAMPLES / name} | keys
        return town(start=MONDAY, days=84, regions={"North": people}, history=history).history

    return load


@pytest.mark.parametrize(
    ("name", "keys", "total", "until", "warning"),
    [
        ("totals-corrected-doses", {}, 182_850, 56, "running total"),
        ("totals-corrected-doses", {"counts": "running"}, 41_000, 56, "earlier doses are reduced"),
        ("dose-number", {}, 71_200, 56, "dose_number"),
        ("dose-words", {}, 17_000, 28, '"second"'),
        ("dose-columns", {}, 71_200, 56, '"doses", "second_doses" are ignored'),
        ("other-place-doses", {}, 71_200, 56, 'left out: "South"'),
        ("zero-total-doses", {}, 35_000, 49, "row 9"),
        ("hxl-row", {}, 71_200, 56, ""),
    ],
)
def test_doses_given(doses, warned, name, keys, total, until, warning):
    history = doses(f"{name}.csv", **keys)
    assert (history.doses.sum(), history.until) == (pytest.approx(total), until)
    assert warning in warned()


def test_a_formula_stored_as_0_is_refused(doses, refusal):
    assert "cell B3 has a formula that was never calculated" in refusal(doses, "uncalculated.xlsx")


@pytest.mark.parametrize(
    ("name", "by_age"),
    [
        ("adults", [200_000, 1_200_000, 800_000]),
        ("no-children", [0, 1_200_000, 800_000]),
        ("all-and-children", [200_000, 2e6 * 45 / 69, 2e6 * 24 / 69]),
    ],
)
def test_the_trackers_all_is_adults(town, name, by_age):
    scenario = town(
        {"ages.groups": ["0-17", "18-59", "60+"]},
        start=datetime.date(2021, 6, 7),
        regions={"Germany": {"susceptible": [14e6, 45e6, 24e6], "infectious": 1}},
        history={"doses": SAMPLES / f"tracker-{name}.csv"},
    )
    assert scenario.history.doses.sum(axis=(0, 1, 2)) == pytest.approx(by_age, rel=1e-4)
