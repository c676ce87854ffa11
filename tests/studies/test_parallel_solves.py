"""Independent solves in other processes give the costs that they have in this one."""

from pathlib import Path

import pytest

import dispatchlab as dl
from dispatchlab.studies.bench import executors

TWO = dl.load(Path(__file__).parents[1] / "cases" / "two-scenarios")
# At 100 MW, each MW that C gives in place of B saves 1 of emission, and costs 40.
EMITTING = TWO.scenario("high").with_unit("B", e1=1, must_run=1)


@pytest.mark.slow
@pytest.mark.needs("cluster")
def test_a_dask_scheduler_gives_the_local_costs(tmp_path):
    import distributed

    plan = dl.solve(TWO.scenario("high"))
    local = dl.verify_schedule(TWO, plan)
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, processes=False, local_directory=tmp_path, **loopback
    ) as cluster:
        remote = dl.verify_schedule(TWO, plan, scheduler=cluster.scheduler_address)
        assert any("on_worker" in name for name in cluster.scheduler.task_prefixes)
    costs = [[own.cost for own in result.scenarios.values()] for result in (remote, local)]
    assert costs == [pytest.approx([1200, 2100])] * 2
    assert remote.prices.equals(local.prices)


@pytest.mark.slow
def test_the_points_of_a_front_are_solved_in_jobs():
    front = dl.pareto(EMITTING, 4, jobs=2)
    assert [point.emission for point in front] == pytest.approx([20, 30, 40, 50])
    assert [point.cost for point in front] == pytest.approx([3300, 2900, 2500, 2100])
    assert {point.status for point in front} == {"optimal"}


def test_a_lost_process_costs_a_sweep_only_its_own_value(monkeypatch):
    supervise = executors.supervise

    def losing_the_first(run, *others):
        return (
            {"status": "crashed", "message": "lost"} if run.case == "0" else supervise(run, *others)
        )

    monkeypatch.setattr(executors, "supervise", losing_the_first)
    table = dl.sweep(EMITTING, "demand", [70, 100], jobs=2, emission_cap=40)
    assert table["status"].tolist() == ["no_solution", "optimal"]
    assert table["cost"][100] == pytest.approx(2500)
    assert "The process of a solve ended as crashed: lost." in table.attrs["notes"]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"jobs": 0}, "from 1 to 1024"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:0"}, "cannot be given with a scheduler"),
        ({"jobs": 2, "progress": print}, "progress cannot be given"),
        ({"jobs": 2, "slots": {"ramping": lambda m, case: None}}, "file.py:function"),
    ],
)
def test_what_cannot_be_sent_is_refused(options, fault):
    with pytest.raises(dl.InputError, match=fault):
        dl.sweep(EMITTING, "demand", [70], **options)
