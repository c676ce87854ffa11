"""A script or the command ends cleanly while HiGHS, past its time limit, still runs."""

import gzip
import subprocess
import sys

# HiGHS is deaf to the clock, on a search that takes hours, until its own limit of argv[1] seconds.
OVERRUN = """
import atexit, gzip, sys, threading, types
import numpy as np
from scipy import sparse

from dispatchlab.own_process import quick_exit
from dispatchlab.solvers import highs, highs_model
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.program import Products, Program
from dispatchlab.solvers.request import Request

weights = np.random.default_rng(0).integers(0, 100, (7, 60)).astype(float)
sums, none = weights.sum(1) // 2, Products.none()
columns = np.zeros(60), np.ones(60), np.ones(60, bool)
program = Program(np.ones(60), 0.0, none, sparse.csr_array(weights), none, sums, sums, *columns)
highs_model.OVERRUN_SECONDS = 0
highs_model._Watch._follow_search = highs_model._Watch._stop_on_time = staticmethod(id)
solver = highs.Highs(program)
clock = types.SimpleNamespace(remaining=float(sys.argv[1]), expired=Clock(0.1).expired)
request = Request(clock, threads=2, report=lambda *_, log=open("log", "w"): log)
print(solver.run(request).status)
"""
SCRIPT = """
atexit.register(print, "handler")
request.report().write("flushed")
unclosed = gzip.open("unclosed.gz", "wt")
unclosed.write(" and closed")
raise SystemExit(7)
"""
COMMAND = """
assert threading.active_count() == 2
with quick_exit():
    raise SystemExit(7)
"""


def ending(folder, rest, solver_seconds):
    command = [sys.executable, "-c", OVERRUN + rest, str(solver_seconds)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=200)
    return done.returncode, done.stdout, done.stderr


def test_a_script_ends_with_its_own_status_and_output(tmp_path):
    assert ending(tmp_path, SCRIPT, 1.5) == (7, "stopped\nhandler\n", "")
    with gzip.open(tmp_path / "unclosed.gz", "rt") as unclosed:
        assert (tmp_path / "log").read_text() + unclosed.read() == "flushed and closed"


def test_the_command_does_not_wait(tmp_path):
    assert ending(tmp_path, COMMAND, 3600) == (7, "stopped\n", "")
