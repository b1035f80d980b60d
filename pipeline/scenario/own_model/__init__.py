"""Reading `[sbml]`: someone's model as the disease, and what its parts are."""
