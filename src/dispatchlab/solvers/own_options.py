"""A user's options for HiGHS and Ipopt, checked before anything is solved."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import highspy

from dispatchlab.errors import InputError, suggestion

FALSE_BOUND = "the bound would no longer be one on the case"
SCALED = "the model is scaled already, and the bound would be in other units than its target"
HIGHS_RESERVED = {
    "time_limit": "give --time-limit, which covers the whole solve",
    "mip_rel_gap": "give --gap, which is on the true cost",
    "threads": "give --threads",
    "random_seed": "give --seed",
    "solve_relaxation": "give --relax",
    **dict.fromkeys(("output_flag", "log_to_console", "log_file"), "give --log"),
    **dict.fromkeys(("objective_bound", "objective_target"), FALSE_BOUND),
    **dict.fromkeys(("infinite_bound", "infinite_cost", "small_matrix_value"), FALSE_BOUND),
    **dict.fromkeys(("user_objective_scale", "user_bound_scale"), SCALED),
}
IPOPT_RESERVED = {
    **dict.fromkeys(("max_cpu_time", "max_wall_time"), "give --time-limit"),
    **dict.fromkeys(("print_level", "output_file"), "give --log, and file_print_level for more"),
    "option_file_name": "give each option by its name",
}


def refuse_reserved(solver: str, options: Mapping[str, Any], reserved: Mapping[str, str]) -> None:
    if taken := [name for name in options if name in reserved]:
        raise InputError(*(f"{solver}'s option {k} cannot be given: {reserved[k]}" for k in taken))


def readings(value: Any) -> list[Any]:
    """A command line holds only text, and a solver wants each option in its own type."""
    found = [value]
    if isinstance(value, bool):
        return [value, *(("on", "yes") if value else ("off", "no"))]
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            if isinstance(value, str) or kind(value) == value:
                found.append(kind(value))
    return found


def for_highs(options: Mapping[str, Any]) -> dict[str, Any]:
    refuse_reserved("highs", options, HIGHS_RESERVED)
    api, checked = highspy.Highs(), {}
    api.setOptionValue("output_flag", False)
    for name, value in options.items():
        status, usual = api.getOptionValue(name)
        if status != highspy.HighsStatus.kOk:
            known = [key for key in dir(highspy.HighsOptions) if not key.startswith("_")]
            raise InputError(f"highs has no option '{name}'; {suggestion(name, known)}")
        tried = readings(value)
        if isinstance(usual, bool):
            tried = [str(value).lower()]
        else:
            tried = [reading for reading in tried if type(reading) is type(usual)]
        taken = [v for v in tried if api.setOptionValue(name, v) == highspy.HighsStatus.kOk]
        if not taken:
            raise InputError(
                f"highs does not take {value!r} for {name}, whose default is {usual!r}: "
                "see its manual for the values"
            )
        checked[name] = taken[-1]
    return checked


def for_ipopt(options: Mapping[str, Any]) -> dict[str, Any]:
    """Ipopt cannot list its options, and says only whether it takes a name with a value."""
    import cyipopt
    from pyomo.common.tee import capture_output

    class Nothing:
        objective = gradient = staticmethod(lambda x: 0 * x)

    refuse_reserved("ipopt", options, IPOPT_RESERVED)
    problem = cyipopt.Problem(n=1, m=0, problem_obj=Nothing())
    checked: dict[str, Any] = {}
    problem.add_option("print_level", 0)
    for name, value in options.items():
        for reading in readings(value):
            with suppress(TypeError, OverflowError), capture_output(capture_fd=True):
                problem.add_option(name, reading)
                checked.setdefault(name, reading)
        if name not in checked:
            raise InputError(
                f"ipopt has no option '{name}' that takes {value!r}: see its manual for both"
            )
    return checked
