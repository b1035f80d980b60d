import math

import libsbml
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.network import TIME, Event, Network, Species, piecewise
from pipeline.network.calculus import Values
from pipeline.network.expression import evaluate
from pipeline.runtime.errors import InputError
from pipeline.sbml.read.to_network import read_network
from pipeline.sbml.read.translate import translate
from pipeline.sbml.write.writer import write_sbml
from tests.sbml.sketch import formula, save, sketch

MODEL = """
    compartment c = 2
    species A = 10 in c concentration
    species B = 3
    species Source = 5 boundary
    species Total = 0 in c concentration
    parameter k = 0.5
    parameter twice
    parameter later
    parameter seed = 2
    function square = lambda(x, x^2)
    rule later = twice + bind
    rule twice = 2 * k
    rule Total = A + B / c
    initial B = square(seed) + twice
    reaction bind: A + A + Source -> B; k * A * c; k = 0.25
    reaction leave: B -> ; later * B
    event top_up: B > 100; A = 7; k = 0
"""


def at_start(network, time=0.0):
    values = {id: species.initial for id, species in network.species.items()}
    values |= {id: parameter.value for id, parameter in network.parameters.items()}
    for id, rule in network.rules.items():
        values[id] = evaluate(rule.expression, values, time)
    return values | {id: evaluate(r.rate, values, time) for id, r in network.reactions.items()}


@pytest.mark.parametrize("level", [(2, 1), (2, 4), (2, 5), (3, 1), (3, 2)])
def test_reads_every_level_as_amounts(tmp_path, level):
    text = MODEL
    if level == (2, 1):  # It has no initial assignments.
        text = text.replace("initial B = square(seed) + twice", "parameter z").replace(
            "B = 3", "B = 5"
        )
    network = read_network(save(tmp_path, text, level))
    assert list(network.species) == ["A", "B", "Source"]
    assert network.stoichiometry().toarray().tolist() == [[-2, 0], [1, -1], [0, 0]]
    values = at_start(network)
    assert [values[id] for id in ("A", "B", "Total", "bind", "leave")] == [20, 5, 25, 5, 30]
    assert evaluate(network.events["top_up"].assignments["A"], values) == 14


def test_overrides_come_before_initial_assignments(tmp_path):
    path = save(tmp_path, MODEL)
    values = at_start(read_network(path, {"seed": "3", "k": 1, "bind.k": 2, "c": 1}))
    assert [values[id] for id in ("A", "B", "bind")] == [10, 11, 20]
    values = at_start(read_network(path, {"B": 1, "A": 4}))
    assert [values["A"], values["B"]] == [4, 1]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sead": 1}, "Did you mean seed"),
        ({"twice": 1}, "a rule defines twice"),
        ({"k": "fast"}, "not a finite number"),
        ({"k": "nan"}, "not a finite number"),
    ],
)
def test_bad_overrides(tmp_path, overrides, message):
    with pytest.raises(InputError, match=message):
        read_network(save(tmp_path, MODEL), overrides)


def test_conversion_factors_and_named_stoichiometry(tmp_path):
    text = """
        species A = 1 factor=three
        species B = 1
        parameter three = 3
        parameter two = 2
        reaction r: A -> n B; n
        initial n = three + 2
    """
    network = read_network(save(tmp_path, text, edit=lambda m: m.setConversionFactor("two")))
    assert network.stoichiometry().toarray().tolist() == [[-3], [10]]
    assert at_start(network)["r"] == 5


def test_submodels_in_the_same_file_are_merged(tmp_path):
    inner = libsbml.readSBMLFromString(sketch("species X = 4\nreaction r: X -> ; X", (3, 1)))
    inner.enablePackage(libsbml.CompExtension.getXmlnsL3V1V1(), "comp", True)
    document = libsbml.SBMLDocument(libsbml.SBMLNamespaces(3, 1, "comp", 1))
    document.setPackageRequired("comp", True)
    document.getPlugin("comp").addModelDefinition(libsbml.ModelDefinition(inner.getModel()))
    outer = document.createModel()
    for id in ("north", "south"):
        submodel = outer.getPlugin("comp").createSubmodel()
        submodel.setId(id)
        submodel.setModelRef("sketch")
    path = tmp_path / "comp.xml"
    path.write_text(libsbml.writeSBMLToString(document))
    assert list(read_network(path).species) == ["north__X", "south__X"]

    loop = document.getPlugin("comp").getModelDefinition(0).getPlugin("comp").createSubmodel()
    loop.setId("again")
    loop.setModelRef("sketch")
    path.write_text(libsbml.writeSBMLToString(document))
    with pytest.raises(InputError, match="submodels contain themselves"):
        read_network(path)


def _delay(text):
    return lambda model: model.getEvent(0).createDelay().setMath(formula(model, text))


def _constraint(model):
    constraint = model.createConstraint()
    constraint.setMetaId("positive")
    constraint.setMath(formula(model, "X > 0"))


def _stoichiometry_math(model):
    model.getReaction(0).getReactant(0).createStoichiometryMath().setMath(formula(model, "time"))


REACTION, EVENT = "reaction r: X -> ; k", "event jab: time > 1; X = 0"


