import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.engines.stochastic import ensemble
from pipeline.engines.stochastic.ensemble import sample_moments, sample_runs
from pipeline.network import TIME, Network, symbol
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.tasks.runner import Runner

WAYS = pytest.mark.parametrize("way", [{"method": "ssa"}, {"method": "tau"}, {"tau": 0.5}], ids=str)


def test_a_run_depends_only_on_the_seed_and_its_number(values, birth_death, tmp_path):
    network, times = birth_death(20, birth=1, death=0.5, crowd=1e3), [1, 5]
    many = values(network, times, samples=70)
    on_two = sample_runs(network, times, samples=37, runner=Runner(jobs=2, store=tmp_path))
    np.testing.assert_array_equal(on_two.values, many[:37])
    assert len(np.unique(many, axis=0)) == 70
    assert not (values(network, times, samples=70, seed=1) == many).all(axis=(1, 2)).any()


@pytest.mark.parametrize("samples", [1, 100])
def test_moments_are_those_of_the_runs(birth_death, runner, samples):
    network, options = birth_death(1e9, death=1e-9, crowd=5), {"samples": samples, "runner": runner}
    runs = sample_runs(
        network, [0, 4], final=[2 * symbol("other")], watched=list(network.species), **options
    )
    moments = sample_moments(network, [0, 4], **options)
    np.testing.assert_allclose(moments.mean, runs.values.mean(axis=0), rtol=1e-14)
    np.testing.assert_allclose(moments.sd, runs.values.std(axis=0, ddof=samples > 1), rtol=1e-6)
    np.testing.assert_allclose(runs.watched[[0, 2]], moments.mean, rtol=1e-14)
    np.testing.assert_array_equal(runs.final[:, 0], 2 * runs.values[:, -1, 1])


@WAYS
def test_extinction_and_zero_rates_end_cleanly(values, birth_death, way):
    assert not values(birth_death(300, death=1), [1000], samples=20, **way).any()
    assert (values(birth_death(7), [0, 1000], ["X"], samples=2, **way) == 7).all()


@WAYS
def test_a_constant_flow_stops_when_nobody_is_left(values, way):
    network = Network("doses")
    waiting, first, pairs = network.add_species(waiting=5001, first=0, pairs=0)
    network.add_reaction("dose", [waiting], [first], rate=3000)
    network.add_reaction("pair", [first, first], [pairs], rate=1e4)
    counts = values(network, np.linspace(0, 4, 5), samples=20, **way)
    assert counts.min() == 0
    assert (counts @ [1, 1, 2] == 5001).all()
    assert (counts[:, -1] == [0, 1, 2500]).all()


def test_competing_reactions_share_an_overdrawn_species_fairly(values):
    network = Network("competing")
    source, rare, common = network.add_species(source=3, rare=0, common=0)
    network.add_reaction("to_rare", [source], [rare], mass_action=2)
    network.add_reaction("to_common", [source], [common], mass_action=8)
    assert values(network, [1], ["rare"], tau=1, samples=2000).mean() == pytest.approx(
        0.6, abs=0.06
    )


@given(
    st.lists(st.sampled_from([0, 1, 3, 40, 10**6]), min_size=4, max_size=4),
    st.lists(
        st.tuples(st.permutations(range(4)), st.floats(0, 5), st.booleans()), min_size=1, max_size=6
    ),
    st.sampled_from([None, 0.1, 2.0]),
)
def test_individuals_stay_whole_and_are_conserved(tmp_path_factory, counts, moves, tau):
    network = Network("random")
    species = network.add_species(**dict(zip("ABCD", counts, strict=True)))
    for number, (order, rate, by_contact) in enumerate(moves):
        source, target, other = (species[at] for at in order[:3])
        per_head = rate * other / (sum(counts) + 1) if by_contact else rate
        network.add_reaction(f"move{number}", [source], [target], mass_action=per_head)
    runner = Runner(jobs=1, store=tmp_path_factory.mktemp("runs"))
    seen = sample_runs(network, [0.3, 2, 6], samples=8, tau=tau, runner=runner).values
    assert seen.min() >= 0
    assert not (seen % 1).any()
    assert (seen.sum(axis=2) == sum(counts)).all()


@WAYS
@pytest.mark.parametrize(
    "rate", [1 - TIME, 1 / symbol("other"), 0 * TIME + np.nan, 2.5 - symbol("X")]
)
def test_bad_rates_are_named(values, birth_death, rate, way):
    with pytest.raises(ComputationError, match="reaction immigration has the rate"):
        values(birth_death(0, immigration=rate), [50], samples=1, **way)


def test_fractions_are_named(values):
    network = Network("parts")
    network.add_species(X=1.5, Y=-2, unused=0.5)
    network.add_reaction("split", {"X": 1}, {"Y": 0.5}, rate=1)
    with pytest.raises(InputError, match=r"(?s)3 problems.*X starts at 1.5.*Y starts.*split"):
        values(network, [1])


def test_explosions_are_reported(values, birth_death):
    with pytest.raises(ComputationError, match="reaction birth takes a count past"):
        values(birth_death(10, birth=1), [100], samples=1)


def test_stiff_runs_stop_at_the_limit(values, birth_death, monkeypatch):
    monkeypatch.setattr(ensemble, "MAX_STEPS", 1000)
    with pytest.raises(ComputationError, match=r'1,000 steps.*method="ode"'):
        values(birth_death(0, death=1e4, immigration=1e9), [1], samples=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ode"}, "must be tau or ssa"),
        ({"method": "ssa", "tau": 1}, 'method="tau" only'),
        ({"tau": 0}, "above 0"),
        ({"tau": np.nan}, "above 0"),
        ({"tau": 1e-9}, "steps a run"),
        ({"samples": 0}, "from 1 to"),
        ({"seed": -1}, "must not be negative"),
        ({"times": []}, "output times"),
        ({"times": [2, 1]}, "increasing"),
        ({"times": [-1, 1]}, "not negative"),
        ({"outputs": ["Y"]}, "no species, parameter or rule Y"),
        ({"times": np.arange(1000), "samples": 10**6}, "fewer samples"),
        ({"method": "ssa", "times": [100]}, '10,000,000 events.*Use method="tau"'),
        ({"method": "ssa", "samples": 10**6}, 'method="tau", or fewer samples'),
    ],
)
def test_refusals(values, birth_death, options, message):
    with pytest.raises(InputError, match=message):
        values(birth_death(0, crowd=1e6), **{"times": [1]} | options)
