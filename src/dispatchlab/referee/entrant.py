"""The component on trial, with its slot and its companions."""

import inspect
import traceback
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from dispatchlab.case import Case
from dispatchlab.errors import InputError, suggestion
from dispatchlab.formulations.commitment.shared import Component
from dispatchlab.formulations.components import COMPONENTS, component
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.formulations.selection import slots_needed
from dispatchlab.modelling.model import new_model
from dispatchlab.modelling.quiet import quiet_pyomo
from dispatchlab.referee.companions import BESIDE, ON_ALONE, USUAL

Choices = Mapping[str, str | Component]


@dataclass(frozen=True)
class Entrant:
    """`choices` fills every slot, with each file already loaded. `names` is how they were given."""

    slot: str
    choices: Choices
    names: Mapping[str, str]

    @property
    def name(self) -> str:
        return self.names[self.slot]

    def choices_for(self, case: Case) -> dict[str, Any]:
        return {slot: self.choices[slot] for slot in slots_needed(case)}

    def own_companions(self) -> list[str]:
        """Those that the user wrote, as they were named."""
        others = (slot for slot in self.names if slot != self.slot)
        return [self.names[slot] for slot in others if callable(self.choices[slot])]

    def replaced_by(self, name: str) -> Self:
        """A built-in component beside the same companions."""
        swap = {self.slot: name}
        return replace(self, choices={**self.choices, **swap}, names={**self.names, **swap})

    def place_of(self, error: BaseException) -> str | None:
        """The last line in the component's own file that led to the error."""
        choice = self.choices[self.slot]
        function = component(self.slot, choice) if isinstance(choice, str) else choice
        code = getattr(inspect.unwrap(getattr(function, "func", function)), "__code__", None)
        return _place(error, code.co_filename) if code else None


def slot_of(choice: object, slot: object) -> str:
    """A built-in component that only one slot has needs none to be named."""
    if not (callable(choice) or isinstance(choice, str)):
        raise InputError(
            f"the component must be a function, file.py:function or a name, not {choice!r}"
        )
    if slot is not None:
        return _known(slot)
    owners = [slot for slot in COMPONENTS if isinstance(choice, str) and choice in COMPONENTS[slot]]
    if len(owners) != 1:
        raise InputError(
            f"name the slot that {_name(choice)} is for, as in --slot {[*owners, 'ramping'][0]}: "
            f"choose from {', '.join(owners or COMPONENTS)}"
        )
    return owners[0]


def enter(
    choice: str | Component,
    slot: str,
    formulation: str | Formulation | None,
    slots: Choices | None,
    samples: list[Case],
) -> Entrant:
    """`samples` show which other slots the cases have a use for."""
    if not isinstance(slots, Mapping | None):
        raise InputError(f"slots must be a mapping from slots to components, not {slots!r}")
    others = set().union(*map(slots_needed, samples)) - {slot}
    swaps = {_known(key): value for key, value in (slots or {}).items()}
    for idle in sorted(swaps.keys() - others):
        cause = "is the one on trial" if idle == slot else f"has no use in the cases for {slot}"
        raise InputError(f"the slot {idle} {cause}: leave it out of the companions")
    base = _choices_of(formulation)
    if formulation is not None and not base.keys() & others:
        raise InputError(f"the formulation fills no other slot of the cases for {slot}: omit it")
    given = {**base, **swaps, slot: choice}
    loaded = {key: _loaded(key, value) for key, value in given.items()}
    usual = USUAL if _has_starts(loaded.get("status"), samples) else USUAL | ON_ALONE
    usual = usual | BESIDE.get(slot, {})
    names = {key: _name(value) for key, value in {**usual, **given}.items()}
    return Entrant(slot, {**usual, **loaded}, {k: names[k] for k in names if k in {slot, *others}})


def _known(slot: object) -> str:
    if (name := str(slot).replace("-", "_")) not in COMPONENTS:
        raise InputError(f"no slot '{slot}'; {suggestion(name, COMPONENTS)}")
    return name


def _name(choice: object) -> str:
    return choice if isinstance(choice, str) else getattr(choice, "__name__", "custom")


def _choices_of(formulation: object) -> Choices:
    if formulation is None:
        return {}
    if isinstance(formulation, Formulation):
        return formulation.choices()
    if not isinstance(formulation, str) or formulation not in PRESETS:
        raise InputError(f"no formulation {formulation!r}; {suggestion(str(formulation), PRESETS)}")
    return PRESETS[formulation].formulation.choices()


def _loaded(slot: str, choice: str | Component) -> str | Component:
    """A built-in component keeps its name, by which the model may know it."""
    Formulation(**{slot: choice})  # type: ignore[arg-type]
    if isinstance(choice, str) and choice in COMPONENTS[slot]:
        return choice
    try:
        function = component(slot, choice) if isinstance(choice, str) else choice
    except InputError as error:
        if isinstance(error.__cause__, OSError | AttributeError):
            raise InputError(f"{error}; give the file's path and the function's name") from None
        raise
    except (Exception, SystemExit) as error:
        place = _place(error, str(choice).rpartition(":")[0])
        raise InputError(
            f"{place or choice}: loading it raises {type(error).__name__}: {error}; mend that, or "
            'move what the file runs under if __name__ == "__main__"'
        ) from None
    try:
        inspect.signature(function).bind("m", "case")
    except (TypeError, ValueError):
        raise InputError(
            f"{_name(choice)} is no component: it must take two arguments, the model and the case"
        ) from None
    return function


def _place(error: BaseException, file: str) -> str | None:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if Path(frame.filename).resolve() == Path(file).resolve()]
    return f"{Path(file).name}, line {own[-1].lineno}" if own else None


def _has_starts(status: str | Component | None, samples: list[Case]) -> bool:
    if status is None:
        return True
    formulation = Formulation(status=status)
    for case in samples:
        # A status that raises is reported when its turn comes.
        with suppress(Exception), quiet_pyomo():
            formulation.apply("status", m := new_model(case, formulation), case)
            return m.component("start") is not None
    return True
