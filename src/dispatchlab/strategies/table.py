"""Every strategy, in the order in which the driver turns to them."""

from dispatchlab.errors import InputError, suggestion
from dispatchlab.options import Options
from dispatchlab.strategies.benders.search import BENDERS
from dispatchlab.strategies.clusters import CLUSTERS
from dispatchlab.strategies.copper_plate.strategy import COPPER_PLATE
from dispatchlab.strategies.lagrangian_dual.strategy import LAGRANGIAN_DUAL
from dispatchlab.strategies.lp_guided.search import LP_GUIDED
from dispatchlab.strategies.nonconvex.strategy import NONCONVEX
from dispatchlab.strategies.strategy import Strategy
from dispatchlab.strategies.unit_order import UNIT_ORDER

WHOLE_MODEL = Strategy(
    name="whole-model",
    summary="The case's own model, refined until the gap is proven. It cannot be turned off",
    scope=None,
)
# Each run has its turn. The whole model gets every build, and the first search, that take it.
STRATEGIES = [
    LAGRANGIAN_DUAL,
    NONCONVEX,
    COPPER_PLATE,
    CLUSTERS,
    UNIT_ORDER,
    WHOLE_MODEL,
    LP_GUIDED,
    BENDERS,
]


def enabled(options: Options) -> list[Strategy]:
    optional = [strategy.name for strategy in STRATEGIES if strategy is not WHOLE_MODEL]
    for name in options.without:
        if name == WHOLE_MODEL.name:
            raise InputError(f"{name} cannot be turned off, as it finishes what the others leave")
        if name not in optional:
            raise InputError(f"no strategy '{name}'; {suggestion(name, optional)}")
    turned_off = optional if options.plain else options.without
    return [strategy for strategy in STRATEGIES if strategy.name not in turned_off]
