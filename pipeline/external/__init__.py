"""Other people's SBML: running it, optimising it, and making it the disease of a scenario."""
