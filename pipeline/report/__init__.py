"""Figures and HTML drawn from result objects."""
