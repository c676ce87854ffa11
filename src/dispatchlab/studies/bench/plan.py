"""A plan file, read and checked."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from math import inf, isfinite
from pathlib import Path
from typing import Any

from dispatchlab.errors import InputError, suggestion
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.methods.own.loading import counts_evaluations, name_of
from dispatchlab.options import Options, OptionValue
from dispatchlab.readers.text import read_toml
from dispatchlab.strategies.table import enabled
from dispatchlab.studies.bench import crossing
from dispatchlab.studies.bench.run import KEEPABLE

FORMAT = 1
DEFAULT = "default"
BOTH = "both"
# The solve that `bound = true` adds for each case.
BOUND = "bound"
# What a formulation takes from the plan, unless it has its own.
INHERITED = ("plain", "without", "relax", "slots")

Rule = tuple[Callable[[Any], bool], str]


def _list_of(*kinds: type) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(type(item) in kinds for item in value)


def _is_text_table(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(item, str) for item in value.values())


def _is_slot_table(value: Any) -> bool:
    return isinstance(value, dict) and all(
        isinstance(item, str) or _list_of(str)(item) for item in value.values()
    )


def _is_option_table(value: Any) -> bool:
    return isinstance(value, dict) and all(
        isinstance(item, str | int) or (isinstance(item, float) and isfinite(item))
        for item in value.values()
    )


_NAMES: Rule = (_list_of(str), 'a list of names, as in ["a", "b"]')
_TEXT: Rule = (lambda value: isinstance(value, str) and bool(value), "text in quotes")
_FLAG: Rule = (lambda value: isinstance(value, bool), "true or false")
_COUNT: Rule = (lambda value: type(value) is int and value >= 1, "a whole number, at least 1")
_POSITIVE: Rule = (lambda x: type(x) in (int, float) and 0 < x < inf, "a positive number")
_RELAX: Rule = (lambda x: isinstance(x, bool) or x == BOTH, f'true, false or "{BOTH}"')
_SLOTS: Rule = (
    _is_slot_table,
    'a table, as in { ramping = "damci-kurt", limits = "*", startup = ["matching", "categories"] }',
)
PLAN_RULES: dict[str, Rule] = {
    "format": (lambda value: value == FORMAT, f"{FORMAT}, the only one that this version reads"),
    "cases": (_list_of(str, dict), 'a list of names, as in ["a", "b"], or of tables with a case'),
    "formulations": (_list_of(str, dict), "a list of names, or of tables with a name"),
    "solvers": _NAMES,
    "methods": _NAMES,
    "max_evaluations": _COUNT,
    "bound": _FLAG,
    "seeds": (_list_of(int), "a list of whole numbers"),
    "gap": (lambda value: type(value) in (int, float), "a number"),
    "time_limit": _POSITIVE,
    "threads": _COUNT,
    "plain": _FLAG,
    "without": _NAMES,
    "relax": _RELAX,
    "slots": _SLOTS,
    "kill_after": _POSITIVE,
    "memory_limit": _POSITIVE,
    "keep": (_list_of(str), 'a list, as in ["schedule", "log"]'),
    "columns": (_is_text_table, 'a table, as in { starts = "mine.py:starts" }'),
}
_NUMBER: Rule = (lambda x: type(x) in (int, float) and isfinite(x), "a number")
CASE_RULES: dict[str, Rule] = {
    "case": _TEXT,
    "name": _TEXT,
    "periods": _TEXT,
    "emission_cap": _NUMBER,
    "emission_price": _NUMBER,
    "contingencies": (lambda value: value in ("all", "none"), '"all" or "none"'),
    "overload_price": _NUMBER,
}
VARIANT_RULES: dict[str, Rule] = {
    "name": _TEXT,
    "preset": _TEXT,
    "slots": _SLOTS,
    "relax": _RELAX,
    "segments": _COUNT,
    "solver": _TEXT,
    "solver_options": (
        _is_option_table,
        'a table, as in { presolve = "off" }, with quotes around "inf" and a name with a dot',
    ),
    "plain": _FLAG,
    "without": _NAMES,
}


@dataclass(frozen=True)
class Entry:
    """A name, a path or a glob, with keywords of `load`, and perhaps a name for the tables."""

    case: str
    name: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Variant:
    """A formulation under the name that the tables give it. Its `slots` may be crossed."""

    name: str
    preset: str | None = None
    slots: crossing.Slots = field(default_factory=dict)
    segments: int | None = None
    plain: bool = False
    without: list[str] = field(default_factory=list)
    relax: bool | str = False
    solver: str | None = None
    solver_options: dict[str, OptionValue] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Paths in it are relative to its own folder."""

    path: Path
    cases: list[Entry]
    formulations: list[Variant]
    solvers: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    max_evaluations: int | None = None
    bound: bool = False
    seeds: list[int] = field(default_factory=list)
    gap: float = 1e-6
    time_limit: float = 300.0
    threads: int | None = None
    kill_after: float | None = None
    memory_limit: float | None = None
    keep: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)


