"""Scenarios and users' tables: reading, checking and the bundled examples."""
