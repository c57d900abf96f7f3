import csv
import signal
import subprocess
import sys

import pytest

import evplanner
from evplanner import InputError
from evplanner.analysis.compare.instances import Instance, find_instances, uploaded_instances
from evplanner.analysis.compare.log import Record, RunLog
from evplanner.analysis.compare.runs import Comparison, Trial, requests_for
from evplanner.analysis.compare.summary import Summary
from evplanner.files.study.folder import study_files, write_zip
from evplanner.files.tabular.archive import make_zip
from evplanner.solvers.driver import Request
from tests.support import make_study, run_cli


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def record(instance, algorithm, status, objective=None, bound=None, seconds=None, nodes=None, group="g"):
    error = "broken" if status == "failed" else ""
    run = f"r-{instance}-{algorithm}"
    return Record(group, instance, algorithm, status, objective, bound, seconds, nodes, 8, "", "0", "", error, run)


def line(km):
    return make_study({"x": [0]}, {"x": [km]})


def trials(*distances):
    return [Trial(Instance("line", f"={km}", line(km)), Request("myopic")) for km in distances]


def test_means_count_what_they_leave_out():
    summary = Summary(
        [
            record("a", "milp", "optimal", 10, 10, 2),
            record("b", "milp", "feasible", 30, 20, 8),
            record("c", "milp", "failed"),
            record("a", "sa", "feasible", 11, 5, 1),
            record("b", "sa", "unknown", None, 5, 1),
            record("c", "sa", "failed"),
        ]
    )
    times, gaps = (table.columns for table in summary.tables())
    assert times["milp"] == ["4.000 (1 time-out, 1 failed)"]
    assert gaps["milp"] == ["25.00 (1 failed, 1 to a bound)"]
    assert gaps["sa"] == ["10.00 (1 with no plan, 1 failed)"]
    assert summary.solved_over_time("milp") == [(2, pytest.approx(100 / 3))]
    assert summary.solved_over_time("sa") == []


def test_a_warm_start_wins_only_by_a_proof():
    cold = [record(name, "bnb-best-mindist", "optimal", 5, 5, 2, 9) for name in "abc"]
    ends = (("a", "optimal", 1, 3), ("b", "optimal", 3, 3), ("c", "feasible", 1, 1))
    warm = [record(name, "bnb-sa", status, 5, 5, seconds, nodes) for name, status, seconds, nodes in ends]
    assert Summary(cold + warm).wins("bnb-sa") == (3, 1, 2)


def test_only_the_missing_runs_are_made_again_after_a_crash(tmp_path):
    path = tmp_path / "runs.csv"
    first = list(Comparison(trials(1, 2, 3), RunLog(path)).run(workers=1))
    path.write_bytes(path.read_bytes()[:-9])
    comparison = Comparison(trials(1, 2, 3, 4), RunLog(path))
    assert comparison.records == first[:2]
    assert [run.objective for run in comparison.run(workers=1)] == [3, 4]
    assert [row["instance"] for row in rows(path)] == ["'=1", "'=2", "'=3", "'=4"]

    changed = [Trial(Instance("line", "=1", line(1.5)), Request("myopic")), Trial(trials(1)[0].instance, Request("sa"))]
    assert Comparison(changed, RunLog(path)).records == []


@pytest.mark.parametrize("content", ["name,age\nx,3\n", "format\n2\n", "just a line"])
def test_a_file_that_is_not_ours_is_moved_aside(tmp_path, content):
    (tmp_path / "runs.csv").write_text(content)
    assert RunLog(tmp_path / "runs.csv").records == {}
    assert (tmp_path / "runs.kept-1.csv").read_text() == content


def test_starting_afresh_erases_nobodys_runs(tmp_path):
    theirs = RunLog(tmp_path / "runs.csv")
    theirs.add(record("a", "sa", "feasible", 5))
    theirs.add(record("b", "sa", "feasible", 6))
    mine = RunLog(tmp_path / "runs.csv", resume=False)
    assert mine.records == {}
    mine.add(record("a", "sa", "feasible", 4))
    theirs.add(record("c", "sa", "feasible", 7))
    assert [run.objective for run in RunLog(tmp_path / "runs.csv").records.values()] == [4, 6, 7]
    assert [path.name for path in tmp_path.glob("*.csv")] == ["runs.csv"]


