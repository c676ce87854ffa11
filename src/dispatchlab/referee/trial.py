"""The model of one case with the component in it, which can be held to a schedule or priced."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.errors import UnsupportedError
from dispatchlab.formulations.reserve import has_reserve
from dispatchlab.modelling.building import model_of
from dispatchlab.modelling.context import Role, context
from dispatchlab.modelling.transformation import EVERY_BLOCK, copy_values, without_disjunctions
from dispatchlab.referee.authorship import Watched
from dispatchlab.referee.entrant import Entrant
from dispatchlab.referee.warm import SECONDS_A_SOLVE, UndecidedError, WarmProgram
from dispatchlab.refinement.solution import read_schedule
from dispatchlab.solvers.catalogue import SOLVERS, is_installed, solver_for
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.compiler import NotQuadraticError, compile_model
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.request import Request

# By the name of a series: a column a period. NaN leaves a value free.
Series = Mapping[str, Floats]
# No series comes near this, and no true cost near its floor, so a model is never unbounded.
WIDE, COST_FLOOR = 1e4, -1e6
MOST_ROUNDS = 25
# What a refined approximation may still miss of one unit's cost in an hour.
REFINED_TO = 1e-4
# A nonlinear solver's point that misses a row by more than this is no evidence.
ROUGHEST = 5e-3


class RaisedError(Exception):
    """The model of `case` could not be built or refined. The cause says why."""

    def __init__(self, case: Case) -> None:
        self.case = case


class RefusedError(Exception):
    """A component has said that it does not apply to this case."""


class Point(NamedTuple):
    """A solution, and what the model charges for it. It `is_final` if nothing refines it."""

    series: dict[str, Floats]
    schedule: Schedule
    cost: float
    is_final: bool


class Trial:
    """Where it `is_free`, the model has no balance and no reserve requirement.

    Each series has columns of its own, since a status or an output may be any expression.
    The starts are a series only where it `prices_starts`.
    """

    def __init__(
        self, entrant: Entrant, case: Case, is_free: bool = False, prices_starts: bool = False
    ) -> None:
        self.case = case
        self.formulation = Watched(slot=entrant.slot, **entrant.choices_for(case))
        with _blaming_the_component(case):
            self.m = m = model_of(case, self.formulation)
            self.rows_at_first = list(
                m.component_data_objects(pyo.Constraint, None, False, EVERY_BLOCK)
            )
            for rule in context(m).rules_in(Role.BALANCE, Role.RESERVE) if is_free else ():
                m.find_component(rule.name).deactivate()
            self._add_probes(_series_of(m, prices_starts))
            self.compile()

    def _add_probes(self, series: dict[str, list[Any]]) -> None:
        m, stated = self.m, [part for parts in series.values() for part in parts]
        ends = pairwise(np.cumsum([0, *map(len, series.values())]))
        self.places = {name: slice(*own) for name, own in zip(series, ends, strict=True)}
        m.referee = block = pyo.Block()
        block.probe = pyo.Var(range(len(stated)))
        block.link = pyo.Constraint(range(len(stated)), rule=lambda b, k: b.probe[k] == stated[k])
        block.cost = pyo.Expression(expr=m.total_cost.expr)
        block.floor = pyo.Constraint(expr=block.cost + block.probe[0] >= COST_FLOOR)
        self.probes = list(block.probe.values())

    def compile(self) -> None:
        """`warm` is None for a model that is not linear."""
        self.warm: WarmProgram | None = None
        self.copy, self.pairs = without_disjunctions(self.m)
        try:
            compiled = compile_model(self.copy)
        except NotQuadraticError:
            return
        if compiled.program.kind in ("LP", "MILP"):
            columns = compiled.columns_of(self.copy.referee.probe.values())
            self.warm, self.variables = WarmProgram(compiled.program, columns), compiled.variables

    def solve(
        self,
        held: Series | None = None,
        prices: Series | None = None,
        *,
        margin: float = 0.0,
        relax: bool = False,
        until: Callable[[Point], bool] = lambda point: False,
    ) -> Point | None:
        """The least cost less what the `prices` pay, or None if the model is infeasible.

        Amounts in MW are `held` to within `margin`, and the reserve only from below.
        Approximations are refined to the end, or `until` a point will do.
        """
        lower, upper = self._bounds(held or {}, margin)
        paid = self._flat(prices or {}, 0.0)
        for _ in range(MOST_ROUNDS):
            solved = (self._linear if self.warm else self._general)(lower, upper, paid, relax)
            if solved is None:
                return None
            point = self._refined(*solved, relax)
            if point.is_final or until(point):
                break
        return point

    def load(self) -> None:
        """Give the model's variables the values of the last solution."""
        if self.warm:
            for variable, value in zip(self.variables, self._x.tolist(), strict=True):
                variable.set_value(value, skip_validation=True)
            copy_values(self.pairs)

    def _flat(self, series: Series, otherwise: float) -> Floats:
        flat = np.full(len(self.probes), otherwise)
        for name in series.keys() & self.places.keys():
            flat[self.places[name]] = series[name].ravel()
        return flat

    def _bounds(self, held: Series, margin: float) -> tuple[Floats, Floats]:
        values, margins = self._flat(held, np.nan), np.full(len(self.probes), margin)
        margins[self.places["on"]] = 0
        lower, upper = np.fmax(values - margins, -WIDE), np.fmin(values + margins, WIDE)
        upper[self.places["reserve"]] = WIDE
        return lower, upper

    def _linear(
        self, lower: Floats, upper: Floats, prices: Floats, relax: bool
    ) -> tuple[Floats, float] | None:
        assert self.warm is not None
        if (x := self.warm.solve(lower, upper, prices, relax)) is None:
            return None
        self._x, program = x, self.warm.program
        return x[self.warm.columns], float(program.cost @ x + program.constant)

    def _general(
        self, lower: Floats, upper: Floats, prices: Floats, relax: bool
    ) -> tuple[Floats, float] | None:
        m, block = self.m, self.m.referee
        for probe, low, high in zip(self.probes, lower.tolist(), upper.tolist(), strict=True):
            probe.bounds = low, high
        paid = (price * p for price, p in zip(prices.tolist(), self.probes, strict=True) if price)
        m.total_cost.expr = block.cost - sum(paid)
        # The floor would turn a convex objective into a row that is not convex.
        for with_floor in (block.floor.deactivate, block.floor.activate):
            with_floor()
            master = Master(m, relax)
            # Ipopt's optimum may be a local one, and it proves no model infeasible.
            is_global = master.kind.endswith("QCP") and is_installed("scip")
            solver = solver_for(master, SOLVERS["scip"] if is_global else None)
            outcome = solver.solve(master, Request(Clock(SECONDS_A_SOLVE), gap=1e-8))
            if outcome.status != "unbounded":
                break
        if outcome.status == "infeasible":
            return None
        if outcome.status != "solved" or outcome.x is None:
            raise UndecidedError
        master.load(outcome.x)
        rows = master.model.component_data_objects(pyo.Constraint, active=True)
        if min(min(row.lslack(), row.uslack()) for row in rows) < -ROUGHEST:
            raise UndecidedError
        return np.array([probe.value for probe in self.probes]), pyo.value(block.cost)

    def _refined(self, values: Floats, cost: float, relax: bool) -> Point:
        m, values = self.m, values.round(9) + 0.0
        periods = len(self.case.periods)
        series = {name: values[at].reshape(-1, periods) for name, at in self.places.items()}
        schedule = Schedule(series["output"], series["on"] > 0.5)
        if not (m.approximations or self.case.ties or self.case.storage):
            return Point(series, schedule, cost, True)
        self.load()
        with _blaming_the_component(self.case):
            parts = [part for part in m.approximations if part.tightens_relaxation or not relax]
            changed = [part.refine(m, REFINED_TO, None) for part in parts]
            if not relax:
                for part in m.approximations:
                    part.settle(m)
                schedule = replace(read_schedule(m), output=schedule.output, on=schedule.on)
            if any(changed):
                self.compile()
        return Point(series, schedule, cost, not any(changed))


