"""From what the user asked for to a formulation with exactly the slots that the case needs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dispatchlab.case import Case, Store
from dispatchlab.case.devices import in_each_period, is_lossy, kinds_in
from dispatchlab.case.pieces import pieces
from dispatchlab.errors import InputError, UnsupportedError, suggestion
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.formulations.cost.secants import DEFAULT_SEGMENTS
from dispatchlab.formulations.emission.curves import curves_of, is_straight
from dispatchlab.formulations.formulation import Choice, Formulation
from dispatchlab.formulations.presets import PRESETS

COMMITMENT_SLOTS = ("status", "min_times", "limits", "ramping", "startup")
DISCRETE_SLOTS = {"status", "disjunction", "concave", "storage"}
PURPOSE = {
    "disjunction": "several fuels, prohibited zones or a non-convex curve",
    "cost": "a quadratic cost",
    "curves": "a convex piecewise-linear curve",
    "concave": "valve points or a concave quadratic",
    "losses": "losses",
    "network": "lines with a reactance",
    "security": "contingencies",
    "storage": "a store that may not charge and discharge at once, or a lossy tie",
    "emission": "an emission curve under a cap or a price",
    **dict.fromkeys(COMMITMENT_SLOTS, "unit commitment"),
}


def slots_needed(case: Case) -> set[str]:
    costs = [pieces(unit) for unit in case.units.values()]
    every = [piece for cost in costs for piece in cost]
    needed = {
        "disjunction": len(every) > len(costs),
        "cost": any(piece.is_quadratic for piece in every),
        "curves": any(len(cost) == 1 and cost[0].curve for cost in costs),
        "concave": any(piece.has_concave_part for piece in every),
        "losses": case.has_losses,
        "network": any(tie.is_line for tie in case.ties),
        "security": bool(case.contingencies),
        "storage": any(not store.simultaneous for store in _stores_in_each_period(case))
        or any(map(is_lossy, case.ties)),
        "emission": case.weighs_emission
        and not all(
            is_straight(curves_of(*own, cost))
            for own, cost in zip(case.units.items(), costs, strict=True)
        ),
        **dict.fromkeys(COMMITMENT_SLOTS, case.problem == "commitment"),
    }
    return {slot for slot, is_needed in needed.items() if is_needed}


def _each_scenario(case: Case) -> list[Case]:
    return [*map(case.scenario, case.scenarios)] or [case]


def _stores_in_each_period(case: Case) -> list[Store]:
    cases = _each_scenario(case)
    return [now for own in cases for s in own.storage.values() for now in in_each_period(s)]


def select(
    case: Case,
    formulation: str | Formulation | None,
    slots: Mapping[str, Choice],
    segments: int | None,
    solver_takes: set[str],
    needed: set[str],
) -> tuple[Formulation, list[str]]:
    """The formulation, and a note on each thing that was asked for and has nothing to do.

    Empty slots keep what is exact as far as the solver takes it: "QP", and "QCP" for losses.
    """
    slots = _checked(slots)
    defaults = _defaults(case, needed, solver_takes)
    base = _base(case, formulation, segments, needed, defaults)
    segments = base.segments if segments is None else segments
    if segments is not None:
        slots = _with_secants(base, slots)
    notes = _notes_on_idle_slots(case, _asked_for(formulation, base, slots) - needed)

    chosen = base.choices() | slots
    defaults |= _defaults_to_match(chosen)
    filled: dict[str, Any] = dict.fromkeys(COMPONENTS)
    filled |= {slot: (defaults | chosen)[slot] for slot in needed}
    segments = (segments or DEFAULT_SEGMENTS) if filled["cost"] == "secants" else None
    selected = replace(base, **filled, segments=segments)
    return _named_by_swaps(selected, usual=defaults | base.choices()), notes


def only_as_needed(formulation: Formulation, case: Case) -> Formulation:
    """Without the slots that this case has no use for."""
    idle: dict[str, Any] = dict.fromkeys(COMPONENTS.keys() - slots_needed(case))
    return replace(formulation, **idle, segments=None if "cost" in idle else formulation.segments)


def presets_for(case: Case) -> list[str]:
    needed = slots_needed(case)
    return [name for name, preset in PRESETS.items() if preset.about in {None, *needed}]


def _checked(slots: Mapping[str, Choice]) -> dict[str, Choice]:
    named = {slot.replace("-", "_"): choice for slot, choice in slots.items() if choice is not None}
    for slot in named.keys() - COMPONENTS.keys():
        raise InputError(f"no slot '{slot}'; {suggestion(slot, COMPONENTS)}")
    Formulation(**named)  # type: ignore[arg-type]
    return dict(named)


def _base(
    case: Case,
    formulation: str | Formulation | None,
    segments: int | None,
    needed: set[str],
    defaults: dict[str, Choice],
) -> Formulation:
    """The formulation whose slots are then swapped."""
    if isinstance(formulation, Formulation):
        return formulation
    if isinstance(formulation, str):
        return _preset(case, formulation, needed)
    if formulation is not None:
        raise InputError(f"formulation must be a name or a Formulation, not {formulation!r}")
    if segments is not None:
        return _preset(case, "linearised", needed)
    return Formulation(name=_default_name(needed, defaults))


def _with_secants(base: Formulation, slots: dict[str, Choice]) -> dict[str, Choice]:
    if slots.get("cost", "secants") != "secants":
        raise InputError("segments belong to cost=secants, and another cost was chosen")
    if base.cost == "exact":
        raise InputError("segments belong to cost=secants, and the cost is to be exact")
    return slots | {"cost": "secants"}


def _asked_for(
    formulation: str | Formulation | None, base: Formulation, slots: dict[str, Choice]
) -> set[str]:
    """The slots that the user chose. Those of a preset only come with it, secants apart."""
    if isinstance(formulation, Formulation):
        return {*slots, *formulation.choices()}
    return {*slots, "cost"} if base.cost == "secants" else set(slots)


def _notes_on_idle_slots(case: Case, idle: set[str]) -> list[str]:
    """A cost or curve slot may be idle, so that one formulation can serve a mixed set of cases."""
    notes = []
    for slot in sorted(idle):
        sentence = f"slot {slot} is for {PURPOSE[slot]}, which {case.name} does not have"
        if slot not in ("cost", "curves"):
            raise UnsupportedError(f"the {sentence}")
        notes.append(f"The {sentence}, so it changes nothing.")
    return notes


def _defaults_to_match(chosen: dict[str, Choice]) -> dict[str, Choice]:
    """One binary needs components without starts and stops, and a linear cost linear losses."""
    defaults: dict[str, Choice] = {}
    if chosen.get("status") == "one-binary":
        defaults |= PRESETS["one-binary"].formulation.choices()
    if chosen.get("cost", "exact") != "exact":
        defaults["losses"] = "tangents"
    return defaults


def _named_by_swaps(selected: Formulation, usual: dict[str, Choice]) -> Formulation:
    choices, names = selected.choices(), selected.names()
    swaps = [f"{slot}={names[slot]}" for slot in choices if choices[slot] != usual[slot]]
    return replace(selected, name=" with ".join([selected.name, *swaps]))


def _preset(case: Case, name: str, needed: set[str]) -> Formulation:
    if name not in PRESETS:
        raise InputError(f"no formulation '{name}'; {suggestion(name, PRESETS)}")
    about = PRESETS[name].about
    if about is not None and about not in needed:
        raise UnsupportedError(
            f"the formulation {name} is for {PURPOSE[about]}, which {case.name} does not have; "
            f"choose from {', '.join(presets_for(case))}"
        )
    return replace(PRESETS[name].formulation, name=name)


def _defaults(case: Case, needed: set[str], solver_takes: set[str]) -> dict[str, Choice]:
    # Chords under the losses may need binaries, so the cost must then be linear too.
    may_branch = needed & DISCRETE_SLOTS or (case.loss_b and "QCP" not in solver_takes)
    every = (
        (k, d) for own in _each_scenario(case) for k in kinds_in(own) for d in k.of(own).values()
    )
    takes = set() if may_branch or any(kind.is_discrete(d) for kind, d in every) else solver_takes
    defaults: dict[str, Choice] = {
        "disjunction": "hull",
        "cost": "exact" if "QP" in takes else "tangents",
        "curves": "incremental",
        "concave": "chords",
        "losses": "exact" if "QCP" in takes or not case.loss_b else "tangents",
        "network": "angle",
        "security": "lodf",
        "storage": "lp",
        "emission": "tangents",
    }
    return defaults | (PRESETS["tight"].formulation.choices() if "status" in needed else {})


def _default_name(needed: set[str], defaults: dict[str, Choice]) -> str:
    for slot, name in (("status", "tight"), ("disjunction", "hull"), ("network", "angle")):
        if slot in needed:
            return name
    is_exact = all(defaults[slot] == "exact" for slot in needed - {"curves", "storage"})
    return "exact" if is_exact else "tangents"
