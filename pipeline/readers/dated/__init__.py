"""The one model of a dated table, behind reports, doses given and deliveries.

Each column is a date, a label, a count or ignored. Each count has a span of days, and is new,
running or rolling. `table.open_table` is the way in.
"""
