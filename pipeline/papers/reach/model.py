"""The SIR-D model with two vaccines of Kim et al. 2021 (supplement, section A)."""

from pipeline.network import TIME, Expr, Network, Parameter, Species, call, number, piecewise
from pipeline.network import ontology as terms
from pipeline.network.units import COUNT, COUNT_PER_TIME, DIMENSIONLESS, DURATION, PER_TIME, Unit
from pipeline.papers.reach.scenario import ReachScenario

CITATION = (
    "Kim, Pekgün, Yıldırım and Keskinocak (2021), Resource allocation for different types of "
    "vaccines against COVID-19: tradeoffs and synergies between efficacy and reach."
)
_DAY = number(1, DURATION)


def reach_network(scenario: ReachScenario) -> Network:
    """The model at the scenario's `plan`; `high_share` and `reach_ratio` are parameters."""
    network = Network("kim2021_sird", name=f"Efficacy and reach: {scenario.name}", notes=CITATION)
    network.annotation = terms.epidemic_model(diseases=[terms.COVID_19], taxa=[terms.SARS_COV_2])
    disease, start = scenario.disease, scenario.initial

    def people(id: str, fraction: float, name: str, term: str) -> Expr:
        return network.add(Species(id, fraction * scenario.population, name, (term,)))

    def constant(id: str, value: float, unit: Unit = DIMENSIONLESS) -> Expr:
        return network.add(Parameter(id, float(value), id.replace("_", " "), unit))

    def rate(id: str) -> Expr:
        return constant(id, getattr(disease, id), PER_TIME)

    susceptible = people("susceptible", start.susceptible, "susceptible", terms.SUSCEPTIBLE)
    symptomatic = people("symptomatic", start.symptomatic, "symptomatic", terms.INFECTED)
    asymptomatic = people("asymptomatic", start.asymptomatic, "asymptomatic", terms.INFECTED)
    quarantined = people("quarantined", start.quarantined, "quarantined", terms.INFECTED)
    recovered = people("recovered", start.recovered, "recovered", terms.RECOVERED)
    dead = people("dead", start.dead, "dead", terms.DEAD)
    tally = network.add(Species("new_infections", 0.0, "infections since the start (a tally)"))

    share = constant("high_share", scenario.plan.high_share)
    ratio = constant("reach_ratio", scenario.plan.reach_ratio)
    capacity = constant("capacity", scenario.capacity, COUNT_PER_TIME)
    offered = {}
    for kind, part in (("high", share * ratio), ("low", 1 - share)):
        begins = getattr(scenario.vaccines, kind).from_day - 1
        available = constant(f"{kind}_start_time", begins, DURATION) <= TIME
        doses = piecewise([(part * capacity, available)], number(0, COUNT_PER_TIME))
        name = f"{kind}-efficacy doses on offer"
        offered[kind] = network.add_rule(f"offered_{kind}", doses, name=name, unit=COUNT_PER_TIME)

    # The paper's v is a day's doses over S. It cannot pass 1, so doses stop as S runs out.
    supply = network.add_rule("day_supply", (offered["high"] + offered["low"]) * _DAY, unit=COUNT)
    pool = call("max", susceptible, supply, number(1e-9, COUNT))
    uptake = network.add_rule("uptake", susceptible / pool, name="share of doses that are used")
    spared = constant("same_day_protection", scenario.same_day_protection) * supply / pool
    exposed = {"": susceptible * (1 - spared)}
    sources = {"": susceptible}
    for kind, doses in offered.items():
        label = f"the {kind}-efficacy vaccine"
        immune = people(f"immune_{kind}", 0, f"made immune by {label}", terms.VACCINATED)
        failed = people(f"susceptible_{kind}", 0, f"susceptible despite {label}", terms.SUSCEPTIBLE)
        efficacy = constant(f"{kind}_efficacy", getattr(scenario.vaccines, kind).efficacy)
        given = doses * uptake
        for result, target, part in (("take", immune, efficacy), ("fail", failed, 1 - efficacy)):
            network.add_reaction(
                f"{result}_{kind}",
                [susceptible],
                [target],
                rate=part * given,
                annotation=terms.VACCINATION,
            )
        exposed[f"_{kind}"] = sources[f"_{kind}"] = failed

    infectivity = constant("asymptomatic_infectivity", disease.asymptomatic_infectivity)
    force = network.add_rule(
        "force",
        constant("transmission_rate", disease.transmission, PER_TIME)
        * (symptomatic + infectivity * asymptomatic)
        / constant("population", scenario.population, COUNT),
        name="force of infection",
        unit=PER_TIME,
    )
    overt = constant("symptomatic_fraction", disease.symptomatic_fraction)
    for tag, source in sources.items():
        flow = network.add_rule(f"incidence{tag}", force * exposed[tag], unit=COUNT_PER_TIME)
        for case, part in ((symptomatic, overt), (asymptomatic, 1 - overt)):
            id = f"infection_{case.id}{tag}"
            network.add_reaction(
                id, [source], [case, tally], rate=part * flow, annotation=terms.INFECTION
            )

    death_rate = rate("death_rate")
    network.add_reaction(
        "quarantine",
        [symptomatic],
        [quarantined],
        mass_action=rate("quarantine_rate"),
        annotation=terms.TRANSITION,
    )
    for case in (symptomatic, asymptomatic, quarantined):
        recovery_rate = rate(f"{case.id}_recovery_rate")
        network.add_reaction(
            f"recovery_{case.id}",
            [case],
            [recovered],
            mass_action=recovery_rate,
            annotation=terms.RECOVERY,
        )
    for case in (symptomatic, quarantined):
        network.add_reaction(
            f"death_{case.id}", [case], [dead], mass_action=death_rate, annotation=terms.DEATH
        )
    return network
