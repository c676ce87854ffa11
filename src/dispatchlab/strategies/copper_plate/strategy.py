"""When a grid is worth leaving out, and the model without it."""

from dataclasses import replace

from dispatchlab.case import Case
from dispatchlab.case.devices import in_each_period
from dispatchlab.case.features import CARRIERS, DETERMINISTIC, EFFICIENCY, LABELS, Scope, named
from dispatchlab.case.outages import outages
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.network.grid import Grid
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.options import Options
from dispatchlab.strategies.copper_plate.plate import Plate
from dispatchlab.strategies.copper_plate.rows import LineLimits
from dispatchlab.strategies.strategy import Build, Model, Strategy, Task, as_stated

SCOPE = Scope(
    "the copper plate",
    (DETERMINISTIC | CARRIERS) - named("case", "exchange_limits"),
    ignores=LABELS | EFFICIENCY,
)
# A smaller grid is solved whole as quickly.
FEWEST_LINES = 50
GRID_SLOTS = {"network", "security"}


def is_large_grid(case: Case) -> bool:
    return sum(tie.is_line for tie in case.ties) >= FEWEST_LINES


def objection(case: Case, formulation: Formulation) -> str | None:
    """Why the grid cannot be left out of this model, whoever asks."""
    if not is_large_grid(case):
        return "The case has no large grid."
    if not SCOPE.covers(case):
        return f"It cannot take {', '.join(SCOPE.unknown(case))}."
    if formulation.has_own_components or formulation.disjunction:
        return "A user's own component may need the flows, and disjunctions copy the model."
    if any(tie.reactance == 0 for tie in case.ties) and Grid(case).has_shorted_loop:
        return "Lines of reactance 0 form a loop, so injections do not determine the flows."
    has_outages = bool(outages(case).kept)
    for tie in (now for own in case.ties for now in in_each_period(own)):
        if tie.is_line and (tie.cost or (tie.forced_flow and tie.overload_price is not None)):
            return "A line has a cost, or both a forced flow and an overload price."
        if has_outages and not tie.is_line and tie.emergency_limit is not None:
            (low, high), limit = tie.limits, tie.emergency_limit
            if limit < max(high, -low):
                return "A tie that is no line has a lower limit after an outage."
    return None


def _declines(task: Task) -> str | None:
    if _names_a_network(task.options) or task.options.solver not in (None, "highs"):
        return "Whoever names a network or another solver wants to see that one at work."
    return objection(task.case, task.formulation)


def _names_a_network(options: Options) -> bool:
    given = options.formulation
    slots = {slot for slot, choice in (options.slots or {}).items() if choice is not None}
    given = PRESETS[given].formulation if isinstance(given, str) else given
    return not GRID_SLOTS.isdisjoint([*slots, *(given.choices() if given else ())])


def on_a_plate(
    inner: Build, case: Case, formulation: Formulation, every_area: bool = False
) -> Model:
    plate = Plate(case, every_area)
    model = inner(plate.case, replace(formulation, network=None, security=None))
    model.m.approximations.append(LineLimits(plate))
    # Its rows are those of the component ptdf.
    name = formulation.name.replace("angle", "ptdf")
    model.m.formulation = replace(formulation, name=name, network="ptdf")
    return model.within(lambda schedule: replace(schedule, flows=None), plate.to_whole)


def quickest(case: Case, formulation: Formulation) -> Model:
    """For work beside a solve, whose answer is the same under every network."""
    if objection(case, formulation):
        return as_stated(case, formulation)
    return on_a_plate(as_stated, case, formulation)


COPPER_PLATE = Strategy(
    name="copper-plate",
    summary="A large grid as a copper plate, plus the limits that are found to matter",
    scope=SCOPE,
    declines=_declines,
    build=on_a_plate,
)
