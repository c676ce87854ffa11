"""A scenario's model as a block of a two-stage one, which is then scaled and refined as a whole."""

from contextlib import AbstractContextManager

import pyomo.environ as pyo

from dispatchlab.formulations.approximation import Approximation, Prices
from dispatchlab.modelling.context import Role, context


def add_scenario(m: pyo.Block, scenario: str, block: pyo.Block) -> None:
    """`m.scenario` has it by its own name, which need not suit a component."""
    name = f"scenario_{len(m.scenario) + 1}"
    m.scenario[scenario] = block
    m.add_component(name, block)
    block.total_cost.deactivate()
    for rule in context(block).rules_in(Role.BALANCE):
        context(m).rules.append(rule._replace(name=f"{name}.{rule.name}"))
    m.approximations += [_InScenario(scenario, part) for part in block.approximations]
    m.overestimate += m.probability[scenario] * block.overestimate


def shared_statuses(m: pyo.Block) -> list[str]:
    """Starts and stops follow from `on`, but sharing them too tightens the relaxation."""
    return [name for name in ("on", "start", "stop") if m.component(name) is not None]


class _InScenario(Approximation):
    def __init__(self, scenario: str, part: Approximation) -> None:
        self.scenario, self.part = scenario, part
        self.description, self.tightens_relaxation = part.description, part.tightens_relaxation

    @property
    def redispatched(self) -> bool:  # type: ignore[override]
        return self.part.redispatched

    def refine(self, m: pyo.Block, tolerance: float, prices: Prices | None) -> bool:
        """The tolerance was shared among the first stage's units, at their cost factors."""
        block = m.scenario[self.scenario]
        factor = max([1, *(max(own.cost_factor) for own in context(block).profiles.values())])
        return self.part.refine(block, tolerance * len(m.units) / len(block.units) / factor, None)

    def exact_nearby(self, m: pyo.Block) -> AbstractContextManager[object]:
        return self.part.exact_nearby(m.scenario[self.scenario])

    def was_missed(self, m: pyo.Block) -> bool:
        return self.part.was_missed(m.scenario[self.scenario])

    def has_moved(self, m: pyo.Block) -> bool:
        return self.part.has_moved(m.scenario[self.scenario])

    def needs_another_look(self, m: pyo.Block) -> bool:
        return self.part.needs_another_look(m.scenario[self.scenario])

    def late_rows(self, m: pyo.Block) -> int:
        return self.part.late_rows(m.scenario[self.scenario])

    def add_binding_rows(self, m: pyo.Block) -> None:
        self.part.add_binding_rows(m.scenario[self.scenario])

    def settle(self, m: pyo.Block) -> None:
        self.part.settle(m.scenario[self.scenario])
