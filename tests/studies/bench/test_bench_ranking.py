"""Intervals, paired tests, crossed slots and LP strength, mostly on tables made by hand."""

import json
from itertools import permutations, product
from math import exp, log, sqrt

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Segment, Unit
from dispatchlab.cli.app import app
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.readers import write_case
from dispatchlab.studies.bench import executors, inference
from dispatchlab.studies.bench.cases import load_cases
from dispatchlab.studies.bench.crossing import Combination
from dispatchlab.studies.bench.findings import Findings, results_table
from dispatchlab.studies.bench.grid import runs_of
from dispatchlab.studies.bench.plan import read_plan
from dispatchlab.studies.bench.run import Run

# Student's 97.5% points, by degrees of freedom, from a printed table.
T = {1: 12.7062, 2: 4.3027, 4: 2.7764}


def row(case, contender, seed, seconds=1.0, status="optimal", cost=1.0, bound=None, **options):
    options |= {"seed": seed, "gap": 0.0, "time_limit": 90.0}
    run = Run(case=case, case_hash=case, contender=contender, options=options, kill_after=1)
    return run, {"status": status, "total_seconds": seconds, "cost": cost, "bound": bound}


def findings(rows, crossed=None):
    outcomes = {run.key: outcome for run, outcome in rows}
    return Findings(results_table([run for run, _ in rows], outcomes), [], 0, crossed=crossed or {})


def timed(**times):
    """Each contender's seconds, as a list of seeds for each case. None is a crash."""
    return findings(
        [
            row(f"c{k}", name, seed, seconds, "crashed" if seconds is None else "optimal")
            for name, cases in times.items()
            for k, seeds in enumerate(cases)
            for seed, seconds in enumerate(seeds)
        ]
    )


def paired(found, over, measure="seconds"):
    table = found.comparisons.reset_index()
    return table[(table["measure"] == measure) & (table["over"] == over)].to_dict("records")


def test_an_interval_is_about_the_seeds_and_not_the_spread_between_cases():
    logs = [[2.5, 2.6, 2.7], [4.0, 4.1, 4.2]]
    own = timed(A=np.exp(logs) - 10).intervals.loc["seconds", "A"]
    margin = T[4] * 0.1 / sqrt(6)
    expected = [exp(3.35 + step) - 10 for step in (0, -margin, margin)]
    assert list(own[["mean", "low", "high"]]) == pytest.approx(expected, rel=1e-5)


def test_a_case_that_is_always_at_the_limit_adds_no_degrees_of_freedom():
    found = timed(A=[np.exp([2.5, 2.6, 2.7]) - 10, [None, None, 95]])
    own = found.intervals.loc["seconds", "A"]
    assert own["high"] == pytest.approx(
        exp((2.6 + log(100)) / 2 + T[2] * 0.05 / sqrt(3)) - 10, 1e-5
    )
    assert (own["mean"], own["unfinished"]) == (
        pytest.approx(found.summary["mean_seconds"]["A"]),
        2,
    )


@pytest.mark.parametrize(
    ("times", "why"),
    [([[1], [2]], "give the plan seeds"), ([[None, None]], "every seed gave the same")],
)
def test_without_a_spread_there_is_no_interval(times, why):
    found = timed(A=times, B=times)
    assert found.intervals[["low", "high"]].isna().all(axis=None)
    assert "intervals" not in found.tables() and why in " ".join(found.notes())
    assert found.conclusions[0].startswith("Shifted mean time: every pair is tied, at ")
    with pytest.raises(dl.UnsupportedError, match="two or more seeds"):
        found.plot("intervals")


@pytest.mark.parametrize(
    "differences", [[1, 2, 3, -4, 5, 6, 7], [1, 1, 1, -1, 2, 2, 0, 3], [-3, -3, -3, -3], [2, -1]]
)
def test_the_signed_rank_test_against_every_choice_of_signs(differences):
    sizes = [abs(d) for d in differences if d]
    ranks = np.array([sum(o < s for o in sizes) + (sizes.count(s) + 1) / 2 for s in sizes])
    seen = abs(ranks @ [np.sign(d) for d in differences if d])
    sums = [abs(ranks @ signs) for signs in product((1, -1), repeat=len(ranks))]
    p = inference.signed_rank_test(inference.signed_ranks(np.array(differences, float), 0.1))
    assert p == pytest.approx(np.mean(np.array(sums) >= seen))


