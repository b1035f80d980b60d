"""Readers of populations, contacts, deliveries, doses given and reports."""
