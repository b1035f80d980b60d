"""Settings in, reaction network out."""