def test_friedmans_test_against_every_order():
    ranks = [(1, 2, 3), (1, 3, 2), (1.5, 1.5, 3)]
    squares = [(np.sum(rows, 0) ** 2).sum() for rows in product(*map(permutations, ranks))]
    blocks = np.array([[1, 5, 9], [20, 40, 30], [7, 7.001, 8], [4, 4, 4]])
    p = inference.friedman_test(inference.block_ranks(blocks, 0.01))
    assert p == pytest.approx(np.mean(np.array(squares) >= squares[0]))


def test_holm_as_worked_by_hand():
    p = np.array([0.04, 0.01, 0.011, 0.6])
    assert list(inference.holm(p, 4)) == pytest.approx([0.08, 0.04, 0.04, 0.6])
    assert list(inference.holm(p, 5)) == pytest.approx([0.12, 0.05, 0.05, 1])


def test_noise_is_called_a_difference_at_about_the_stated_rate():
    rng, trials = np.random.default_rng(0), 300
    paired_alarms = misses = 0
    for _ in range(trials):
        a, b, c = rng.normal(size=(3, 3, 5)) * [[1], [2], [4]]
        ranks = [inference.signed_ranks(d.ravel(), 0) for d in (a - b, a - c, b - c)]
        p = np.array(list(map(inference.signed_rank_test, ranks)))
        paired_alarms += inference.holm(p, 3).min() <= 0.05
        misses += abs(a.mean()) > inference.margin(list(a))
    # Of 300, 15 are expected, with a standard deviation of 3.8.
    assert 5 <= paired_alarms <= 25 and 5 <= misses <= 25


def test_many_seeds_of_two_cases_prove_nothing_about_other_cases():
    base = np.array([[1, 2, 3, 4], [11, 12, 13, 14]])
    found = timed(slow=base + 5, fast=base)
    (seeds,), (cases,) = paired(found, "seeds"), paired(found, "cases")
    assert (seeds["p"], seeds["wins"], seeds["better"]) == (pytest.approx(2 / 2**8), 8, "fast")
    assert (cases["p"], cases["verdict"], cases["needed"]) == (0.5, "too few", 6)
    assert found.conclusions[0].endswith(
        "On these cases, it beats slow. On cases like these, too few cases differ to tell it from "
        "slow (2, where 6 are needed)."
    )


def test_more_contenders_need_more_pairs():
    base = np.arange(1.0, 7)[:, None]
    assert [t["verdict"] for t in paired(timed(A=base, B=base + 1), "cases")] == ["differs"]
    three = paired(timed(A=base, B=base + 1, C=base + 2), "cases")
    assert {(t["p_holm"], t["verdict"], t["needed"]) for t in three} == {(6 / 64, "too few", 7)}


def test_of_many_contenders_only_the_best_is_tested_and_every_pair_is_counted():
    base = np.arange(1.0, 15)[:, None]
    tests = paired(timed(**{f"f{k}": base + k for k in range(21)}), "cases")
    assert [(t["first"], t["p_holm"]) for t in tests] == [("f0", pytest.approx(210 / 2**13))] * 20


def test_mixed_wins_are_noise():
    found = timed(A=[[1, 9, 2, 8, 3, 7, 1, 6]], B=[[8, 1, 7, 2, 7, 4, 3, 7]])
    assert "its difference from B cannot be told from noise" in found.conclusions[0]


def test_a_crash_loses_two_failures_tie_and_a_missing_run_is_no_pair():
    (test,) = paired(timed(A=[[1, None, 95, 80], [1, 1]], B=[[None, None, None, 2]]), "seeds")
    assert (test["first"], test["pairs"], test["wins"], test["losses"]) == ("A", 4, 1, 1)


def test_a_heuristic_is_ranked_on_cost_against_a_method_without_a_seed():
    costs = [100, 101, 102, 103, 104, 105, 106, None]
    rows = [row("p", "ccf", None, status="feasible", cost=200, method="ccf")] + [
        row("p", "pso", seed, status="feasible" if cost else "violated", cost=cost, method="pso")
        for seed, cost in enumerate(costs)
    ]
    found = findings(rows)
    (test,) = paired(found, "seeds", "primal_gap")
    assert (test["first"], test["wins"], test["losses"]) == ("pso", 7, 1)
    mean = (sum(1 - 100 / cost for cost in costs[:-1]) + 1) / 8
    assert found.intervals.loc["primal_gap", "pso"]["mean"] == pytest.approx(mean)
    # One run's time cannot stand for eight.
    assert paired(found, "seeds") == []


