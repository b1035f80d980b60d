"""Defaults and choices that the command line and the Python functions share."""

from typing import Literal

SEED = 2021
SAMPLES = 500
FIT_DRAWS, FIT_ROUNDS = 256, 40
FORECAST_WEEKS = 4
TRUTHS = 12
UPDATE_DRAWS = 128
REPLAY_DAYS, REPLAY_DRAWS = 14, 64

EngineName = Literal["auto", "amici", "kernel"]
SbmlEngineName = Literal["auto", "roadrunner", "amici", "kernel"]
Method = Literal["ode", "tau", "ssa"]
ChannelName = Literal["step", "spline"]
# An order of ages is searched for in its own way, and gives a step plan.
SearchChannel = Literal["step", "spline", "priority"]
ConstraintName = Literal["none", "pareto", "even"]
OptimizerName = Literal["auto", "lbfgsb", "slp"]
FrontierOver = Literal["fairness", "budget", "supply"]
Form = Literal["pairwise", "aggregated"]
Risk = Literal["mean", "cvar"]
