"""Printed values are from Tables 3 and 4 and section 6.2 of Duijzer et al. 2016."""

import numpy as np
import pandas as pd
import pytest
import roadrunner

from pipeline.papers.coverage.model import (
    AGES,
    CONTACT_RATES,
    SIZES,
    age_sir_network,
    case_study_matrix,
)
from pipeline.papers.coverage.study import coverage
from pipeline.runtime.errors import InputError
from pipeline.sbml.write.writer import to_sbml

GROUPS = pd.DataFrame({"name": AGES, "size": SIZES})
PRINTED = case_study_matrix()
# Coverage by age, then herd effect and doses in millions.
TABLES_3_AND_4 = {
    "optimal": [0, 0.515, 0.862, 0.791, 0, 0, 8.705, 5.908],
    "pro-rata": [0.530] * 6 + [6.867, 7.746],
    "greedy": [1, 1, 1, 0.635, 0, 0, 7.563, 7.050],
    "highest-risk": [0, 0.124, 1, 1, 0, 0, 7.957, 6.656],
    "most-infections": [0, 0.022, 1, 1, 1, 1, 2.297, 12.316],
}


def test_the_mistyped_matrix_gives_tables_3_and_4():
    result = coverage(GROUPS, case_study_matrix(mistyped=True))
    assert result.r0 == pytest.approx(2.128, abs=5e-4)
    assert (result.status, result.lower_bound) == ("best-found", None)
    for scheme, printed in TABLES_3_AND_4.items():
        totals = result.schemes.loc[scheme, ["herd_effect", "doses"]] / 1e6
        assert [*result.coverages[scheme], *totals] == pytest.approx(printed, abs=5e-4)


def test_the_mistyped_matrix_gives_the_papers_faster_recovery():
    result = coverage(GROUPS, case_study_matrix(True, recovery_rate=0.3), starts=2)
    assert list(result.coverage) == pytest.approx([0, 0.4905, 0.8545, 0.7297, 0, 0], abs=1e-4)


def test_the_printed_matrix_is_proved_to_a_dose():
    result = coverage(GROUPS, PRINTED)
    assert (result.status, result.r_effective) == ("optimal", pytest.approx(1, abs=1e-9))
    assert result.r0 == pytest.approx(1.998, abs=5e-4)
    assert list(result.coverage) == pytest.approx([0, 0.4594, 0.6743, 0.8371, 0.0047, 0], abs=5e-5)
    assert result.doses == pytest.approx(5.7695e6, abs=50)
    assert 0 <= result.doses - result.lower_bound < 1
    assert result.schemes.loc["pro-rata", "doses"] == pytest.approx(7.299e6, abs=500)
    rounded = coverage(GROUPS, PRINTED.round(4))
    assert 0 <= rounded.doses - rounded.lower_bound < 1


def test_final_sizes_match_roadrunner_on_the_sbml():
    given, efficacy = np.linspace(0.5, 0, 6), 0.8
    matrix = case_study_matrix(mistyped=True)
    result = coverage(GROUPS.assign(coverage=given), matrix, efficacy=efficacy, starts=1)
    network = age_sir_network(AGES, SIZES, matrix, protected=efficacy * given, infected=1e-9)
    judge = roadrunner.RoadRunner(to_sbml(network))
    judge.integrator.relative_tolerance = 1e-10
    recovered = judge.simulate(0, 1000, 11, [f"recovered_{k}" for k in range(1, 7)])[-1]
    assert list(result.final_sizes["given"]) == pytest.approx(recovered / SIZES, abs=1e-6)


@pytest.mark.parametrize(
    ("entries", "matrix"),
    [("person", PRINTED * 7), ("case", PRINTED.T), ("pair", CONTACT_RATES)],
)
def test_every_layout_of_one_matrix_gives_one_result(entries, matrix, caplog):
    expected = coverage(GROUPS, PRINTED)
    found = coverage(GROUPS, contacts=matrix, r0=expected.r0, entries=entries)
    pd.testing.assert_frame_equal(found.groups, expected.groups)
    pd.testing.assert_frame_equal(found.coverages, expected.coverages, atol=1e-6)
    assert not caplog.text
    coverage(GROUPS, contacts=matrix, r0=2)
    assert (f"only if it is read with entries = {entries}" in caplog.text) == (entries != "person")


