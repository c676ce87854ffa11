"""The options of a solve, checked once."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from math import inf
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypedDict, get_args

from dispatchlab.errors import InputError, suggestion

if TYPE_CHECKING:
    from dispatchlab.formulations.formulation import Choice, Formulation

Progress = Callable[[float, float | None, float | None], None]
Goal = Literal["cost", "emission"]
WindowBound = Literal["relaxed", "integer", "none"]
Pricing = Literal["fixed", "relaxed", "convex-hull"]
# A baseline's name, "file.py:function", or a function of a case, a seed and an evaluator.
MethodChoice = str | Callable[..., Any]
OptionValue = str | bool | int | float

MODEL_OPTIONS = ("formulation", "slots", "segments")
# Solvers work to tolerances, so no smaller gap can be told from this one.
SMALLEST_GAP = 1e-9


class SolveOptions(TypedDict, total=False):
    """The keywords of `solve`, for type checkers."""

    formulation: "str | Formulation | None"
    slots: "Mapping[str, Choice] | None"
    segments: int | None
    solver: str | None
    method: MethodChoice | None
    max_evaluations: int | None
    relax: bool
    gap: float
    time_limit: float
    threads: int | None
    seed: int | None
    plain: bool
    without: Collection[str]
    efficiency: bool
    progress: Progress | None
    solver_options: Mapping[str, OptionValue] | None
    log: bool
    start: Any
    minimise: Goal
    window: float | None
    step: float | None
    window_bound: WindowBound | None
    checkpoint: str | PathLike[str] | None
    on_window: Callable[[str], None] | None
    pricing: Pricing | None


@dataclass(frozen=True, kw_only=True)
class Options:
    formulation: "str | Formulation | None" = None
    slots: "Mapping[str, Choice] | None" = None
    segments: int | None = None
    solver: str | None = None
    method: MethodChoice | None = None
    max_evaluations: int | None = None
    relax: bool = False
    gap: float = 1e-6
    time_limit: float = 300.0
    threads: int | None = None
    seed: int | None = None
    plain: bool = False
    without: Collection[str] = ()
    efficiency: bool = False
    progress: Progress | None = field(default=None, compare=False)
    solver_options: Mapping[str, OptionValue] | None = None
    log: bool = False
    minimise: Goal = "cost"
    window: float | None = None
    step: float | None = None
    window_bound: WindowBound | None = None
    checkpoint: str | PathLike[str] | None = None
    on_window: Callable[[str], None] | None = field(default=None, compare=False)
    pricing: Pricing | None = None
    # Anything that the verifier takes, until `solve` has read it as a Schedule.
    start: Any = field(default=None, compare=False)

    def __post_init__(self) -> None:
        rules = {
            "gap": (Real, lambda gap: 0 <= gap < 1, "a fraction from 0 to below 1, as 0.01 for 1%"),
            "time_limit": (Real, lambda seconds: seconds > 0, "a positive number of seconds"),
            "threads": (Integral, lambda n: 1 <= n <= 1024, "a whole number from 1 to 1024"),
            "seed": (Integral, lambda n: 0 <= n < 2**31, "a whole number from 0 to 2147483647"),
            "segments": (Integral, lambda n: n >= 1, "a whole number, at least 1"),
            "max_evaluations": (Integral, _is_count, "a whole number, at least 1"),
            "window": (Real, _is_hours, "a positive number of hours"),
            "step": (Real, _is_hours, "a positive number of hours"),
            "window_bound": (str, get_args(WindowBound).__contains__, "relaxed, integer or none"),
        }
        kinds: dict[str, tuple[Any, str]] = {
            "slots": (Mapping, "a mapping from slots to components"),
            "solver_options": (Mapping, "a mapping from the solver's options to their values"),
            "progress": (Callable, "a function of seconds, cost and bound"),
            "checkpoint": (str | PathLike, "a folder"),
            "on_window": (Callable, "a function of a line of text"),
            "solver": (str, "a name"),
            "method": ((str, Callable), "a name, or a function of case, seed and evaluate"),
            **dict.fromkeys(("relax", "plain", "efficiency", "log"), (bool, "True or False")),
        }
        faults = [
            f"{name} must be {wanted}, not {value!r}"
            for name, (kind, wanted) in kinds.items()
            if (value := getattr(self, name)) is not None and not isinstance(value, kind)
        ]
        faults += [
            f"{name} must be {wanted}, not {value!r}"
            for name, (kind, holds, wanted) in rules.items()
            if (value := getattr(self, name)) is not None or name in ("gap", "time_limit")
            if not (isinstance(value, kind) and holds(value))
        ]
        faults += [
            f"the solver option {name!r} needs a name, and text, a number or a flag as its value"
            for name, value in (
                self.solver_options.items() if not faults and self.solver_options else ()
            )
            if not (isinstance(name, str) and isinstance(value, str | Real))
        ]
        without = [self.without] if isinstance(self.without, str) else self.without or ()
        if not (isinstance(without, Collection) and all(isinstance(name, str) for name in without)):
            faults.append(f"without must be a list of strategies' names, not {self.without!r}")
        if self.minimise not in get_args(Goal):
            faults.append(f"minimise must be cost or emission, not {self.minimise!r}")
        if self.pricing not in (None, *get_args(Pricing)):
            faults.append(f"pricing must be fixed, relaxed or convex-hull, not {self.pricing!r}")
        if faults:
            raise InputError(*faults)
        if self.window is None:
            self.refuse(("step", "window_bound", "checkpoint", "on_window"), "give a window too")
        if self.method is None:
            self.refuse(("max_evaluations",), "only a method counts evaluations: give one too")
        object.__setattr__(self, "gap", max(float(self.gap), SMALLEST_GAP))
        object.__setattr__(self, "without", tuple(sorted(set(without))))

    def refuse(self, names: tuple[str, ...], reason: str) -> None:
        """No option may be accepted and ignored."""
        if given := [name for name in names if _is_given(getattr(self, name))]:
            raise InputError(f"{' and '.join(given)} cannot be given: {reason}")


def _is_count(value: int) -> bool:
    return not isinstance(value, bool) and value >= 1


def _is_hours(value: float) -> bool:
    return not isinstance(value, bool) and 0 < value < inf


def _is_given(value: object) -> bool:
    return not (
        value is None or value is False or (isinstance(value, Mapping | tuple) and not value)
    )


def checked(keywords: SolveOptions) -> Options:
    known = [option.name for option in fields(Options)]
    for name in keywords.keys() - known:
        raise InputError(f"no option '{name}'; {suggestion(name, known)}")
    return Options(**keywords)
