"""A finished grid: its tables, its pictures and its report."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from dispatchlab.errors import InputError, UnsupportedError, suggestion
from dispatchlab.results.report.folder import records
from dispatchlab.results.report.markup import cells
from dispatchlab.results.report.narrowing import narrowed
from dispatchlab.results.report.page import ROOM, Report
from dispatchlab.results.result import Trace
from dispatchlab.studies.bench import conclusions, effects, ranking, standings, strength, summary
from dispatchlab.studies.bench.crossing import Combination
from dispatchlab.studies.bench.measures import Measure, measures_of
from dispatchlab.studies.bench.run import FAILURES, KEEPABLE, Outcome, Run
from dispatchlab.studies.bench.views import CAPTIONS, in_units, main_effects

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VERSIONS = ("dispatchlab_version", "pyomo_version", "solver_version")
COLUMNS = {
    **dict.fromkeys(("case", "contender", "status"), "object"),
    **dict.fromkeys(("cost", "bound", "gap"), "float64"),
    **dict.fromkeys(("rows", "columns", "integers", "nonzeros", "nodes"), "Int64"),
    **dict.fromkeys(("build_seconds", "solve_seconds", "total_seconds"), "float64"),
    "peak_memory_mb": "float64",
    **dict.fromkeys(("formulation", "solver", "method"), "object"),
    **dict.fromkeys(("seed", "threads"), "Int64"),
    "plain": "boolean",
    **dict.fromkeys(("target_gap", "time_limit"), "float64"),
    **dict.fromkeys(("case_hash", *VERSIONS, "host", "run", "message"), "object"),
    "solver_options": "object",
    "primal_integral": "float64",
}
# Only a grid with a search has these.
COUNTS = ("evaluations", "max_evaluations")
FILE_COLUMNS = {what: f"{what}_file" for what in KEEPABLE}
# The page names a run by the first of these lists, and leaves most columns to results.csv.
RUN_LABELS = ("case", "contender", "seed")
RUN_FIGURES = ("status", "cost", "bound", "gap", "nodes", "total_seconds", "primal_integral")
# Each picture, with what a plan needs for it.
PICTURES = {
    "profile": "a run",
    "intervals": "two or more seeds",
    "effects": "crossed slots",
    "strength": "relaxations",
}


def results_table(runs: Sequence[Run], outcomes: Mapping[str, Outcome]) -> pd.DataFrame:
    """A row for each run that has an outcome, in the plan's order. Kept files have columns."""
    rows = [row_of(run, outcomes[run.key]) for run in runs if run.key in outcomes]
    table = typed(rows)
    if any(relaxed := [bool(row.get("relax")) for row in rows]):
        table = strength.with_strength(table.assign(relax=relaxed))
    return table.assign(primal_integral=summary.primal_integrals(table, traces_of(outcomes)))


def row_of(run: Run, outcome: Outcome) -> dict[str, Any]:
    return {
        **{"case": run.case, "contender": run.contender, "case_hash": run.case_hash},
        **run.options,
        **{"target_gap": run.options.get("gap"), "gap": None, "run": run.key},
        "solver_options": _spelt(run.options.get("solver_options", {})),
        **({"without": " ".join(run.options["without"])} if "without" in run.options else {}),
        **outcome,
    }


