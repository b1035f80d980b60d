"""Libraries that share a process with ours, or open our files. A crash must not end the tests."""

import subprocess
import sys

import numpy as np
import pytest

from pipeline import Network, build_network, read_network, write_sbml
from pipeline.network import TIME, Parameter, number, piecewise, symbol, total
from pipeline.network.rewriting import needed_by
from pipeline.network.units import COUNT, COUNT_PER_TIME, DURATION, PER_TIME
from pipeline.sbml.read.formulas import checked_size
from pipeline.sbml.write.short_formulas import MAX_SIZE
from tests.sbml.sketch import save
from tests.sbml.written import complaints, our_amounts


def printed_by(program, *arguments):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_libsedml_may_be_imported_after_libsbml(tmp_path):
    lines = "species X = 8\nfunction f = lambda(x, 2 * x)\nreaction r: X -> ; f(X) - X"
    program = """if True:
        import sys, libsbml, libsedml
        from pipeline.network.expression import evaluate
        from pipeline.sbml.read.source import read_source
        from pipeline.sbml.read.translate import translate
        system = translate(*read_source(sys.argv[1]), asked=["f(X)^2"])
        values = system.initial_values()
        print(evaluate(system.reactions["r"].rate, values), evaluate(system.asked[0], values))
        print(libsedml.formulaToL3String(libsedml.parseL3Formula("1+x")))
    """
    assert printed_by(program, save(tmp_path, lines)).splitlines() == ["8.0 256.0", "1 + x"]


def test_long_formulas_are_written_in_short_parts_with_the_same_values_and_units(tmp_path):
    network = Network("long")
    (people,) = network.add_species(X=3)
    rates = [network.add(Parameter(f"k{at}", at / 7, unit=PER_TIME)) for at in range(120)]
    pieces = [(k * people, number(at, DURATION) > TIME) for at, k in enumerate(rates)]
    timetable = network.add_rule("flow", piecewise(pieces, rates[1] * people), unit=COUNT_PER_TIME)
    spread = total(k * people**2 for k in rates) / number(5, COUNT)
    network.add_reaction("r", [people], [], rate=timetable + spread)
    path = write_sbml(network, tmp_path / "long.xml")
    assert complaints(path.read_text()) == []
    back = read_network(path)
    assert not back.events
    assert max(checked_size(formula) for _, formula in back.formulas()) <= MAX_SIZE
    for time in np.arange(0, 125, 3.5):
        ours, theirs = (each.rates(network.values_at_start(), time) for each in (network, back))
        assert theirs == pytest.approx(ours, rel=1e-13)


def test_copasi_opens_the_campaigns_long_timetables(tmp_path):
    """It aborted on them. The reactions are left out, as loading those takes it ten seconds."""
    whole, network = build_network("campaign"), Network("timetables")
    network.parameters = whole.parameters
    rules = {id: rule.expression for id, rule in whole.rules.items()}
    doses = [id for id in rules if id.startswith("doses_")]
    network.rules = {id: whole.rules[id] for id in needed_by(rules, doses)}
    given = network.add_species(given=0)
    network.add_reaction("dose", [], given, rate=total(map(symbol, doses)))
    program = """if True:
        import sys, basico
        basico.load_model(sys.argv[1])
        print(basico.run_time_course(duration=210, intervals=1, use_sbml_id=True)["given"].iloc[-1])
    """
    theirs = float(printed_by(program, write_sbml(network, tmp_path / "timetables.xml")))
    assert theirs == pytest.approx(our_amounts(network, [210])[0, 0], rel=1e-5)
