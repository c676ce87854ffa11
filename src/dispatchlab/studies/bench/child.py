"""The process of one run: it reads the run from standard input and writes its outcome as JSON."""

import json
import os
import pickle
import re
import sys
import threading
import time
import zlib
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.errors import InputError, MethodError, UnsupportedError
from dispatchlab.own_process import collect_garbage_seldom, skip_import_of_scipy_stats
from dispatchlab.studies.bench.processes import SECONDS_BETWEEN_LOOKS, descendants, kill
from dispatchlab.studies.bench.run import NOT_APPLICABLE, Outcome, Run
from dispatchlab.studies.bench.versions import solver_version
from dispatchlab.version import __version__


def main() -> None:
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # What a solver prints is to be in its place in the log, also if this process is killed.
    sys.stdout = sys.stderr
    collect_garbage_seldom()
    parent = psutil.Process(int(sys.argv[1]))
    run, packed_case, copies = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()
    with suppress(OSError):
        # When memory runs out, Linux is to kill this process and not the one that stores results.
        Path("/proc/self/oom_score_adj").write_text("1000")
    try:
        outcome = _solve(run, packed_case, copies)
    except MethodError as error:
        # As a run that does not apply, a seed that fails would drop out of the statistics.
        outcome = {"status": "crashed", "message": "; ".join(error.faults)}
    except InputError as error:
        outcome = {"status": NOT_APPLICABLE, "message": "; ".join(error.faults)}
        outcome["is_fault"] = _is_fault(error)
    except MemoryError:
        outcome = {"status": "out_of_memory", "message": "an allocation failed"}
    json.dump(outcome | {"peak_memory_mb": _peak_megabytes()}, channel, allow_nan=False)
    for stream in (channel, sys.stderr):
        stream.flush()
    kill(descendants(os.getpid()))
    # Python's own exit would only add the time to free a large model.
    os._exit(0)


def _end_with_parent(parent: psutil.Process) -> None:
    """It looks now and then: on Windows, a blocked read of standard input stops NumPy's import."""
    with suppress(psutil.Error):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(SECONDS_BETWEEN_LOOKS)
    kill(descendants(os.getpid()))
    os._exit(1)


def _is_fault(error: InputError) -> bool:
    """Something that the user can mend, and not a case that the contender cannot take."""
    from dispatchlab.solvers.catalogue import SOLVERS, install_hint

    lacks_a_solver = any(install_hint(name) in str(error) for name in SOLVERS)
    return lacks_a_solver or not isinstance(error, UnsupportedError)


def _of_a_heuristic(result: Any) -> dict[str, Any]:
    """It may settle on the edge of the verifier's tolerance, and so just below a true bound."""
    return {
        "evaluations": result.evaluations,
        "tolerated_cost": magnitudes(result.case).tolerated_cost,
    }


def _solve(run: Run, packed_case: bytes, copies: dict[str, Path]) -> Outcome:
    """`copies` has this machine's copy of each of the run's sources."""
    if not run.options.get("method") and run.options["solver"] in (None, "highs"):
        # Pyomo's own interfaces to other solvers may need it, and would import it on the clock.
        skip_import_of_scipy_stats()
    from dispatchlab.api import solve
    from dispatchlab.methods.own.running import NO_BOUND

    options = dict(run.options)
    if "log" in run.keep:
        options["log"] = True
    if not options.get("method"):
        # Imports are no part of the time that is measured.
        import scipy.optimize  # noqa: F401

        from dispatchlab.solvers.catalogue import is_installed
        from dispatchlab.solving import pricing  # noqa: F401

        is_installed(options["solver"] or "highs")
    if options.get("method"):
        options["method"] = _own_method(options["method"], copies)
    elif copies:
        slots = options["slots"].items()
        options["slots"] = {slot: _own_component(slot, choice, copies) for slot, choice in slots}
    result = solve(pickle.loads(zlib.decompress(packed_case)), **options)
    keys = ("formulation", "solver", "status", "cost", "bound", "gap")
    remarks = (*result.diagnosis[:1], *map(str, result.violations[:1]), *result.notes)
    remarks = tuple(remark for remark in remarks if remark != NO_BOUND)
    return {
        **{key: getattr(result, key) for key in keys},
        **result.statistics,
        **({} if result.evaluations is None else _of_a_heuristic(result)),
        **{f"{stage}_seconds": seconds for stage, seconds in result.seconds.items()},
        "dispatchlab_version": __version__,
        "pyomo_version": version("pyomo"),
        "solver_version": solver_version(result.solver) if result.solver else None,
        "message": "" if result.status == "optimal" else "; ".join(remarks),
        "trace": result.trace,
        **({"schedule": json.dumps(result.to_dict())} if "schedule" in run.keep else {}),
    }


def _own_component(slot: str, choice: Any, copies: dict[str, Path]) -> Any:
    """From the copy of its file, under the name that the user gave it."""
    from dispatchlab.formulations.components import component

    file, _, function = choice.rpartition(":") if isinstance(choice, str) else ("", "", "")
    if file not in copies:
        return choice
    named: Any = partial(component(slot.replace("-", "_"), f"{copies[file]}:{function}"))
    named.__name__ = choice
    return named


def _own_method(name: str, copies: dict[str, Path]) -> Any:
    from dispatchlab.methods.own.loading import own_method

    file, _, function = name.rpartition(":")
    return replace(own_method(f"{copies[file]}:{function}"), name=name) if file in copies else name


def _peak_megabytes() -> float | None:
    """On Linux only. Its `ru_maxrss` would start from the parent's."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(peak[1]) * 1024 / 1e6
    return None


if __name__ == "__main__":
    main()
