"""From a scenario to the problem that a fit solves, and from its estimates to a scenario."""
