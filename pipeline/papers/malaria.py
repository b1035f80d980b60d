"""The malaria model of Chitnis, Hyman and Cushing (2008), which the scenario `malaria` brings in.

Its ids are those of the model's entry in BioModels, so that a scenario can name either file.
"""

from pipeline.network import Network, Parameter, Species, call, piecewise, symbol
from pipeline.network.annotation import HAS_TAXON, IS_DESCRIBED_BY, IS_VERSION_OF, Annotation, Link

_NOTES = (
    "Malaria between people and mosquitoes, after Chitnis, Hyman and Cushing (2008), Determining "
    "important parameters in the spread of malaria through the sensitivity analysis of a "
    "mathematical model, Bulletin of Mathematical Biology 70, 1272-1296. Baseline_dummy_variable "
    "chooses the paper's values for low (0) or high (1) transmission."
)
# Each with its values under low and under high transmission. Rates are per day.
_VALUES = {
    "Capital_lambda_h": ("Immigrants a day", 0.041, 0.033),
    "Psi_h": ("Birth rate of people", 5.5e-5, 1.1e-4),
    "Psi_v": ("Birth rate of mosquitoes", 0.13, 0.13),
    "sigma_v": ("Bites that a mosquito wants a day", 0.33, 0.5),
    "sigma_h": ("Most bites that a person gets a day", 4.3, 19),
    "Beta_hv": ("Chance that an infectious bite infects", 0.022, 0.022),
    "Beta_vh": ("Chance that an infectious person infects a mosquito", 0.24, 0.48),
    "Beta_tilde_vh": ("Chance that a recovered person infects a mosquito", 0.024, 0.048),
    "v_h": ("Rate at which people become infectious", 0.1, 0.1),
    "v_v": ("Rate at which mosquitoes become infectious", 0.083, 0.091),
    "gamma_h": ("Recovery rate", 0.0035, 0.0035),
    "delta_h": ("Death rate from malaria", 1.8e-5, 9e-5),
    "rho_h": ("Rate at which immunity is lost", 0.0027, 5.5e-4),
    "u_1h": ("Rate at which people die or leave", 8.8e-6, 1.6e-5),
    "u_2h": ("Its rise with each person", 2e-7, 3e-7),
    "u_1v": ("Death rate of mosquitoes", 0.033, 0.033),
    "u_2v": ("Its rise with each mosquito", 4e-5, 2e-5),
}
_PEOPLE = {
    "Susceptible_Human": ("Susceptible people", 600, 500),
    "Exposed_Human": ("Exposed people", 20, 10),
    "Infected_Human": ("Infectious people", 3, 30),
    "Recovered": ("Recovered people", 0, 0),
}
_MOSQUITOES = {
    "Susceptible_Mosquito": ("Susceptible mosquitoes", 2400, 4000),
    "Exposed_Mosquito": ("Exposed mosquitoes", 30, 100),
    "Infected_Mosquito": ("Infectious mosquitoes", 5, 50),
}


def malaria_network() -> Network:
    links = (
        Link.to("doi:10.1007/s11538-008-9299-0", IS_DESCRIBED_BY),
        Link.to("doid:12365", IS_VERSION_OF),
        Link.to("taxonomy:9606", HAS_TAXON),
    )
    name, about = "Malaria (Chitnis et al. 2008)", Annotation(links)
    model = Network("chitnis2008", name=name, notes=_NOTES, annotation=about)
    is_low = call("eq", model.add(Parameter("Baseline_dummy_variable", 0, "High transmission")), 0)
    for id, (text, low, high) in (_VALUES | _PEOPLE | _MOSQUITOES).items():
        model.add(Parameter(id, low, text) if id in _VALUES else Species(id, low, text))
        if low != high:
            model.initial_assignments[id] = piecewise([(low, is_low)], high)
    p = {id: symbol(id) for id in _VALUES}
    (s, e, i, r), (s_v, e_v, i_v) = map(symbol, _PEOPLE), map(symbol, _MOSQUITOES)
    people = model.add_rule("N_h", s + e + i + r, name="People")
    mosquitoes = model.add_rule("N_v", s_v + e_v + i_v, name="Mosquitoes")
    wanted, borne = p["sigma_v"] * mosquitoes, p["sigma_h"] * people
    contact = model.add_rule(
        "bites",
        p["sigma_v"] * p["sigma_h"] / (wanted + borne),
        name="Bites a day, by one mosquito on one person",
    )
    on_people = model.add_rule(
        "lambda_h", contact * p["Beta_hv"] * i_v, name="Force of infection on people"
    )
    on_mosquitoes = model.add_rule(
        "lambda_v",
        contact * (p["Beta_vh"] * i + p["Beta_tilde_vh"] * r),
        name="Force of infection on mosquitoes",
    )
    model.add_reaction("Human_Immigration", [], [s], rate=p["Capital_lambda_h"])
    model.add_reaction("Human_Birth", [], [s], rate=p["Psi_h"] * people)
    model.add_reaction("Human_Infection", [s], [e], mass_action=on_people)
    model.add_reaction("Human_disease_progression", [e], [i], mass_action=p["v_h"])
    model.add_reaction("Human_Recovery", [i], [r], mass_action=p["gamma_h"])
    model.add_reaction("Human_Loss_of_Immunity", [r], [s], mass_action=p["rho_h"])
    model.add_reaction("Human_disease_induced_death", [i], [], mass_action=p["delta_h"])
    model.add_reaction("Mosquito_birth", [], [s_v], rate=p["Psi_v"] * mosquitoes)
    model.add_reaction("Mosquito_infection", [s_v], [e_v], mass_action=on_mosquitoes)
    model.add_reaction("Mosquito_disease_progression", [e_v], [i_v], mass_action=p["v_v"])
    for ids, kind, count in ((_PEOPLE, "h", people), (_MOSQUITOES, "v", mosquitoes)):
        dying = model.add_rule(f"f_{kind}", p[f"u_1{kind}"] + p[f"u_2{kind}"] * count)
        for id in ids:
            model.add_reaction(f"{id}_natural_death", [symbol(id)], [], mass_action=dying)
    return model
