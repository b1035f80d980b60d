"""Independent tasks on local cores or a cluster, saved as they finish."""
