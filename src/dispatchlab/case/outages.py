"""Which of a case's contingencies can be studied: those that leave its grid in one piece."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from dispatchlab.case.case import Case
from dispatchlab.case.cut_sets import CutSets
from dispatchlab.case.network_rules import tie_names
from dispatchlab.errors import InputError

LEFT_OUT = "A contingency that {} is left out: {}."


class Outages(NamedTuple):
    """`kept` has each contingency's lines, by position in `case.ties`.

    The others are `splitting`, or have no line in service, which `notes` say.
    """

    kept: dict[str, tuple[int, ...]]
    splitting: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def outages(case: Case) -> Outages:
    if "_outages" not in vars(case):
        vars(case)["_outages"] = _sorted_out(case) if case.contingencies else Outages({})
    found: Outages = vars(case)["_outages"]
    return found


def refuse_splitting_outages(case: Case) -> None:
    """Such a case can be read and changed, but no schedule can be called secure against it."""
    if not (names := outages(case).splitting):
        return
    cure = "remove it from the contingencies, or add a line that holds the grid together"
    if all(case.contingencies[name] == (name,) for name in names):
        cure = "give --contingencies all, which leaves such a line out, or " + cure
    raise InputError(
        f"{case.name}: the contingency {_listed([repr(name) for name in names])} would split the "
        f"grid, and nothing is re-dispatched after an outage to balance the parts: {cure}"
    )


def with_every_outage(case: Case) -> Case:
    """Each line in service fails alone, in a contingency of its own name, beside those stated.

    A bridge, whose outage would split the grid, is left out.
    """
    names = tie_names(case.ties)
    if not (lines := [k for k, tie in enumerate(case.ties) if tie.is_line]):
        raise InputError(f"contingencies are of lines with a reactance, and {case.name} has none")
    cuts = CutSets(case.ties)
    bridges = {names[k]: None for k in lines if cuts.would_split([k])}
    every = {c: own for c, own in case.contingencies.items() if c not in bridges or own != (c,)}
    stated = set(every.values())
    for line in (names[k] for k in lines):
        if (line,) not in stated and line not in bridges:
            every[f"{line} alone" if line in every else line] = (line,)
    notes = [LEFT_OUT.format("would split the grid", _listed(list(bridges)))] if bridges else []
    return replace(case, contingencies=every, notes=tuple(dict.fromkeys([*case.notes, *notes])))


def _sorted_out(case: Case) -> Outages:
    position = {name: k for k, name in enumerate(tie_names(case.ties))}
    cuts, kept, splitting, idle = CutSets(case.ties), {}, [], []
    for name, listed in case.contingencies.items():
        lines = tuple(k for line in listed if case.ties[k := position[line]].is_line)
        if not lines:
            idle.append(name)
        elif cuts.would_split(lines):
            splitting.append(name)
        else:
            kept[name] = lines
    notes = (LEFT_OUT.format("has no line in service", _listed(idle)),) if idle else ()
    return Outages(kept, tuple(splitting), notes)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:10]) + (f" and {len(names) - 10:,} more" if len(names) > 10 else "")
