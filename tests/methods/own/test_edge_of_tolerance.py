"""A heuristic that undersupplies by the verifier's tolerance does not disprove a true bound."""

from contextlib import suppress

import pytest

import dispatchlab as dl
from dispatchlab.studies.bench import summary

SHORT = "def search(case, seed, evaluate):\n    return [20 - {mw}, 0]\n"


@pytest.fixture
def small(tmp_path, monkeypatch):
    """The optimum is 200, and 0.00009 MW less saves 4.5 millionths of it."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small").mkdir()
    (tmp_path / "small/units.csv").write_text("unit,p_min,p_max,c1\nA,0,30,10\nB,0,30,12\n")
    (tmp_path / "small/demand.csv").write_text("period,demand\n1,20\n")
    (tmp_path / "short.py").write_text(SHORT.format(mw=9e-5))
    return tmp_path


def test_in_a_comparison(small):
    runs = dl.compare("./small", solvers=["highs"], methods=["short.py:search"])
    assert runs.cost[0] == pytest.approx(199.9991) and runs.proven_gap[0] == 0


@pytest.mark.slow
def test_in_a_grid(small):
    (small / "plan.toml").write_text(
        'cases = ["./small"]\nmethods = ["short.py:search"]\nbound = true'
    )
    findings = dl.bench("plan.toml", "grid")
    assert not findings.contradictions and findings.standings["best_gap"].min() == 0
    findings.results.loc[findings.results["method"].notna(), "cost"] = 199.9
    assert len(summary.contradictions(findings.results)) == 1


def test_outputs_by_name_and_a_method_that_will_not_stop(small):
    def deaf(case, seed, evaluate):
        with suppress(BaseException):
            while True:
                evaluate([0, 0])
        return {"A": 20, "B": 0}

    result = dl.solve("./small", method=deaf, time_limit=0.05)
    assert result.cost == 200 and "after its time had ended" in result.notes[0]
