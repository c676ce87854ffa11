"""Where runs are made: in local processes, or on the workers of a Dask scheduler."""

from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Event
from typing import Any

from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.studies.bench.run import Outcome, Run
from dispatchlab.studies.bench.supervisor import supervise
from dispatchlab.studies.bench.versions import OWN, Versions, differences, installed
from dispatchlab.version import __version__

Finished = Generator[tuple[Run, Outcome], None, None]

CONNECT_SECONDS = 15
SAME_VERSIONS = "install the same versions on every machine, and start the workers again"


def check_placement(jobs: int | None, scheduler: str | None) -> None:
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= 1024):
        raise InputError(f"jobs must be a whole number from 1 to 1024, not {jobs!r}")
    if scheduler is not None:
        if jobs is not None:
            raise InputError("jobs cannot be given with a scheduler: a worker's threads set it")
        require_dask()


def locally(runs: Sequence[Run], packed_cases: Mapping[str, bytes], jobs: int) -> Finished:
    """Each run as it ends. Closing the generator kills those that are under way."""
    stop = Event()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            started = {
                pool.submit(supervise, run, packed_cases[run.case], stop.is_set): run
                for run in runs
            }
            for future in as_completed(started):
                yield started[future], future.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def require_dask() -> None:
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise UnsupportedError('a scheduler needs Dask: pip install ".[cluster]"') from None


def versions_on_dask(address: str, solvers: Sequence[str], say: Callable[[str], None]) -> Versions:
    """Those of one worker, which the others are then held to."""

    def ask() -> Versions:
        """A local function travels whole. A worker dies of a reference that it cannot import."""
        from dispatchlab.studies.bench import versions

        return versions.installed(solvers)

    with _client(address, say) as client:
        try:
            found: Versions = client.submit(ask, pure=False).result()
        except Exception as error:  # A worker of another release may lack the function.
            raise InputError(
                f"the cluster at {address} does not run dispatchlab {__version__} ({error!r}): "
                f"{SAME_VERSIONS}"
            ) from None
    if changed := differences({name: found.get(name) for name in OWN}, installed()):
        raise InputError(f"the cluster at {address} has {changed[0]}: {SAME_VERSIONS}")
    return found


def _client(address: str, say: Callable[[str], None]) -> Any:
    import distributed

    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    if not client.nthreads():
        say("waiting for a worker to join the scheduler")
    return client


def on_dask(
    runs: Sequence[Run],
    packed_cases: Mapping[str, bytes],
    address: str,
    say: Callable[[str], None],
    advice: str = "",
) -> Finished:
    """Cases and outcomes go through the scheduler, which hands a lost worker's runs to another."""
    import distributed

    with _client(address, say) as client:
        # As a task, unlike scattered data, a case outlives the worker that holds it.
        names = dict.fromkeys(run.case for run in runs)
        cases = {name: client.submit(bytes, packed_cases[name]) for name in names}
        started = {client.submit(_on_worker, run, cases[run.case], pure=False): run for run in runs}
        for future in distributed.as_completed(started, loop=client.loop):
            run = started[future]
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = {"status": "crashed", "message": "every worker that took it was lost"}
            except Exception as error:
                raise InputError(
                    f"the cluster at {address} failed on {run.name}: {error!r}{advice}"
                ) from None
            if (release := outcome.get("dispatchlab_version", __version__)) != __version__:
                raise InputError(
                    f"the worker on {outcome['host']} has dispatchlab {release}, "
                    f"not {__version__}: {SAME_VERSIONS}{advice}"
                )
            yield run, outcome


def _on_worker(run: Run, packed_case: bytes) -> Outcome:
    """A run is killed once nobody waits for it, so that it does not hold up a resumed grid."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def cancelled() -> bool:
        return getattr(worker.state.tasks.get(key), "state", None) == "cancelled"

    return supervise(run, packed_case, cancelled)
