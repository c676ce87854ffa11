"""A script ends as usual while HiGHS, past its time limit, still runs in the background."""

import gzip
import subprocess
import sys

import pytest

# HiGHS is deaf to the clock, on a search that takes hours, until its own limit of argv[1] seconds.
SCRIPT = """
import atexit, gzip, sys, threading, time, types
import numpy as np
from scipy import sparse

atexit.register(print, "handler")

from dispatchlab.solvers import highs
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.program import Products, Program
from dispatchlab.solvers.request import Request

class SlowExit:
    def __del__(self, sleep=time.sleep, seconds=float(sys.argv[2])):
        sleep(seconds)

weights = np.random.default_rng(0).integers(0, 100, (7, 60)).astype(float)
sums, none = weights.sum(1) // 2, Products.none()
columns = np.zeros(60), np.ones(60), np.ones(60, bool)
program = Program(np.ones(60), 0.0, none, sparse.csr_array(weights), none, sums, sums, *columns)
highs.OVERRUN_SECONDS = 0
highs._Watch._follow_search = highs._Watch._stop_on_time = staticmethod(id)
solver = highs.Highs(program)
clock = types.SimpleNamespace(remaining=float(sys.argv[1]), expired=Clock(0.2).expired)
request = Request(clock, threads=2, report=lambda *_, log=open("log", "w"): log)
print(solver.run(request).status)
assert float(sys.argv[1]) < 60 or threading.active_count() == 2
sys.modules["slow"] = SlowExit()
request.report().write("flushed")
unclosed = gzip.open("unclosed.gz", "wt")
unclosed.write(" and closed")
raise SystemExit(7)
"""


def ending(folder, solver_seconds, exit_seconds):
    command = [sys.executable, "-c", SCRIPT, str(solver_seconds), str(exit_seconds)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=200)
    with gzip.open(folder / "unclosed.gz", "rt") as unclosed:
        written = (folder / "log").read_text() + unclosed.read()
    return done.returncode, done.stdout, done.stderr, written


@pytest.mark.parametrize(
    ("solver_seconds", "exit_seconds"),
    [(3600, 0), (3600, 0.5), (0.8, 1.5), (0.3, 0.3)],
    ids=["runs on", "would call back during the exit", "returns during it", "returns as it begins"],
)
def test_the_script_ends_with_its_own_status_and_output(tmp_path, solver_seconds, exit_seconds):
    assert ending(tmp_path, solver_seconds, exit_seconds) == (
        7,
        "stopped\nhandler\n",
        "",
        "flushed and closed",
    )
