"""Make one run in a process of its own. Whatever befalls that process becomes its outcome."""

import json
import os
import pickle
import platform
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from threading import Thread
from time import monotonic
from tokenize import detect_encoding
from typing import IO

import psutil

from dispatchlab.studies.bench.own_files import versions_here
from dispatchlab.studies.bench.processes import SECONDS_BETWEEN_LOOKS, descendants, kill
from dispatchlab.studies.bench.run import Outcome, Run
from dispatchlab.studies.bench.versions import installed
from dispatchlab.version import __version__

CHILD = (sys.executable, "-P", "-m", "dispatchlab.studies.bench.child")
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def supervise(run: Run, packed_case: bytes, cancelled: Callable[[], bool] = bool) -> Outcome:
    """The process has a session of its own, so that Ctrl-C cannot pass for a time limit."""
    threads = run.options.get("threads")
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES if threads else (), str(threads))
    found = installed() | versions_here(run.imports) if run.versions else {}
    with TemporaryFile() as answer, TemporaryFile() as log, _copies(run.sources) as copies:
        with subprocess.Popen(
            (*CHILD, str(os.getpid())),
            stdin=subprocess.PIPE,
            stdout=answer,
            stderr=log,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as process:
            message = pickle.dumps((run, packed_case, copies))
            sender = Thread(target=_send, args=(process.stdin, message), daemon=True)
            sender.start()
            offspring: set[psutil.Process] = set()
            try:
                failure, peak = _watch(process, run, cancelled, offspring)
            finally:
                _kill(process, offspring)
                sender.join()
        outcome = failure or _outcome(process.returncode, answer, log)
        if "log" in run.keep:
            log.seek(0)
            outcome["log"] = log.read().decode(errors="replace")
    peak = round(max(peak, outcome.get("peak_memory_mb") or 0), 1)
    known = {"dispatchlab_version": __version__, "host": platform.node(), "versions": found}
    texts = {key: _as_named(outcome[key], copies) for key in ("message", "log") if key in outcome}
    return known | outcome | texts | {"peak_memory_mb": peak}


@contextmanager
def _copies(sources: dict[str, str]) -> Iterator[dict[str, Path]]:
    """The user's files came with the run, as this machine may not have them."""
    with ExitStack() as stack:
        copies = {}
        for file, text in sources.items():
            folder = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            encoding, _ = detect_encoding(BytesIO(text.encode()).readline)
            copies[file] = Path(folder).resolve() / Path(file).name
            copies[file].write_text(text, encoding=encoding)
        yield copies


def _as_named(text: str, copies: dict[str, Path]) -> str:
    """With the user's own paths, in place of those of the copies."""
    for file, copy in copies.items():
        text = text.replace(f"{copy.parent}{os.sep}", file.removesuffix(copy.name))
    return text


def _send(pipe: IO[bytes], message: bytes) -> None:
    """Unbuffered, so that nothing is left to flush into a process that has died."""
    unsent = memoryview(message)
    with suppress(OSError):
        while unsent:
            unsent = unsent[os.write(pipe.fileno(), unsent) :]


def _watch(
    process: subprocess.Popen[bytes],
    run: Run,
    cancelled: Callable[[], bool],
    offspring: set[psutil.Process],
) -> tuple[Outcome | None, float]:
    """Why the process must be killed, if it must, and the most memory that it was seen to hold.

    Its `offspring` are noted as they appear, since nothing leads to them once it has crashed.
    """
    deadline, peak = monotonic() + run.kill_after, 0.0
    while not cancelled():
        with suppress(subprocess.TimeoutExpired):
            process.wait(SECONDS_BETWEEN_LOOKS)
            return None, peak
        children = descendants(process.pid)
        offspring.update(children)
        peak = max(peak, _megabytes(process.pid, children))
        if run.memory_limit and peak > run.memory_limit:
            message = f"killed beyond the limit of {run.memory_limit:g} MB"
            return {"status": "out_of_memory", "message": message}, peak
        if monotonic() > deadline:
            return {"status": "hung", "message": f"killed after {run.kill_after:g} s"}, peak
    return {"status": "cancelled"}, peak


def _megabytes(pid: int, children: list[psutil.Process]) -> float:
    """With its children: some solvers are programs of their own."""
    with suppress(psutil.Error):
        return sum(p.memory_info().rss for p in (psutil.Process(pid), *children)) / 1e6
    return 0.0


def _kill(process: subprocess.Popen[bytes], offspring: set[psutil.Process]) -> None:
    """Windows has no process groups to kill, and a solver may leave its group."""
    if process.poll() is None:
        offspring.update(descendants(process.pid))
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
    kill(offspring)


def _outcome(code: int, answer: IO[bytes], log: IO[bytes]) -> Outcome:
    answer.seek(0)
    with suppress(ValueError):
        outcome: Outcome = json.load(answer)
        return outcome
    if code < 0:
        hint = ", as when the system runs out of memory" if code == -signal.SIGKILL else ""
        return {"status": "crashed", "message": f"ended by signal {-code}{hint}"}
    log.seek(max(0, log.seek(0, os.SEEK_END) - 500))
    last_words = log.read().decode(errors="replace").strip().splitlines()[-1:]
    return {"status": "crashed", "message": ": ".join([f"exit status {code}", *last_words])}
