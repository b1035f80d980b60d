"""Stochastic runs of any network: τ-leaping and exact simulation."""
