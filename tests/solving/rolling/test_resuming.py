"""Windows on disk: a killed run goes on to the result of one that was left alone."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count

import numpy as np
import pandas as pd
import pytest
from rolling_cases import case_of

import dispatchlab as dl
from dispatchlab.readers import write_case
from dispatchlab.solving.rolling.checkpoint import Checkpoint


def hours(periods):
    units = [
        {
            "unit": "coal",
            "p_min": 30,
            "p_max": 100,
            "c1": 10,
            "ramp_up": 30,
            "energy_max": 60 * periods,
        },
        {"unit": "gas", "p_min": 10, "p_max": 150, "c1": 50, "min_up": 3, "startup_cost": 200},
    ]
    store = {"unit": "store", "energy_max": 40, "charge_max": 20, "discharge_max": 20, "cyclic": 1}
    demand = np.random.default_rng(0).integers(60, 150, periods)
    return case_of(units, demand, storage=pd.DataFrame([store]))


class Stop(Exception):
    pass


def stopped_at(window, case, folder):
    def hear(line):
        if line.startswith(f"window {window} "):
            raise Stop

    with pytest.raises(Stop):
        dl.solve(case, window=2, checkpoint=folder, on_window=hear)


@pytest.mark.slow
def test_the_same_command_resumes_after_a_kill(tmp_path):
    write_case(case := hours(36), tmp_path / "case")
    command = [sys.executable, "-m", "dispatchlab", "solve", "case", "--json", "--out", "out"]
    command += ["--window", "3", "--step", "2"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (tmp_path / "out/windows/000002.npz").exists():
            time.sleep(0.005)
        process.kill()
    saved = {file: file.stat().st_mtime_ns for file in tmp_path.glob("out/windows/*.npz")}
    assert len(saved) >= 2 and not (tmp_path / "out/result.json").exists()

    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    resumed, whole = json.loads(done.stdout), dl.solve(case, window=3, step=2).to_dict()
    assert resumed["statistics"]["resumed_windows"] == len(saved)
    assert saved == {file: file.stat().st_mtime_ns for file in saved}
    for key in ("cost", "bound", "dispatch", "commitment", "storage", "prices"):
        assert resumed[key] == whole[key], key
    assert dl.load_result(tmp_path / "out").bound == whole["bound"]


def test_another_run_does_not_take_an_unfinished_one_s_windows(tmp_path):
    stopped_at(2, case := hours(6), tmp_path)
    with pytest.raises(dl.InputError, match=r"unfinished run with step 2\.0, not 1\.0"):
        dl.solve(case, window=2, step=1, checkpoint=tmp_path)
    dearer = case.with_unit("gas", c1=51)
    with pytest.raises(dl.InputError, match="unfinished run with another case"):
        dl.solve(dearer, window=2, checkpoint=tmp_path)
    resumed = dl.solve(case, window=2, checkpoint=tmp_path, time_limit=999)
    assert resumed.statistics["resumed_windows"] == 1
    assert dl.solve(dearer, window=2, checkpoint=tmp_path).statistics["resumed_windows"] == 0


def test_a_damaged_window_is_named_and_the_run_goes_on_without_it(tmp_path):
    stopped_at(4, case := hours(8), tmp_path)
    file = tmp_path / "000002.npz"
    file.write_bytes(file.read_bytes()[:300])
    with pytest.raises(dl.InputError, match=r"000002\.npz: is damaged"):
        dl.solve(case, window=2, checkpoint=tmp_path)
    file.unlink()
    resumed = dl.solve(case, window=2, checkpoint=tmp_path)
    assert resumed.verified and resumed.statistics["resumed_windows"] == 1


@pytest.mark.parametrize("name", ["000001.npz", "run.json"])
def test_a_folder_of_the_user_s_own_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(dl.InputError, match="is in the way"):
        dl.solve(hours(4), window=2, checkpoint=tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "mine")]


@pytest.mark.parametrize("folder", ["mine", "mine/windows"])
def test_a_file_where_the_folder_should_be_is_named(tmp_path, folder):
    (tmp_path / "mine").write_text("mine")
    with pytest.raises(dl.InputError, match=r"mine: is a file, .* or write elsewhere"):
        dl.solve(hours(4), window=2, checkpoint=tmp_path / folder)


def test_windows_solved_without_a_strategy_are_another_run_s(tmp_path):
    case, options = hours(4), {"window": 2, "checkpoint": tmp_path}
    dl.solve(case, **options, without=["clusters"])
    assert dl.solve(case, **options).statistics["resumed_windows"] == 0


def windows_in(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.*")}


def test_finished_windows_give_way_only_to_a_whole_schedule(tmp_path):
    dl.solve(case := hours(6), window=1, checkpoint=tmp_path)
    before = windows_in(tmp_path)
    stopped_at(3, case, tmp_path)
    assert windows_in(tmp_path) == before
    with pytest.raises(dl.InputError, match=r"next: holds the windows of an unfinished run"):
        dl.solve(case, window=3, checkpoint=tmp_path)
    assert dl.solve(case, window=2, checkpoint=tmp_path).statistics["resumed_windows"] == 2
    names = {file.name for file in tmp_path.iterdir()}
    assert names == {"run.json", "000001.npz", "000002.npz", "000003.npz"}
    assert dl.solve(case, window=2, checkpoint=tmp_path).statistics["resumed_windows"] == 3


def test_no_window_is_lost_while_they_replace_an_earlier_run_s(tmp_path, monkeypatch):
    def saved(folder, step):
        return list(Checkpoint(folder, case, {"step": step}).saved())

    def save(checkpoint, first):
        checkpoint.save({"first": first}, {"on": np.ones((2, 1), bool)})

    def stopping(operation):
        def call(*arguments, **keywords):
            if next(calls) >= at:
                raise Stop
            return operation(*arguments, **keywords)

        return call

    case = hours(2)
    for at in count():
        folder, calls = tmp_path / str(at), count()
        earlier = Checkpoint(folder, case, {"step": 1})
        save(earlier, 0), save(earlier, 1), earlier.finish()
        save(later := Checkpoint(folder, case, {"step": 2}), 0)
        with monkeypatch.context() as patch, suppress(Stop):
            for name in ("unlink", "replace", "rmdir"):
                patch.setattr(os, name, stopping(getattr(os, name)))
            save(later, 1)
            break
        assert len(saved(folder, 2)) == 2 or len(saved(folder, 1)) == 2
    assert at > 10


def test_windows_of_another_version_are_told_apart(tmp_path, monkeypatch):
    def notes():
        list((checkpoint := Checkpoint(tmp_path, case, {})).saved())
        return checkpoint.notes

    Checkpoint(tmp_path, case := hours(2), {}).save({"first": 0}, {"on": np.ones((2, 1), bool)})
    assert notes() == []
    monkeypatch.setattr("dispatchlab.solving.rolling.checkpoint.__version__", "99")
    assert "1 window(s) were solved by another version" in notes()[0]
