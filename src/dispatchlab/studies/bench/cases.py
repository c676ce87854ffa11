"""The cases of a plan: names, paths and globs."""

import os
import re
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from glob import glob
from pathlib import Path

from dispatchlab import instances
from dispatchlab.case import Case
from dispatchlab.errors import InputError
from dispatchlab.readers import orlib, pglib_files, rts_gmlc, sources
from dispatchlab.readers import scaled_names as scaled
from dispatchlab.readers.pglib_names import pglib_names
from dispatchlab.studies.bench.plan import Entry, Plan


def load_cases(plan: Plan) -> dict[str, Case]:
    """Every case is read before the first run, so that a bad one is found now."""
    cases: dict[str, Case] = {}
    origins: dict[str, tuple[str, dict[str, object]]] = {}
    faults: list[str] = []
    for entry in plan.cases:
        try:
            for source in _matches(entry.case, plan.path.parent):
                name, origin = _name(entry, source), (source, entry.settings)
                if origins.setdefault(name, origin) != origin:
                    raise InputError(f"'{name}' names two cases: give each its own name, or none")
                if name not in cases:
                    case = sources.load(_source(plan.path.parent, source), **entry.settings)
                    cases[name] = _with_paths_from(plan.path.parent, case)
        except InputError as error:
            faults += [f"{plan.path}: cases: {fault}" for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return cases


def _with_paths_from(folder: Path, case: Case) -> Case:
    """A reader's notes go into the results, where a file is to be named as in the plan."""
    start = re.compile(rf"(?<![^\s(']){re.escape(f'{folder}{os.sep}')}")
    notes = tuple(start.sub("", note) for note in case.notes)
    return case if notes == case.notes else replace(case, notes=notes)


def _name(entry: Entry, source: str) -> str:
    stated = ", ".join(f"{key}={value}" for key, value in entry.settings.items())
    return entry.name or (f"{source} ({stated})" if stated else source)


def _matches(entry: str, folder: Path) -> list[str]:
    if not set(entry) & set("*?[") or (folder / entry).exists():
        return [entry]
    if entry.startswith(pglib_files.PREFIXES):
        found = [name for name in pglib_names(entry.partition(":")[0]) if fnmatchcase(name, entry)]
    else:
        # As with a plain name, built-in cases come first. Unlike Path.glob, this keeps a "./".
        found = [name for name in instances.folders() if fnmatchcase(name, entry)]
        found = found or sorted(glob(entry, root_dir=folder, recursive=True))  # noqa: PTH207
    if not found:
        raise InputError(f"'{entry}' matches no file, folder or named case")
    return found


def _load(folder: Path, name: str, coefficients: str | None = None) -> Case:
    return sources.load(_source(folder, name, coefficients))


def _source(folder: Path, name: str, coefficients: str | None = None) -> sources.Source:
    if name.startswith(scaled.PREFIXES):
        return scaled.scaled_case(name, partial(_load, folder), coefficients)
    is_named = name.startswith((*pglib_files.PREFIXES, orlib.PREFIX)) or name in instances.folders()
    is_packaged = name == rts_gmlc.NAME and not (folder / name).exists()
    return name if is_named or is_packaged else folder / Path(name).expanduser()