def held_at(case: Case, schedule: Schedule) -> dict[str, Floats]:
    """The series that settle a schedule. The flows on lines follow from them."""
    held = {"on": schedule.on.astype(float), "output": schedule.output}
    if (charge := schedule.series.get("charge")) is not None:
        held |= {"charge": charge, "discharge": schedule.series["storage_output"] + charge}
    if schedule.flows is not None and case.ties:
        held["flow"] = schedule.flows[[not tie.is_line for tie in case.ties]]
    return held


def _series_of(m: pyo.Block, with_starts: bool) -> dict[str, list[Any]]:
    def of(component: Any, names: Any) -> list[Any]:
        return [component[name, t] for name in names for t in m.periods]

    series = {"on": of(m.on, m.units), "output": of(m.output, m.units)}
    if with_starts and m.component("start") is not None:
        series["start"] = of(m.start, m.units)
    series["reserve"] = [
        sum(m.reserve[g, t] for g in m.units) if has_reserve(m) else 0 for t in m.periods
    ]
    series["flow"] = of(m.flow, [k for k, tie in enumerate(m.case.ties) if not tie.is_line])
    if stores := m.case.storage:
        series |= {"charge": of(m.charge, stores), "discharge": of(m.discharge, stores)}
    return series


@contextmanager
def _blaming_the_component(case: Case) -> Iterator[None]:
    try:
        yield
    except UnsupportedError as error:
        raise RefusedError(str(error)) from error
    except (Exception, SystemExit) as error:
        raise RaisedError(case) from error