def test_a_refusal_is_a_failed_run(tmp_path):
    study = make_study({"x": [0] * 300}, {"x": [1] * 200})
    (run,) = Comparison([Trial(Instance("wide", "wide", study), Request("ga"))], RunLog(tmp_path / "runs.csv")).run()
    assert run.status == "failed"
    assert "can cope with" in run.error


def test_each_parameter_goes_to_the_algorithms_that_have_it():
    requests = requests_for(["sa", "milp", "sa"], Request(), {"patience": "2"})
    assert [request.parameters for request in requests] == [{"patience": "2"}, {}]
    with pytest.raises(InputError, match="Did you mean 'patience'"):
        requests_for(["sa"], Request(), {"patients": 2})


def test_instances_come_from_folders_classes_and_samples(tmp_path):
    evplanner.save(line(1), tmp_path / "set" / "one")
    evplanner.save(line(2), tmp_path / "set" / "two.zip")
    evplanner.save(evplanner.generate("25_10_5")[0], tmp_path / "grids" / "0.txt")
    (tmp_path / "README.txt").write_text("Not a study.")
    assert [found.group for found in find_instances(str(tmp_path), 1, 0)] == ["25_10_5", "set", "set"]
    assert len(find_instances(str(tmp_path / "set" / "one"), 5, 0)) == len(find_instances("tree-demo", 5, 0)) == 1
    assert len({found.fingerprint for found in find_instances("25_10_5", 3, 0)}) == 3
    (tmp_path / "grids" / "1.txt").write_text("rubbish")
    with pytest.raises(InputError, match=r"1\.txt"):
        find_instances(str(tmp_path), 1, 0)


def test_uploads_are_read_from_their_content_alone():
    nested = {f"{folder}/{name}": data for folder in "ab" for name, data in study_files(line(1)).items()}
    found = uploaded_instances({"many.zip": make_zip(nested), "one.zip": write_zip(line(2))})
    assert [instance.name for instance in found] == ["many/a", "many/b", "one"]
    with pytest.raises(InputError, match="no study"):
        uploaded_instances({"tree-demo": b""})


@pytest.mark.slow
def test_the_command_resumes_after_ctrl_c(tmp_path):
    arguments = ["compare", "grid-small", "--out", tmp_path, "--workers", "1", "--algorithm", "myopic"]
    endless = ["--algorithm", "vns", "--param", "patience=1000000000", "--param", "iterations=1000000000"]
    command = [sys.executable, "-m", "evplanner", *arguments, *endless, "--time-limit", "600"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
        assert "[1/2]" in next(line for line in process.stderr if not line.endswith("...\n"))
        process.send_signal(signal.SIGINT)
        assert "Wrote 1 of 2 runs" in process.stderr.read()
    assert process.returncode == 130

    done = run_cli(*arguments, "--algorithm", "bnb-dfs-half", "--time-limit", "600")
    assert (done.returncode, "Resuming: 1 of 2" in done.stderr, "Mean gap" in done.stdout) == (0, True, True)
    assert [row["algorithm"] for row in rows(tmp_path / "runs.csv")] == ["myopic", "bnb-dfs-half"]
    assert rows(tmp_path / "summary.csv")[1]["mean_gap_percent"] == "0"


def test_on_a_cluster_a_killed_worker_loses_no_run(tmp_path, cluster):
    comparison = Comparison(trials(*(km / 4 for km in range(1, 13))), RunLog(tmp_path / "runs.csv"))
    for number, _ in enumerate(comparison.run(workers=4, scheduler=cluster.address)):
        if number == 2:
            cluster.workers[0].kill()
    assert sorted(float(row["objective"]) for row in rows(tmp_path / "runs.csv")) == [km / 4 for km in range(1, 13)]