def test_a_planted_effect_is_found_and_an_unbalanced_combination_does_not_bias_it():
    ramping, limits = {"a": -0.2, "b": 0.2}, {"x": 0.0, "y": 0.0, "z": 0.0}
    startup = {"s": 0.0, "t": 0.5}
    rng, rows, crossed = np.random.default_rng(0), [], {}
    for r, k, s in product(ramping, limits, startup):
        if (r, s) != ("a", "t"):
            crossed[r + k + s] = Combination("f", {"ramping": r, "limits": k, "startup": s})
            for (case, level), seed in product({"p": 2.8, "q": 3.2}.items(), range(6)):
                seconds = exp(level + ramping[r] + startup[s] + rng.normal(0, 0.01)) - 10
                rows.append(row(case, r + k + s, seed, seconds))
    found = findings(rows, crossed)
    table = found.effects.reset_index().query("over == 'seeds' and measure == 'seconds'")
    table = table.set_index("component")
    assert list(table.loc[["a", "x", "s"], "verdict"]) == ["differs", "noise", "differs"]
    assert list(table.loc[["a", "x", "s"], "combinations"]) == [3, 3, 3]
    for name, planted in ramping.items():
        own, effect = table.loc[name], exp(3 + planted) - exp(3)
        assert own["mean"] == pytest.approx(exp(3 + planted) - 10, abs=0.1)
        assert effect - 0.15 < own["low"] < effect < own["high"] < effect + 0.15
    assert any(
        "slot limits of f" in s and "cannot be told from noise" in s for s in found.conclusions
    )
    assert findings(rows, crossed).effects.equals(found.effects)
    # A panel for each slot, on the time and on the primal integral.
    assert len(found.plot("effects").axes) == 3 * 2 and len(found.plot("intervals").axes) == 2


def test_a_filled_marker_is_a_shown_difference_and_the_legend_has_whole_names():
    names = [f"tight [limits={k} min_times=rajan-takriti ramping=damci-kurt]" for k in ("a", "b")]
    rows = [row("p", n, s, 1 + s + 20 * k) for k, n in enumerate(names) for s in range(8)]
    found = findings(rows)
    faces = found.plot("intervals").axes[0].collections[-1].get_facecolors()
    assert [bool((face == 1).all()) for face in faces] == [True, False]
    texts = found.plot().axes[0].get_legend().get_texts()
    assert [text.get_text().replace("\n", " ") for text in texts] == names


def test_a_slot_without_a_balanced_combination_is_named():
    crossed = {"ax": {"ramping": "a", "limits": "x"}, "by": {"ramping": "b", "limits": "y"}}
    rows = [row("p", name, None) for name in crossed]
    found = findings(rows, {name: Combination("f", own) for name, own in crossed.items()})
    assert found.effects.empty and "slot ramping of f is not known" in " ".join(found.notes())


def test_strength_as_worked_by_hand_and_seeds_add_no_evidence_on_a_bound():
    bounds = {("p", "A"): 90, ("p", "B"): 72, ("q", "A"): -110, ("q", "B"): -100}
    rows = [row("p", "whole", None, cost=100), row("q", "whole", None, cost=-80)] + [
        row(case, name, seed, status="relaxation", cost=None, bound=bound, relax=True)
        for (case, name), bound in bounds.items()
        for seed in range(4)
    ]
    found = findings(rows)
    assert list(found.strength.loc["A"]) == pytest.approx([2, 1, 0.95, 0.9, 0.2375, 0.375])
    assert list(found.strength.loc["B"]) == pytest.approx([2, 1, 0.9, 0.8, 0.265, 0.28])
    assert paired(found, "seeds", "bound_shortfall") == []
    assert [test["pairs"] for test in paired(found, "cases", "bound_shortfall")] == [2]
    assert list(found.ratios) == ["whole"] and list(found.summary.index) == ["whole", "A", "B"]


def grid(folder, text):
    (folder / "plan.toml").write_text(text)
    plan = read_plan(folder / "plan.toml")
    return runs_of(plan, load_cases(plan))


def test_slots_are_crossed_and_a_wider_plan_keeps_its_runs(tmp_path):
    (tmp_path / "mine.py").write_text("def ramps(m, case): 1 / 0")
    plan = 'cases = ["uc4"]\nformulations = ["tight"]\nslots = '
    wide, _ = grid(tmp_path, plan + '{ ramping = ["*", "mine.py:ramps"], min-times = "*" }')
    expected = product(COMPONENTS["min_times"], [*COMPONENTS["ramping"], "mine.py:ramps"])
    assert [tuple(run.options["slots"].values()) for run in wide] == list(expected)
    assert [bool(run.sources) for run in wide] == ["mine.py" in run.contender for run in wide]
    (one,), _ = grid(tmp_path, plan + '{ min_times = ["aggregated"], ramping = ["damci-kurt"] }')
    assert one.contender == "tight [min_times=aggregated ramping=damci-kurt]"
    assert one.key in {run.key for run in wide}