def read_plan(path: Path) -> Plan:
    given = read_toml(path, [])
    _refuse(path, _faults(given, PLAN_RULES))
    _refuse(path, (f"slots: {fault}" for fault in crossing.slot_faults(given.get("slots", {}))))
    cases = [{"case": c} if isinstance(c, str) else c for c in given.get("cases", [])]
    _refuse(path, (f"cases: {fault}" for table in cases for fault in _case_faults(table)))
    entries = given.get("formulations", [DEFAULT] if _wants_models(given) else [])
    tables = [{"name": e, "preset": e} if isinstance(e, str) else e for e in entries]
    _refuse(path, (f"formulations: {f}" for t in tables for f in _variant_faults(t)))
    variants = [_variant(table, given) for table in tables]
    _refuse(path, _contradictions(given, variants))
    _refuse(path, _overruled(given, tables))
    kept = {key: value for key, value in given.items() if key not in ("format", *INHERITED)}
    kept["formulations"] = variants
    kept["cases"] = [_entry(**table) for table in cases]
    return Plan(path=path, **kept)


def _entry(case: str, name: str | None = None, **settings: Any) -> Entry:
    return Entry(case, name, {key: settings[key] for key in CASE_RULES if key in settings})


def _case_faults(table: dict[str, Any]) -> Iterator[str]:
    yield from _faults(table, CASE_RULES)
    if "case" not in table:
        yield 'a table needs a case, as in { case = "eed6-loss", emission_cap = 0.2 }'


def _wants_models(given: Mapping[str, Any]) -> bool:
    return bool(given.get("solvers") or given.get("slots") or not given.get("methods"))


def _variant(table: dict[str, Any], given: Mapping[str, Any]) -> Variant:
    """A table named after a preset starts from it."""
    preset = table.get("preset", table["name"] if table["name"] in PRESETS else DEFAULT)
    inherited = {key: given[key] for key in INHERITED if key in given}
    slots = {k: v for k, v in given.get("slots", {}).items() if not _fills(table, k)}
    own = {"preset": None if preset == DEFAULT else preset, "slots": slots | table.get("slots", {})}
    return Variant(**inherited | table | own)


def _fills(table: dict[str, Any], slot: str) -> bool:
    return crossing.slot_named(slot) in map(crossing.slot_named, table.get("slots", {}))


def _overruled(given: Mapping[str, Any], tables: list[dict[str, Any]]) -> Iterator[str]:
    idle = [f"slots: {k}" for k in given.get("slots", {}) if all(_fills(t, k) for t in tables)]
    idle += [k for k in ("relax", "without") if given.get(k) and all(k in t for t in tables)]
    for setting in idle:
        yield f"{setting} has no effect, as every formulation has its own: leave it out"


def _refuse(path: Path, faults: Iterator[str]) -> None:
    if found := [f"{path}: {fault}" for fault in faults]:
        raise InputError(*found)


def _faults(given: Mapping[str, Any], rules: Mapping[str, Rule]) -> Iterator[str]:
    for key, value in given.items():
        if key not in rules and key == "solver_options":
            yield f'{key} belongs to a formulation, as in {{ name = "a", {key} = {{ … }} }}'
        elif rules is PLAN_RULES and key in CASE_RULES.keys() - {"case", "name"}:
            yield f'{key} belongs to a case, as in cases = [{{ case = "a", {key} = … }}]'
        elif key not in rules:
            yield f"no setting '{key}'; {suggestion(key, rules)}"
        elif not rules[key][0](value):
            yield f"{key} must be {rules[key][1]}, not {value!r}"


