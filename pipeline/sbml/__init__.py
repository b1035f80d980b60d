"""Networks to and from SBML, and COMBINE archives."""