@pytest.mark.parametrize(
    ("lines", "edit", "message"),
    [
        ("rate k = 1", None, "k has a rate rule"),
        ("algebraic X^3 + X - k", None, r"algebraic rule 1 \(on X, k\) is not linear in X"),
        ("algebraic k - 1", None, "algebraic rule 1 .* does not determine one quantity"),
        ("species Y = 1\nalgebraic X - Y", None, "does not determine one quantity"),
        ("event jab: X > 1; X = 0", _delay("2"), "event jab has a delay"),
        (EVENT, _delay("X"), "event jab has a delay"),
        ("reaction r: X -> ; delay(X, 1)", None, "reaction r uses the delay function"),
        (REACTION, lambda m: m.getReaction(0).setFast(True), "reaction r is a fast reaction"),
        (REACTION, lambda m: m.getReaction(0).unsetKineticLaw(), "reaction r has no formula"),
        (REACTION, _stoichiometry_math, "reaction r has variable stoichiometry for X"),
        (REACTION, _constraint, "constraint positive is not supported"),
        ("reaction r: X -> ; K", None, "reaction r uses K, which is not defined"),
        ("reaction r: Y -> ; k", None, "reaction r lists Y"),
        ("reaction r: X -> ; f(k)", None, "function f, which is not defined"),
        ("function f = lambda(x, f(x))\nrule k = f(1)", None, "calls itself"),
        ("function f = lambda(x, x)\nrule k = f(1, 2)", None, "2 arguments, not 1"),
        ("parameter q\nrule k = q\nrule q = k", None, "form a cycle"),
        ("initial X = k\nrule k = X", None, "form a cycle"),
        ("parameter q\nreaction r: X -> ; q", None, "q has no value"),
        ("initial X = 0 / 0", None, "initial value of X is nan"),
        ("parameter X = 1", None, "two elements have the id X"),
        (f"{REACTION}\nrule X = 1", None, "conflicts with reaction r"),
        ("rule k = 1\nrule k = 2", None, "k has two rules"),
        ("rule q = 1", None, "sets q"),
    ],
)
def test_refusals_name_the_element(tmp_path, lines, edit, message):
    with pytest.raises(InputError, match=message):
        read_network(save(tmp_path, f"species X = 5\nparameter k = 1\n{lines}", (2, 4), edit))


def test_a_delay_of_zero_is_no_delay(tmp_path):
    assert "jab" in read_network(save(tmp_path, f"species X = 5\n{EVENT}", edit=_delay("0"))).events


SMOOTH = [
    *(f"{name}{h}(x)" for name in ("sin", "cos", "tan", "sec", "csc", "cot") for h in ("", "h")),
    *(f"arc{name}(x)" for name in ("sin", "cos", "tan", "cot", "sinh", "tanh", "sech", "csch")),
    *(f"arc{name}(1 / x)" for name in ("sec", "csc", "cosh", "coth")),
    *("exp(x)", "ln(x)", "log(x)", "log(3, x)", "sqrt(x)", "root(3, x)", "x^x", "abs(-x)"),
    *(
        "1 - x - (2 - x * x) + -x",
        "min(x, 2, 3)",
        "max(x, 0.1)",
        "rem(7.3, x)",
        "pi * exponentiale",
    ),
    *("quotient(7.3, x)", "ceil(x) + floor(-x)", "factorial(4)", "1.5e-3 * avogadro"),
    *("piecewise(1, x > 1, x * x, 0 < x < 1, 3)", "piecewise(x, xor(x > 0, x > 1, x > 2), 2)"),
    *("piecewise(x, implies(x > 0, x != x), 2 * x)", "piecewise(x, !(x <= 0) || false, 0)"),
]


@pytest.mark.parametrize("text", SMOOTH)
def test_operators_match_libsbml_and_slopes_match_differences(text):
    sbml = sketch(f"parameter x = 0.6\nparameter y\nrule y = {text}")
    rule, document = translate("m", sbml).rules["y"], libsbml.readSBMLFromString(sbml)
    model = document.getModel()
    expected = libsbml.SBMLTransforms.evaluateASTNode(model.getRule(0).getMath(), model)
    libsbml.SBMLTransforms.clearComponentValues(model)
    slope = Values({"x": 0.6}, {"x": np.ones(1)}).slope(rule)
    assert evaluate(rule, {"x": 0.6}) == pytest.approx(expected, rel=1e-12)
    difference = (evaluate(rule, {"x": 0.6 + 1e-6}) - evaluate(rule, {"x": 0.6 - 1e-6})) / 2e-6
    assert (0 if slope is None else slope[0]) == pytest.approx(difference, rel=1e-6)


_SIDE = st.dictionaries(st.sampled_from(["S", "I", "t"]), st.sampled_from([1, 2, 0.1]))


@given(st.lists(st.tuples(_SIDE, _SIDE), min_size=1, max_size=4), st.floats(1e-30, 1e30))
def test_what_we_write_reads_back_the_same(tmp_path_factory, sides, value):
    network = Network("written")
    s, i = network.add_species(S=value, I=math.pi)
    t = network.add(Species("t", 2, boundary=True))
    beta, _ = network.add_parameters(beta=value / 3, unused=1)
    force = network.add_rule("N", piecewise([(beta * i, TIME < 3)], value / 7) / (s + i + t))
    for index, (used, made) in enumerate(sides):
        network.add_reaction(f"r{index}", used, made, mass_action=force)
    network.add_event(Event("e", TIME >= 2, {"S": i}, persistent=False))
    back = read_network(write_sbml(network, tmp_path_factory.mktemp("back") / "model.xml"))
    assert (back.stoichiometry() != network.stoichiometry()).nnz == 0
    assert back.parameter_values().tolist() == network.parameter_values().tolist()
    assert (back.events, back.time_unit) == (network.events, "day")
    for time in (0, 5):
        assert at_start(back, time) == at_start(network, time)