def _variant_faults(table: dict[str, Any]) -> Iterator[str]:
    yield from _faults(table, VARIANT_RULES)
    known, name = [DEFAULT, *PRESETS], table.get("name")
    preset = table.get("preset", name if len(table) == 1 else DEFAULT)
    if name is None:
        yield "a table needs a name"
    elif isinstance(preset, str) and preset not in known:
        yield f"no formulation '{preset}'; {suggestion(preset, known)}"
    elif "preset" not in table and isinstance(name, str) and (meant := _misspelt_preset(name)):
        yield f"{name}: did you mean '{meant}'? For a name of your own, add preset = \"{DEFAULT}\""
    if _is_slot_table(slots := table.get("slots", {})):
        yield from (f"{name}: slots: {fault}" for fault in crossing.slot_faults(slots))


def _misspelt_preset(name: str) -> str | None:
    """A table of that name would start from the default, and pass for the preset."""
    close = get_close_matches(name.lower(), PRESETS, n=1, cutoff=0.8)
    return close[0] if close and close[0] not in name else None


def _contradictions(given: Mapping[str, Any], variants: list[Variant]) -> Iterator[str]:
    methods = given.get("methods", [])
    if not given.get("cases"):
        yield 'cases must name at least one case, as in cases = ["kazarlis10"]'
    if not (variants or methods):
        yield "there is nothing to run: give formulations or methods"
    yield from _faults_of_methods(given)
    lists = {key: given.get(key, []) for key in ("solvers", "seeds")}
    for key, items in {**lists, "names": [*(v.name for v in variants), *methods]}.items():
        for twice in sorted({item for item in items if items.count(item) > 1}):
            yield f"{twice!r} is twice among the {key}"
    for key in ("solvers", *INHERITED) if not variants else ():
        if given.get(key):
            yield f"{key} is for formulations, and the plan has none"
    if given.get("relax") is True and methods:
        yield (
            "relax cannot be given with methods, which have no relaxation: "
            'give it to a formulation, as in { name = "tight", relax = true }'
        )
    for variant in variants:
        try:
            enabled(Options(without=variant.without))
        except InputError as error:
            yield f"{variant.name}: without: {error}"
        if (size := crossing.size(variant.slots)) > crossing.MOST_COMBINATIONS:
            yield (
                f"the slots of {variant.name} have {size:,} combinations, and the most is "
                f"{crossing.MOST_COMBINATIONS:,}: cross fewer slots, or list fewer components"
            )
    if given.get("solvers") and variants and all(variant.solver for variant in variants):
        yield "solvers has no effect, as every formulation names its own solver: leave it out"
    yield from _faults_of_keep(given, variants)
    limits = {key: given[key] for key in ("gap", "time_limit", "threads") if key in given}
    try:
        for seed in given.get("seeds") or [None]:
            Options(seed=seed, **limits)
    except InputError as error:
        yield from error.faults


def _faults_of_methods(given: Mapping[str, Any]) -> Iterator[str]:
    methods, known = given.get("methods", []), []
    for name in methods:
        try:
            known.append(name_of(name))
        except InputError as error:
            yield from error.faults
    if given.get("bound") and not methods:
        yield "bound is for methods to be measured against, and the plan has none: leave it out"
    if "max_evaluations" in given and known == methods and not any(map(counts_evaluations, known)):
        yield "max_evaluations is for pso or a method of your own, and the plan has neither"


def _faults_of_keep(given: Mapping[str, Any], variants: list[Variant]) -> Iterator[str]:
    keep = given.get("keep", [])
    for what in keep:
        if what not in KEEPABLE:
            yield f"keep: a run has no '{what}' to keep; {suggestion(what, KEEPABLE)}"
    if "log" in keep and not (variants or given.get("bound")):
        yield "keep: only a solver writes a log, and the plan has only methods: leave it out"
    if "schedule" in keep and not given.get("methods") and all(v.relax is True for v in variants):
        yield "keep: a relaxation has no schedule: leave it out, or relax"
