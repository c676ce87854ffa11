"""The signs that a component is in the wrong slot, which is bad input and no fault of its own."""

import re
from contextlib import suppress

from dispatchlab.case import Case
from dispatchlab.errors import InputError
from dispatchlab.modelling.duties import DutyError
from dispatchlab.referee.companions import USUAL
from dispatchlab.referee.entrant import Entrant
from dispatchlab.referee.trial import RaisedError, RefusedError, Trial


def refuse_wrong_slot(entrant: Entrant, case: Case, error: BaseException) -> None:
    """The model lacked a part that it has with a built-in component in that slot."""
    if isinstance(error, DutyError):
        raise InputError(f"{error}, or name the slot that it was written for")
    missing = re.fullmatch(r"'Model' object has no attribute '(\w+)'", str(error))
    if not (missing and isinstance(error, AttributeError)):
        return
    name, slot, place = missing[1], entrant.slot, entrant.place_of(error)
    with suppress(RaisedError, RefusedError):
        if Trial(entrant.replaced_by(USUAL[slot]), case).m.component(name) is None:
            return
        if place:
            cause = f"{place}: m.{name} does not exist yet when the slot {slot} is filled"
        else:
            cause = f"{entrant.name} does not define m.{name}, as a component for {slot} must"
        raise InputError(f"{cause}: mend that, or name the slot that it was written for")
