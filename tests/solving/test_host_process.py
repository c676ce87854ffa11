"""A solve leaves the process that it runs in as it found it, and still keeps its time limit."""

import gc
import logging
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import dispatchlab as dl
from dispatchlab.deadline import CALLS_BETWEEN_CHECKS, OutOfTime, deadline
from dispatchlab.modelling.quiet import quiet_pyomo
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.master import Master

needs_alarm = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="there is no alarm")


def state():
    logger = logging.getLogger("pyomo")
    return {
        "signals": {number: signal.getsignal(number) for number in signal.valid_signals()},
        "alarm": hasattr(signal, "getitimer") and any(signal.getitimer(signal.ITIMER_REAL)),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "threads": set(threading.enumerate()),
        "logging": (logger.level, [list(handler.filters) for handler in logger.handlers]),
        "python": (sys.stdout, sys.stderr, list(sys.path), sys.gettrace()),
        "system": (Path.cwd(), dict(os.environ)),
        "random": np.random.get_state()[1].tolist(),
    }


@contextmanager
def handling(number, handler):
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


def endless(case, seed, evaluate):
    while True:
        evaluate(evaluate.repair(evaluate.lower))


def to_the_optimum():
    assert dl.solve("fleet:6x8:4", plain=True).status == "optimal"


def to_the_limit():
    result = dl.solve("pglib-uc:rts_gmlc/2020-01-27", plain=True, gap=1e-9, time_limit=1.5)
    assert result.status in ("feasible", "no_solution")


def by_a_method():
    assert "at the time limit" in dl.solve("valve3", method=endless, time_limit=0.1).notes[0]


def on_threads(*solves):
    with ThreadPoolExecutor(len(solves)) as pool:
        for running in [pool.submit(solve) for solve in solves]:
            running.result()


@pytest.mark.slow
@pytest.mark.parametrize("solve", [to_the_optimum, to_the_limit, by_a_method])
@pytest.mark.parametrize("workers", [0, 2])
def test_the_process_is_as_it_was(solve, workers, monkeypatch):
    # On a busy machine, HiGHS may take longer than the usual second to hear that its time is over.
    monkeypatch.setattr("dispatchlab.solvers.highs_model.OVERRUN_SECONDS", 60)
    before = state()
    on_threads(*[solve] * workers) if workers else solve()
    assert state() == before


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    try:
        to_the_optimum()
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_a_host_that_ignores_ctrl_c_goes_on_ignoring_it():
    with handling(signal.SIGINT, signal.SIG_IGN):
        result = dl.solve("wood3", progress=lambda *_: signal.raise_signal(signal.SIGINT))
    assert (result.status, result.interrupted) == ("optimal", False)


@needs_alarm
def test_an_alarm_that_the_host_uses_is_not_borrowed():
    seen = []

    def method(case, seed, evaluate):
        seen.append((signal.getsignal(signal.SIGALRM), signal.getitimer(signal.ITIMER_REAL)))

    with handling(signal.SIGALRM, print):
        dl.solve("valve3", method=method)
    assert seen == [(print, (0, 0))]


@needs_alarm
def test_a_component_that_never_returns_is_stopped():
    def stuck(m, case):
        while True:
            pass

    before = state()
    assert dl.solve("fleet:6x8:4", slots={"ramping": stuck}, time_limit=0.3).status == "no_solution"
    assert state() == before


def test_building_ends_within_a_component_on_any_thread():
    m, clock, rows = dl.build("wood3"), Clock(1000), []

    def build():
        with pytest.raises(OutOfTime), quiet_pyomo(), clock.abortable():

            @m.Constraint(range(100 * CALLS_BETWEEN_CHECKS))
            def many(m, k):
                rows.append(k)
                clock.seconds = 0
                return pyo.Constraint.Skip

    on_threads(build)
    assert len(rows) == CALLS_BETWEEN_CHECKS


@pytest.mark.parametrize("case", ["wood3", "multifuel10"])
def test_compiling_ends_only_where_it_is_abortable(case):
    m, clock = dl.build(case), Clock(1000)
    with deadline(lambda: True):
        assert Master(m).compiled
    with clock.abortable():
        clock.seconds = 0
        with pytest.raises(OutOfTime):
            Master(m)


def test_pyomo_is_quiet_only_on_the_thread_of_the_solve(caplog):
    logger = logging.getLogger("pyomo.core")
    with quiet_pyomo():
        logger.error("ours")
        on_threads(lambda: logger.error("the host's"))
    assert caplog.messages == ["the host's"]
