"""A plan as parameters of a network: doses a day, or for files and splines, shares and knots."""

import numpy as np

from pipeline.model.blocks import Block, block, flow_block
from pipeline.model.spec import ModelSpec
from pipeline.network import Network
from pipeline.plans.plan import Plan, planned_doses
from pipeline.runtime.defaults import ChannelName, Form


def plan_block(spec: ModelSpec, channel: ChannelName, values: np.ndarray | float = 0.0) -> Block:
    """As runs take it."""
    names = spec.names
    if channel == "spline":
        axes = names.vaccines, names.knots, names.regions, names.ages
        return block("knot", "Logit of the share", values, *axes)
    axes = names.vaccines, names.periods, names.regions, names.ages
    return flow_block("first_doses", "First doses a day", values, *axes)


def written_plan_block(spec: ModelSpec, plan: Plan) -> Block:
    """As SBML files have it: in shares, as in the thesis, if the whole supply is sent out."""
    logistics = spec.logistics
    if plan.knots is not None:
        return plan_block(spec, "spline", plan.knots)
    doses = planned_doses(logistics, plan)
    if not logistics.programme.sends_all_supply:
        return plan_block(spec, "step", _divided(doses, np.diff(logistics.plan_edges)))
    shares = plan.shares if plan.doses is None else _divided(doses, logistics.supply)
    return block("share", "Share", shares, *plan_block(spec, "step").axes)


def network_with(spec: ModelSpec, plan: Plan, form: Form = "aggregated") -> Network:
    return spec.network(written_plan_block(spec, plan), form)


def _divided(doses: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return doses / np.where(whole > 0, whole, np.inf)[..., None, None]
