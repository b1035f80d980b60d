"""Constrained multi-start optimisation, and the channels that describe a plan."""
