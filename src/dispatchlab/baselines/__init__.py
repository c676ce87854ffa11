"""The papers' own methods, in NumPy, with no Pyomo."""

from dispatchlab.baselines.arrays import composite, composite_dispatch
from dispatchlab.baselines.ccf import ccf, ccf_enumerate, ccf_paper
from dispatchlab.baselines.equal_lambda import equal_lambda
from dispatchlab.baselines.lambda_iteration import lambda_iteration
from dispatchlab.baselines.proposal import Method, Proposal
from dispatchlab.baselines.swarm import Swarm

BASELINES: dict[str, Method] = {
    "ccf": Method("Composite cost function, with limits treated exactly", ccf),
    "ccf-enumerate": Method("CCF on every combination of fuels and ranges", ccf_enumerate),
    "ccf-paper": Method("CCF with the papers' own rule for limits", ccf_paper),
    "lambda": Method("Lambda iteration, with penalty factors for losses", lambda_iteration),
    "equal-lambda": Method("Equal incremental cost across areas", equal_lambda),
    "pso": Method(
        "Particle swarm with the coal paper's parameters",
        Swarm(),
        seeded=True,
        within=Swarm().within,
    ),
}

__all__ = ["BASELINES", "Method", "Proposal", "Swarm", "composite", "composite_dispatch"]