def test_the_objectives_differ_when_efficacies_do():
    groups = pd.DataFrame({"name": ["a", "b"], "size": [100, 120], "efficacy": [0.6, 1]})
    matrix = np.full((2, 2), 0.7)  # R = 0.7 · (2 − 0.6·f_a − f_b)
    needed = 2 - 1 / 0.7
    doses, herd = (coverage(groups, matrix, objective=aim) for aim in ("doses", "herd-effect"))
    assert list(doses.coverage) == pytest.approx([0, needed])
    assert list(herd.coverage) == pytest.approx([needed / 0.6, 0])
    assert herd.herd_effect == pytest.approx(220 - 100 * needed) == herd.herd_effect_bound
    assert herd.lower_bound is None


def test_one_efficacy_only_rescales_the_optimum():
    perfect, weaker = (coverage(GROUPS, PRINTED, efficacy=e) for e in (1, 0.9))
    assert list(0.9 * weaker.coverage) == pytest.approx(list(perfect.coverage), abs=1e-6)


@pytest.mark.parametrize("matrix", [PRINTED / 2, np.zeros((6, 6)), np.eye(6)])
def test_no_vaccine_is_needed_up_to_an_r0_of_1(matrix):
    result = coverage(GROUPS, matrix)
    assert (result.status, result.doses, result.lower_bound) == ("not-needed", 0, 0)
    assert not result.coverages.to_numpy().any()
    assert result.herd_effect == SIZES.sum()


@pytest.mark.parametrize("r0", [4 - 1e-14, 4, 4 + 1e-14])
def test_a_weak_vaccine_is_called_so(caplog, r0):
    result = coverage(GROUPS, contacts=PRINTED, r0=r0, efficacy=0.5)
    assert (result.status, result.lower_bound) == ("unreachable", None)
    assert result.r_effective == pytest.approx(2)
    assert "too weak" in caplog.text
    assert "efficacy of 0.75 in every group" in result.statement
    assert coverage(GROUPS, contacts=PRINTED, r0=r0, efficacy=0.75).status != "unreachable"


def test_groups_that_are_alike_are_served_in_their_order():
    groups = pd.DataFrame({"name": list("abcde"), "size": 1000})
    matrix = 0.3 + np.diag(0.4 + 1e-15 * np.arange(5))
    for scheme in ("greedy", "highest-risk", "most-infections"):
        served = coverage(groups, matrix).coverages[scheme]
        assert served.is_monotonic_decreasing and served["a"] == 1 and served["e"] == 0, scheme


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Give either"),
        ({"next_generation": PRINTED, "contacts": PRINTED}, "Give either"),
        ({"contacts": PRINTED}, "add r0"),
        ({"contacts": PRINTED, "r0": np.nan}, "r0 is nan"),
        ({"contacts": np.zeros((6, 6)), "r0": 2}, "no chain of contacts"),
        ({"next_generation": -PRINTED}, "row 1: column 1 is -0.516"),
        ({"next_generation": PRINTED[:5]}, "must be square"),
        ({"next_generation": np.ones((2, 2))}, "must be 6 × 6"),
        ({"next_generation": PRINTED * 1e6}, "use contacts"),
        ({"next_generation": PRINTED, "efficacy": 90}, "between 0 and 1"),
        ({"next_generation": PRINTED, "objective": "dose"}, 'Did you mean "doses"'),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        coverage(GROUPS, **arguments)


def test_a_blank_efficacy_is_not_silently_perfect(caplog):
    result = coverage(GROUPS.assign(efficacy=[None, *[0.9] * 5]), PRINTED)
    assert list(result.groups["efficacy"]) == [1, *[0.9] * 5]
    assert "blank efficacies count as 1" in caplog.text