def typed(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    optional = dict.fromkeys(COUNTS, "Int64") | {"tolerated_cost": "float64"}
    optional |= dict.fromkeys(("without", *FILE_COLUMNS.values()), "object")
    kinds = COLUMNS | {k: kind for k, kind in optional.items() if any(k in row for row in rows)}
    return pd.DataFrame(list(rows), columns=list(kinds)).astype(kinds)


def with_crossed_slots(results: pd.DataFrame, crossed: Mapping[str, Combination]) -> pd.DataFrame:
    """A column for each crossed slot, unless a column of the user's has taken its name."""
    choices = {name: combination.choices for name, combination in crossed.items()}
    slots = pd.DataFrame([choices.get(name, {}) for name in results["contender"]], results.index)
    slots = slots.add_prefix("slot_").astype("object")
    return results.join(slots.drop(columns=results.columns, errors="ignore"))


def traces_of(outcomes: Mapping[str, Outcome]) -> dict[str, Trace]:
    """A run that failed has none."""
    return {k: tuple(map(tuple, o["trace"])) for k, o in outcomes.items() if "trace" in o}


def on_old_runs(old_runs: pd.DataFrame) -> Iterator[str]:
    for cause, count in Counter(old_runs.get("made_with", ())).items():
        yield (
            f"{count:,} stored run(s) are old, as they were made with {cause}. "
            "They are not reused, and are listed in old_runs.csv."
        )


def _spelt(options: Mapping[str, object]) -> str | None:
    return " ".join(f"{name}={value}" for name, value in options.items()) or None


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """`results` has a row a run, of which `reused` were stored before. `skipped` do not apply.

    `traces` has (seconds, cost, bound) as they improved, by the column `run`. `own_columns` are the
    user's, and `column_faults` says where their functions failed. `crossed` has the components of
    each contender whose slots are crossed. The `unranked` ran only to prove a bound.

    `unmet` says what the plan asked for and did not get. `old_runs` are in the store, but were
    made with other software or inputs, and are in no other table. `unread` are files of the store.
    """

    results: pd.DataFrame
    skipped: list[str]
    reused: int
    traces: dict[str, Trace] = field(default_factory=dict)
    own_columns: tuple[str, ...] = ()
    column_faults: tuple[str, ...] = ()
    crossed: dict[str, Combination] = field(default_factory=dict)
    unranked: tuple[str, ...] = ()
    unmet: tuple[str, ...] = ()
    old_runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    unread: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Findings(runs={len(self.results)}, contradictions={len(self.contradictions)})"

    @cached_property
    def summary(self) -> pd.DataFrame:
        return summary.summarise(self.results, self.own_columns)

    @cached_property
    def standings(self) -> pd.DataFrame:
        """In a plan with methods, each case's costs over the seeds, against its proven bound."""
        return standings.standings(self.results.drop(columns=list(self.own_columns)))

    @cached_property
    def contradictions(self) -> list[str]:
        return summary.contradictions(self.results)

    @cached_property
    def ratios(self) -> pd.DataFrame:
        """The data of the performance profile."""
        return summary.performance_ratios(self.results)

    @cached_property
    def strength(self) -> pd.DataFrame:
        """How tight each relaxation is."""
        return strength.strength(self.results.drop(columns=list(self.own_columns)))

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """Each contender's means, with their 95% intervals over seeds."""
        return ranking.intervals(self._measures)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """The paired tests between contenders."""
        return ranking.comparisons(self._measures)

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The effect of each component of each crossed slot."""
        return effects.effects(self._measures, self.crossed)

    @cached_property
    def conclusions(self) -> list[str]:
        """Which differences are more than noise, in plain words."""
        on_contenders = conclusions.on_contenders(self._measures, self.comparisons)
        return [*on_contenders, *conclusions.on_slots(self.effects)]

    @cached_property
    def _measures(self) -> list[Measure]:
        return measures_of(self.results, self.unranked)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those that have something to say, by the names of their files."""
        tables = {name: getattr(self, name) for name in CAPTIONS}
        if self.intervals["low"].isna().all():
            del tables["intervals"]
        return {name: table for name, table in tables.items() if len(table)}

    def plot(self, kind: str = "profile") -> "Figure":
        """The performance `profile`, the `intervals`, the slots' `effects` or the `strength`."""
        from dispatchlab.studies.bench import pictures

        if kind not in PICTURES:
            raise InputError(f"no picture '{kind}'; {suggestion(kind, PICTURES)}")
        if kind == "profile":
            return pictures.profile(self.ratios, self.summary)
        if kind not in self.tables():
            raise UnsupportedError(f"the picture {kind} needs a plan with {PICTURES[kind]}")
        if kind == "intervals":
            return pictures.intervals(self.intervals, self.comparisons)
        if kind == "effects":
            return pictures.effects(main_effects(self.effects))
        return pictures.strength(self.strength, strength.by_case(self.results))

    def warnings(self) -> Iterator[str]:
        yield from (f"Contradiction on {sentence}" for sentence in self.contradictions)
        yield from self.unmet
        for row in records(self.results[self.results["status"].isin(FAILURES)]):
            seed = "" if row["seed"] is None else f", seed {row['seed']}"
            yield f"{row['contender']} for {row['case']}{seed}: {row['status']}: {row['message']}"
        yield from self.column_faults

    def notes(self) -> Iterator[str]:
        if self.results.groupby("contender")["case"].agg(frozenset).nunique() > 1:
            yield "The contenders did not all run the same cases, so their means do not compare."
        yield from on_old_runs(self.old_runs)
        yield from (f"Left out of the old runs: {sentence}" for sentence in self.unread)
        if len(self.comparisons) and "intervals" not in self.tables():
            why = ranking.NO_SPREAD
            if self.results["seed"].nunique() < 2:
                why = "one run a case shows no spread: give the plan seeds, as in seeds = [1, 2, 3]"
            yield f"There are no intervals over seeds, as {why}."
        unbounded = self.standings[self.standings["bound"].isna() & self.standings["best"].notna()]
        if len(unbounded):
            cure = "raise time_limit" if self.unranked else "add bound = true to the plan"
            yield f"No run proves a bound for {', '.join(unbounded.index.unique('case'))}: {cure}."
        if len(self.strength) and self.strength["cases"].nunique() > 1:
            yield "Some relaxations lack a bound for some cases, so their means do not compare."
        yield from conclusions.on_unbalanced_slots(self.effects, self.crossed)
        yield from (f"Not run: {sentence}" for sentence in self.skipped)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "results": records(self.results),
            "summary": records(self.summary.reset_index()),
            "contradictions": self.contradictions,
            "skipped": self.skipped,
            "reused": self.reused,
            "column_faults": list(self.column_faults),
            **{
                name: records(getattr(self, name).reset_index())
                for name in ("standings", "strength", "intervals", "comparisons", "effects")
            },
            "conclusions": self.conclusions,
            "unmet": list(self.unmet),
            "old_runs": records(self.old_runs),
        }

    def report(self, title: str) -> Report:
        first = self.results.iloc[0]
        shares = strength.COLUMNS[1:] if "relax" in self.results else ()
        counts = [k for k in COUNTS[:1] if k in self.results and k not in self.own_columns]
        figures = [*RUN_FIGURES, *counts, *shares, *self.own_columns]
        runs = self.results[[*RUN_LABELS, *figures, "message"]]
        tables = self.tables()
        views = {k: narrowed(cells(in_units(t)), t.index.nlevels, ROOM) for k, t in tables.items()}
        if "old_runs" in tables:
            old = cells(self.old_runs[[*RUN_LABELS, "made_with", *RUN_FIGURES[:-1]]])
            views["old_runs"] = narrowed(old, len(RUN_LABELS), ROOM)
        return Report(
            title=title,
            facts={
                "Runs": f"{len(self.results):,}",
                "Cases": f"{self.results['case'].nunique():,}",
                "Gap asked for": f"{100 * first['target_gap']:g}%",
                "Time limit": f"{first['time_limit']:g} s",
                "Contradictions": f"{len(self.contradictions):,}",
            },
            warnings=list(self.warnings()),
            notes=list(self.notes()),
            conclusions=self.conclusions,
            figures={kind: self.plot(kind) for kind in PICTURES if kind in ("profile", *tables)},
            tables=tables,
            captions=CAPTIONS,
            views=views | {"results": narrowed(cells(runs), len(RUN_LABELS), ROOM)},
            is_narrow=True,
        )
