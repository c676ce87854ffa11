"""Plain Python functions as machine code, where Numba is there to compile them."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import cached_property
from hashlib import sha256
from inspect import getmembers, getsource, isfunction
from math import inf
from types import ModuleType
from typing import Any, cast

from dispatchlab.solvers.numba_cache import CacheFiles

# Compiling cannot be stopped, and takes up to half of this.
SECONDS_FOR_COMPILING = 30.0
_REGISTERED: set[ModuleType] = set()


class _NotInTheCacheError(Exception):
    pass


class MachineCode:
    """`function` may call those of `modules`, and those of `inlined`, which are small and hot.

    `samples` gives arguments of the right types that leave it nothing to do.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        samples: Callable[[], Sequence[Any]],
        modules: Sequence[ModuleType],
        inlined: Sequence[ModuleType] = (),
    ) -> None:
        self.function, self.samples = function, samples
        self.modules, self.inlined = (*modules, *inlined), inlined
        self.cache: CacheFiles | None = None

    @property
    def is_loaded(self) -> bool:
        return "dispatcher" in vars(self)

    def compiled(self, seconds: float = inf) -> Callable[..., Any] | None:
        """None without Numba, or if its cache is empty and `seconds` are too few to fill it."""
        dispatcher: Any = self.dispatcher
        if dispatcher is not None and not dispatcher.signatures:
            try:
                with nullcontext() if seconds >= SECONDS_FOR_COMPILING else _refusing_to_compile():
                    dispatcher(*self.samples())
            except _NotInTheCacheError:
                return None
            except OSError:
                # The cache cannot be written, as on a full disk. What was compiled still serves.
                if not dispatcher.signatures:
                    raise
            if self.cache and dispatcher.stats.cache_misses:
                self.cache.sign()
        return self.dispatcher

    @cached_property
    def dispatcher(self) -> Callable[..., Any] | None:
        try:
            from numba import config, njit
            from numba.extending import register_jitable
        except ImportError:
            return None
        if config.DISABLE_JIT:
            return None
        for module in set(self.modules) - _REGISTERED:
            _REGISTERED.add(module)
            for _, own in getmembers(module, isfunction):
                if own.__module__ == module.__name__:
                    register_jitable(error_model="numpy", forceinline=module in self.inlined)(own)
        function = self.function
        source = sha256("".join(map(getsource, self.modules)).encode()).hexdigest()

        def entry(*arguments: Any) -> Any:
            # Numba's cache watches only this file, and the values that a function closes over.
            _ = source
            return function(*arguments)

        # The cache's files go by this name, and two functions must not share one.
        entry.__qualname__ = f"{function.__module__}.{function.__name__}"
        try:
            dispatcher = njit(cache=True, nogil=True)(entry)
            cache = CacheFiles(dispatcher.stats.cache_path, entry.__qualname__)
            cache.remove_if_damaged()
            self.cache = cache
        except (RuntimeError, OSError):  # No folder can be written to, or its files are another's.
            dispatcher = njit(nogil=True)(entry)
        return cast("Callable[..., Any]", dispatcher)


def _refusing_to_compile() -> Any:
    from numba.core.event import Listener, install_listener

    def refuse(*_: object) -> None:
        raise _NotInTheCacheError

    refusal = type("Refusal", (Listener,), {"on_start": refuse, "on_end": lambda *_: None})
    return install_listener("numba:compile", refusal())
