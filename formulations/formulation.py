"""The record that picks a component for each slot."""

from dataclasses import dataclass, field
from functools import partial
from typing import Self

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.deadline import interruptible
from dispatchlab.errors import InputError
from dispatchlab.formulations.commitment.shared import Component
from dispatchlab.formulations.components import COMPONENTS, component
from dispatchlab.formulations.cost.secants import secants
from dispatchlab.modelling.duties import require_definitions
from dispatchlab.modelling.naming import own_names

Choice = str | Component | None

MOST_SEGMENTS = 100_000


@dataclass(frozen=True, kw_only=True)
class Formulation:
    """A slot holds a component's name, or a function `(m, case)` of your own.

    An empty slot is filled to suit the case and the solver. `segments` goes with `cost="secants"`.
    """

    name: str = field(default="custom", compare=False)
    disjunction: Choice = None
    cost: Choice = None
    curves: Choice = None
    concave: Choice = None
    losses: Choice = None
    network: Choice = None
    security: Choice = None
    storage: Choice = None
    emission: Choice = None
    status: Choice = None
    min_times: Choice = None
    limits: Choice = None
    ramping: Choice = None
    startup: Choice = None
    segments: int | None = None

    def __post_init__(self) -> None:
        for slot, choice in self.choices().items():
            if not (callable(choice) or isinstance(choice, str)):
                raise InputError(f"slot {slot}: {choice!r} is neither a name nor a function")
            if isinstance(choice, str) and ":" not in choice:
                component(slot, choice)
        if self.segments is not None and self.segments not in range(1, MOST_SEGMENTS + 1):
            raise InputError(f"segments must be a whole number from 1 to {MOST_SEGMENTS:,}")

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def choices(self) -> dict[str, str | Component]:
        """The slots that are filled."""
        return {slot: getattr(self, slot) for slot in COMPONENTS if getattr(self, slot) is not None}

    def names(self) -> dict[str, str]:
        """The filled slots, with a user's function under its own name."""
        return {
            slot: choice if isinstance(choice, str) else getattr(choice, "__name__", "custom")
            for slot, choice in self.choices().items()
        }

    @property
    def has_own_components(self) -> bool:
        return any(callable(choice) or ":" in choice for choice in self.choices().values())

    def apply(self, slot: str, m: pyo.Block, case: Case) -> None:
        """Add the slot's component to the model. An empty slot has nothing to add."""
        choice = getattr(self, slot)
        add = component(slot, choice) if isinstance(choice, str) else choice
        if choice == "secants" and self.segments is not None:
            add = partial(secants, segments=int(self.segments))
        if add in COMPONENTS[slot].values():
            add(m, case)
        elif add is not None:
            with own_names(m), interruptible():
                add(m, case)
            require_definitions(m, slot, self.names()[slot])
