"""The strategy: which cases it takes, and which search suits a model."""

from dispatchlab.case.features import DETERMINISTIC, EFFICIENCY, LABELS, Scope
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.reduced_network import reduced_network
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.lp_guided.layout import layout_of
from dispatchlab.strategies.lp_guided.neighbourhoods import Search
from dispatchlab.strategies.lp_guided.on_a_grid import GridSearch
from dispatchlab.strategies.lp_guided.pockets import Pockets
from dispatchlab.strategies.strategy import Strategy, Task

SCOPE = Scope("the guided search", DETERMINISTIC, ignores=LABELS | EFFICIENCY)


def _declines(task: Task) -> str | None:
    return None if task.case.problem == "commitment" else "A dispatch has no statuses."


def guided_search(master: Master, request: Request) -> Outcome:
    m, compiled = master.model, master.compiled
    assert compiled is not None
    layout = layout_of(m, compiled)
    if (network := reduced_network(m)) is None:
        return Search(compiled.program, layout, request).run()
    return GridSearch(
        compiled.program, layout, request, Pockets(m, compiled, layout, network)
    ).run()


LP_GUIDED = Strategy(
    name="lp-guided",
    summary="Diving and neighbourhood search from the LP, before branch and bound, for commitment",
    scope=SCOPE,
    declines=_declines,
    search=guided_search,
)
