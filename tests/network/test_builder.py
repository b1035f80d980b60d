import numpy as np
import pytest

from pipeline import InputError, Network
from pipeline.network import TIME, Species, call, piecewise, symbol
from pipeline.network.expression import evaluate


@pytest.fixture
def sir():
    network = Network("sir", time_unit="day")
    s, i, r = network.add_species(S=990, I=10, R=0)
    beta, gamma = network.add_parameters(beta=0.3, gamma=0.1)
    living = network.add_rule("N", s + i + r)
    network.add_reaction("infection", [s, i], [i, i], mass_action=beta / living)
    network.add_reaction("recovery", [i], [r], mass_action=gamma)
    return network


def test_stoichiometry_holds_only_net_changes(sir):
    matrix = sir.stoichiometry()
    assert matrix.toarray().tolist() == [[-1, 0], [1, -1], [0, 1]]
    assert matrix.nnz == 4


def test_mass_action_multiplies_by_each_reactant(sir):
    values = {"S": 990, "I": 10, "N": 1000, "beta": 0.3, "gamma": 0.1}
    assert evaluate(sir.reactions["infection"].rate, values) == pytest.approx(2.97)
    sir.add_reaction("pairing", [symbol("I")] * 2, [], mass_action=0.5)
    assert evaluate(sir.reactions["pairing"].rate, values) == 50


def test_reactions_leave_a_boundary_species_alone(sir):
    source = sir.add(Species("source", 5, boundary=True))
    sir.add_reaction("birth", [source], [symbol("S")], rate=1)
    assert sir.stoichiometry().toarray()[:, -1].tolist() == [1, 0, 0, 0]


def test_with_values_leaves_the_original(sir):
    changed = sir.with_values({"beta": 1, "I": 2})
    assert (changed.parameter_values()[0], changed.initial_state()[1]) == (1, 2)
    assert (sir.parameter_values()[0], sir.initial_state()[1]) == (0.3, 10)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda n: n.add_parameters(S=1), "already has an element S"),
        (lambda n: n.add_rule("2x", 1), "'2x' is not an id"),
        (lambda n: n.add_rule("x", symbol("x") + 1), "x uses x"),
        (lambda n: n.add_reaction("r", [symbol("beta")], [], rate=1), "beta, not a species"),
        (lambda n: n.add_reaction("r", [], []), "either mass_action or rate"),
        (lambda n: n.add_reaction("r", [], [], rate=1, mass_action=1), "either mass_action or"),
        (lambda n: n.with_values({"N": 1}), "no parameter or species N"),
    ],
)
def test_mistakes_are_named(sir, mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(sir)


def test_expressions():
    x = symbol("x")
    late = piecewise([(x, TIME < 1), (2 * x, TIME < 2)], np.float64(3) * x)
    assert [evaluate(late, {"x": 2}, time) for time in (0, 1, 2)] == [2, 4, 6]
    assert len(sum([x] * 3000).args) == 3001
    with pytest.raises(TypeError, match="piecewise"):
        bool(x > 1)
    with pytest.raises(ValueError, match="no operation 'sqrt' of 2"):
        call("sqrt", x, x)
