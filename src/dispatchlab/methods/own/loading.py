"""From what a user gives as a method to a function that can be called."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from inspect import isfunction, signature
from pathlib import Path
from traceback import extract_tb
from typing import Any

from dispatchlab.errors import InputError, suggestion
from dispatchlab.methods.catalogue import METHODS
from dispatchlab.own_code import module_of

SIGNATURE = "def search(case, seed, evaluate)"


@dataclass(frozen=True)
class OwnMethod:
    """`file` holds the user's code, if that is known."""

    name: str
    function: Callable[..., Any]
    file: str | None

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


def is_own(method: object) -> bool:
    return callable(method) or (isinstance(method, str) and ":" in method)


def is_seeded(method: str | Callable[..., Any]) -> bool:
    return is_own(method) or METHODS[str(method)].seeded


def counts_evaluations(method: str | Callable[..., Any]) -> bool:
    """And so takes a budget of them."""
    return is_own(method) or METHODS[str(method)].within is not None


def name_of(method: str | Callable[..., Any]) -> str:
    """Of a baseline or of a user's own. Any other name is refused."""
    if not isinstance(method, str):
        return own_method(method).name
    if is_own(method) or method in METHODS:
        return method
    if method.endswith(".py"):
        raise InputError(f"the method '{method}' names no function: write it as {method}:search")
    hint = suggestion(method, METHODS)
    other = "" if hint.endswith("?") else ", or give your own as file.py:function"
    raise InputError(f"no method '{method}'; {hint}{other}")


def own_method(given: str | Callable[..., Any], folder: Path = Path()) -> OwnMethod:
    """A file's path starts at `folder`."""
    if isinstance(given, OwnMethod):
        return given
    if isinstance(given, str):
        method = _loaded(given, folder)
    else:
        inner = getattr(given, "func", given)  # That of a functools.partial.
        code = getattr(inner if isfunction(inner) else type(inner).__call__, "__code__", None)
        name = getattr(given, "__name__", getattr(inner, "__name__", type(inner).__name__))
        method = OwnMethod(name, given, code and code.co_filename)
    try:
        with suppress(ValueError):  # A compiled function may not tell its parameters.
            signature(method.function).bind("case", "seed", "evaluate")
    except TypeError:
        raise InputError(
            f"the method {method.name} must take three arguments: write it as {SIGNATURE}"
        ) from None
    return method


def place_of(error: BaseException, file: str | None) -> str:
    """Such as " at line 7 of mine.py": the last line of the user's own that led to the error."""
    lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == file]
    return f" at line {lines[-1]} of {Path(file).name}" if file and lines else ""


def _loaded(name: str, folder: Path) -> OwnMethod:
    source, _, wanted = name.rpartition(":")
    if not (source and wanted):
        raise InputError(f"the method '{name}' must be written as file.py:function")
    path, failure = (folder / source).absolute(), f"the method {name} cannot be loaded"
    if source.endswith(".py") and not path.is_file():
        raise InputError(f"{failure}: there is no file {path}: check its path")
    try:
        module = module_of(source, folder)
    except (Exception, SystemExit) as error:  # Loading runs the user's file.
        cure = "correct the file"
        if isinstance(error, ModuleNotFoundError):
            cure = "install it, or add its folder to PYTHONPATH"
            cure += "" if source.endswith(".py") else ", or name a file that ends in .py"
        cause = f"{type(error).__name__}{place_of(error, str(path))}: {error}"
        raise InputError(f"{failure}: {cause}: {cure}") from error
    if not callable(function := getattr(module, wanted, None)):
        known = [k for k, v in vars(module).items() if isfunction(v) and not k.startswith("_")]
        cure = suggestion(wanted, known) if known else f"write one as {SIGNATURE}"
        raise InputError(f"{failure}: {source} has no function '{wanted}'; {cure}")
    return OwnMethod(name, function, getattr(module, "__file__", None))