def test_a_formulations_own_slot_and_relax_overrule_the_plans(tmp_path):
    runs, _ = grid(
        tmp_path,
        """cases = ["uc4"]
        slots = { min_times = ["aggregated"] }
        relax = "both"
        seeds = [1, 2]
        formulations = ["tight", { name = "a", relax = true, slots = { min-times = "aggregated" } }]
        """,
    )
    crossed = "tight [min_times=aggregated]"
    assert [(r.contender, r.options["relax"], r.options.get("seed")) for r in runs] == [
        *((crossed, False, 1), (crossed, False, 2), (f"{crossed} (LP)", True, None)),
        *(("a", True, 1), ("a", True, 2)),
    ]


def test_what_cannot_be_built_is_left_out_once_with_the_reason(tmp_path):
    runs, (skipped,) = grid(
        tmp_path,
        """cases = ["uc4", "kazarlis10"]
        slots = { status = ["one-binary", "three-binaries"], min_times = "rajan-takriti" }""",
    )
    assert [run.contender for run in runs] == ["default [status=three-binaries]"] * 2
    assert skipped.startswith("default [status=one-binary] for every case: the component rajan")


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ('slots = { rampin = "*" }', "slots: no slot 'rampin'; did you mean 'ramping'"),
        ('slots = { ramping = ["damci-kurd"] }', "did you mean 'damci-kurt'"),
        ("slots = { ramping = [] }", "ramping lists no component"),
        ("slots = { ramping = [1] }", "slots must be a table"),
        ('slots = { ramping = ["*", "damci-kurt"] }', "'damci-kurt' is twice"),
        ('slots = { min_times = "*", min-times = "*" }', "min_times is given twice"),
        ('slots = { curves = "*" }', "which none of the cases has"),
        ('slots = { ramping = ["none.py:f"] }', "none.py"),
        ('slots = { ramping = "*" }\nformulations = []\nmethods = ["ccf"]', "for formulations"),
        (
            'slots = { cost = "*" }\nformulations = [{ name = "a", slots = { cost = "*" } }]',
            "no eff",
        ),
        ('relax = true\nformulations = [{ name = "a", relax = false }]', "relax has no effect"),
        ('relax = "yes"', 'true, false or "both"'),
        (
            'relax = "both"\nformulations = ["tight", { name = "tight (LP)", plain = true }]',
            "rename one",
        ),
        ("[slots]\n" + "".join(f'{slot} = "*"\n' for slot in COMPONENTS), "cross fewer slots"),
    ],
)
def test_a_bad_plan_is_refused(tmp_path, plan, cause):
    with pytest.raises(dl.InputError, match=cause):
        grid(tmp_path, f'cases = ["uc4"]\n{plan}')


def test_the_command_shows_and_writes_every_table(tmp_path, monkeypatch):
    """50 MW cost 500 + 100 when on, and half of that 100 in the relaxation."""

    def in_this_process(run, *_):
        result = dl.solve(tmp_path / "day", **run.options)
        seconds = 1 + run.options.get("seed", 0)
        return {"status": result.status, "cost": result.cost, "bound": result.bound} | {
            "total_seconds": seconds
        }

    monkeypatch.setattr(executors, "supervise", in_this_process)
    units = {"A": Unit((Segment(10, 100, c1=10, c0=100),))}
    write_case(
        dl.Case(problem="commitment", units=units, demand={"system": (50,)}), tmp_path / "day"
    )
    (tmp_path / "plan.toml").write_text(
        'cases = ["day"]\nseeds = [1, 2]\nrelax = "both"\n'
        'slots = { min_times = ["aggregated", "rajan-takriti"] }'
    )
    done = CliRunner().invoke(app, ["bench", f"{tmp_path}/plan.toml", "--out", f"{tmp_path}/out"])
    assert done.exit_code == 0 and "its components always tied" in " ".join(done.stdout.split())
    document = json.loads((tmp_path / "out/bench.json").read_text())
    assert [r["mean_integrality_gap"] for r in document["strength"]] == pytest.approx(
        [50 / 600] * 2
    )
    results = pd.read_csv(tmp_path / "out/results.csv")
    assert list(results["slot_min_times"]) == ["aggregated"] * 3 + ["rajan-takriti"] * 3
    page = (tmp_path / "out/report.html").read_text()
    assert all(sentence in page for sentence in document["conclusions"])
    for name in ("strength", "intervals", "comparisons", "effects"):
        assert len(pd.read_csv(tmp_path / f"out/{name}.csv")) == len(document[name]) > 0
        assert name == "comparisons" or f"Plot: {name}" in page
