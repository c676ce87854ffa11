"""From a plan to its runs: the product of its lists, less what does not apply."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from dispatchlab.case import Case
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.selection import PURPOSE, slots_needed
from dispatchlab.methods.own.loading import counts_evaluations, is_seeded
from dispatchlab.options import Options
from dispatchlab.solvers.catalogue import SOLVERS, is_installed, options_of, solver_named
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.studies.bench.crossing import Combination, combinations, misfit, slot_named
from dispatchlab.studies.bench.fingerprint import case_hash
from dispatchlab.studies.bench.own_files import own_code
from dispatchlab.studies.bench.plan import BOTH, BOUND, Plan, Variant
from dispatchlab.studies.bench.run import GRACE_SECONDS, GRACE_SHARE, KEEPABLE, Run
from dispatchlab.studies.bench.versions import BESIDE_THE_SOLVERS, Versions, installed

# A refused solver option names its cure as a command's option, which a plan spells in its own way.
SETTINGS = {
    "--time-limit": "time_limit",
    "--gap": "gap",
    "--threads": "threads",
    "--seed": "seeds",
    "--relax": "relax",
    "--log": 'keep = ["log"]',
}


@dataclass(frozen=True)
class Contender:
    """What is compared across cases. `takes` says which of `seed` and `threads` it has."""

    name: str
    options: dict[str, Any]
    takes: tuple[str, ...]
    combination: Combination | None = None
    runs_once: bool = False

    @property
    def choices(self) -> list[str]:
        """Its method, or the components that the plan names for it."""
        return [self.options["method"]] if self.is_method else [*self.options["slots"].values()]

    @property
    def is_method(self) -> bool:
        return "method" in self.options


def runs_of(
    plan: Plan,
    cases: Mapping[str, Case],
    versions_of: Callable[[], Versions] | None = None,
) -> tuple[list[Run], list[str]]:
    """The runs, and a sentence for each that is left out.

    `versions_of` tells of other machines that make the runs. It is asked once the plan is sound.
    """
    contenders = list(_contenders(plan))
    _check(plan, cases, contenders)
    components = [choice for c in contenders if not c.is_method for choice in c.choices]
    code = own_code(components, plan.methods, plan.path)
    versions = versions_of() if versions_of else installed([*SOLVERS, *named_solvers(plan)])
    runs, skipped = [], list(_options_without_effect(plan, contenders))
    objections: dict[tuple[str, str], list[str]] = {}
    for name, case in cases.items():
        digest = case_hash(case)
        for contender in contenders:
            seeds = plan.seeds if "seed" in contender.takes and not contender.runs_once else []
            threads = plan.threads if "threads" in contender.takes else None
            limits = {"gap": float(plan.gap), "time_limit": float(plan.time_limit)}
            options: dict[str, Any] = contender.options | limits | {"threads": threads}
            seeded = [options | {"seed": seed} for seed in seeds] or [options]
            try:
                resolved = {} if contender.is_method else _resolved(case, seeded[0]).names()
            except UnsupportedError as error:
                objections.setdefault((contender.name, str(error)), []).append(name)
                continue
            except InputError as error:
                faults = (f"{plan.path}: {contender.name}: {fault}" for fault in error.faults)
                raise InputError(*faults) from None
            own = [code[choice] for choice in contender.choices if choice in code]
            software = (*BESIDE_THE_SOLVERS, *_solvers(options.get("solver"), resolved))
            run = Run(
                case=name,
                case_hash=digest,
                contender=contender.name,
                options=options,
                sources={file: text for each in own for file, text in each.sources.items()},
                components=resolved,
                versions={part: versions[part] for part in software if part in versions},
                imports={module: v for each in own for module, v in each.imports.items()},
                kill_after=float(
                    plan.kill_after or (1 + GRACE_SHARE) * plan.time_limit + GRACE_SECONDS
                ),
                memory_limit=plan.memory_limit and float(plan.memory_limit),
                keep=_kept(plan, contender),
            )
            runs += [replace(run, options=each) for each in seeded]
    for (who, objection), names in objections.items():
        places = ["every case"] if len(names) == len(cases) > 1 else names
        skipped += [f"{who} for {place}: {objection}" for place in places]
    return runs, skipped


def named_solvers(plan: Plan) -> list[str]:
    return [*dict.fromkeys([*plan.solvers, *(v.solver for v in plan.formulations if v.solver)])]


def entrants(plan: Plan) -> dict[str, str]:
    """For each contender, what the plan asked for. Not every combination of slots can be built."""
    return {
        c.name: c.combination.formulation if c.combination else c.name for c in _contenders(plan)
    }


def crossed_contenders(plan: Plan) -> dict[str, Combination]:
    return {c.name: c.combination for c in _contenders(plan) if c.combination}


def _check(plan: Plan, cases: Mapping[str, Case], contenders: list[Contender]) -> None:
    names = Counter(contender.name for contender in contenders)
    faults = [f"two contenders are called '{n}': rename one" for n in names if names[n] > 1]
    if slots := {slot_named(key) for c in contenders for key in c.options.get("slots", ())}:
        faults += [
            f"slots: {slot} is for {PURPOSE[slot]}, which none of the cases has: leave it out"
            for slot in sorted(slots.difference(*map(slots_needed, cases.values())))
        ]
    if faults:
        raise InputError(*(f"{plan.path}: {fault}" for fault in faults))


def _contenders(plan: Plan) -> Iterator[Contender]:
    solvers: list[str | None] = [*plan.solvers] or [None]
    for variant in plan.formulations:
        for solver in [variant.solver] if variant.solver else solvers:
            for contender in _combined(plan, variant, solver):
                yield contender
                if variant.relax == BOTH:
                    name, options = f"{contender.name} (LP)", contender.options | {"relax": True}
                    yield replace(contender, name=name, options=options, runs_once=True)
    for method in plan.methods:
        yield _method(plan, method)
    if plan.bound:
        # One seed proves as much as any other.
        (solve,) = _combined(plan, Variant(name=BOUND), None)
        yield replace(solve, runs_once=True)


def _method(plan: Plan, name: str) -> Contender:
    options: dict[str, Any] = {"method": name}
    if plan.max_evaluations and counts_evaluations(name):
        options["max_evaluations"] = plan.max_evaluations
    return Contender(name, options, ("seed",) if is_seeded(name) else ())


def _combined(plan: Plan, variant: Variant, solver: str | None) -> Iterator[Contender]:
    """A contender for each combination of the crossed slots, or one if there are none."""
    takes, on = _takes(plan, solver), f" on {solver}" if solver else ""
    options = {"formulation": variant.preset, "solver": solver, "segments": variant.segments}
    settings = {"plain": variant.plain, "relax": variant.relax is True}
    own = _solver_options(plan, variant, solver or "highs")
    if variant.without:
        own["without"] = sorted(set(variant.without))
    for fixed, choices in combinations(variant.slots):
        slots, chosen = fixed | choices, " ".join(map("=".join, choices.items()))
        yield Contender(
            f"{variant.name} [{chosen}]{on}" if choices else variant.name + on,
            options | {"slots": slots} | settings | own,
            takes,
            Combination(variant.name + on, choices) if choices else None,
        )


def _takes(plan: Plan, solver: str | None) -> tuple[str, ...]:
    """Whether it is installed is for the machine that makes the run to say."""
    try:
        return options_of(solver or "highs")
    except UnsupportedError as error:
        raise InputError(f"{plan.path}: {error}") from None


def _solver_options(plan: Plan, variant: Variant, solver: str) -> dict[str, Any]:
    """Checked now if the solver is here, and otherwise by the machine that makes the run."""
    if not variant.solver_options:
        return {}
    try:
        if is_installed(solver):
            solver_named(solver).checked_options(variant.solver_options)
    except InputError as error:
        place = f"{plan.path}: formulations: {variant.name}: solver_options"
        raise InputError(*(f"{place}: {_in_a_plan(fault)}" for fault in error.faults)) from None
    return {"solver_options": variant.solver_options}


def _in_a_plan(fault: str) -> str:
    for option, setting in SETTINGS.items():
        fault = fault.replace(f"give {option}", f"give the plan's {setting}")
    return fault


def _kept(plan: Plan, contender: Contender) -> list[str]:
    kept = [what for what in KEEPABLE if what in plan.keep]
    return [what for what in kept if not (what == "log" and contender.is_method)]


def _options_without_effect(plan: Plan, contenders: list[Contender]) -> Iterator[str]:
    for contender in contenders:
        if contender.runs_once:
            continue
        if plan.seeds and "seed" not in contender.takes:
            yield f"{contender.name} with each seed: it has none, so it runs once a case"
        if plan.threads not in (None, 1) and "threads" not in contender.takes:
            yield f"{contender.name} with {plan.threads} threads: it runs on one"
        if plan.max_evaluations and "max_evaluations" not in contender.options:
            yield f"{contender.name} with max_evaluations: it counts none, so it runs to its end"
        if "log" in plan.keep and contender.is_method:
            yield f"{contender.name} with a log: it uses no solver"


def _resolved(case: Case, options: dict[str, Any]) -> Formulation:
    """It refuses what can be told without building the model. The rest is told by the run."""
    if options["solver"] and not is_installed(options["solver"]):
        options = options | {"solver": None}  # Only a cluster's workers have it.
    formulation, _ = formulation_for(case, Options(**options))
    if options["slots"] and (objection := misfit(formulation)):
        raise UnsupportedError(objection)
    return formulation


def _solvers(named: str | None, components: Mapping[str, str]) -> list[str]:
    """Those that may take part. HiGHS helps every solver, and takes every linear model."""
    if named:
        return ["highs", named]
    is_linear = not any(name == "exact" or ":" in name for name in components.values())
    return ["highs"] if is_linear else [*SOLVERS]
