"""Small SBML models, and scenarios around them."""

from pipeline import Network, write_sbml

SIR_ROLES = {"people": ["S", "I", "R"], "infections": ["infection"], "deaths": ["death"]}


def sir(people=(9900, 100, 0), beta=0.3, gamma=0.1, mu=0.005):
    model = Network("sir")
    s, i, r, d = model.add_species(**dict(zip("SIR", people, strict=True)), D=0)
    beta, gamma, mu = model.add_parameters(beta=beta, gamma=gamma, mu=mu)
    living = model.add_rule("N", s + i + r)
    model.add_reaction("infection", [s, i], [i, i], mass_action=beta / living)
    model.add_reaction("recovery", [i], [r], mass_action=gamma)
    model.add_reaction("death", [i], [d], mass_action=mu)
    return model


def around(folder, model, roles=SIR_ROLES, **keys):
    """A scenario as a dict. `keys` replace its top-level keys."""
    file = write_sbml(model, folder / "model.xml")
    return {
        "days": 84,
        "period_days": 28,
        "sbml": {"file": str(file), **roles},
        "regions": {"A": {}},
        "vaccines": {"v": {"infection_protection": 0.8, "doses_per_day": 40}},
        **keys,
    }


def no_doses(**effects):
    return {"v": {"infection_protection": 0.8, "doses_per_day": 0, **effects}}
