"""The compiler of `[sbml]`: someone's model, copied for each region and vaccine status."""
