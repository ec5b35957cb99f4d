"""Time limits, interruptions, and what is reused afterwards."""

import os
import re
import signal
import socket

import psutil
import pytest

from scalebook import ParameterError
from scalebook.batch import sweep
from tests.batch.sweep_project import family, finish, is_gone, posix_only, wait_until


def quick_then_stuck(project, quick):
    """Scenarios 0 to `quick - 1`, then one that waits for the gate, then five more."""
    acts = ["solve"] * quick + ["wait"] + ["solve"] * 5
    project.write(scenarios=[{"x": x, "act": act} for x, act in enumerate(acts)])


def is_solving(project, x):
    return next((pid for value, pid in project.calls() if value == x), None)


@posix_only
@pytest.mark.parametrize("stop, status", [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_sweep_leaves_no_process_and_resumes(project, stop, status):
    quick_then_stuck(project, 30)
    # A test run in the background would otherwise pass on its deafness to Ctrl-C.
    process = project.start(
        "--workers", 1, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    # Those in the stuck scenario's batch are saved too, without waiting for it.
    wait_until(lambda: is_solving(project, 30) and project.saved() == len(project.calls()) - 1)
    members = family(process)
    os.killpg(process.pid, getattr(signal, stop))
    finish(process, status)
    assert len(members) > 1
    wait_until(lambda: all(map(is_gone, members)))
    assert not list(project.scratch.glob("scalebook-*"))

    saved = set(project.solved_since()) - {30}
    project.open_gate()
    assert f"{len(saved)} reused" in project.run()
    assert project.solved_since() == sorted(set(range(36)) - saved)
    assert list(project.table().double) == [2 * x for x in range(36)]


@posix_only
def test_a_second_sweep_is_locked_out_and_a_killed_solver_is_replaced(project):
    quick_then_stuck(project, 2)
    first = project.start()
    solver = wait_until(lambda: is_solving(project, 2))
    errors = project.run(status=2)
    assert "Another sweep is writing to out" in errors and "delete" not in errors
    os.kill(solver, signal.SIGKILL)
    project.open_gate()
    finish(first)
    assert list(project.table().double) == [2 * x for x in range(8)]


@posix_only
@pytest.mark.parametrize("error", ["ENOSYS", "ENOLCK"])
def test_on_a_disk_without_locks_a_killed_sweep_names_the_file_to_delete(project, error):
    project.environment |= {"TOY_FLOCK_ERROR": error, "TOY_HOST": "node1"}
    project.write(base={"act": "wait"})
    first = project.start()
    wait_until(project.calls)
    first.kill()
    finish(first, -9)
    project.open_gate()
    project.environment["TOY_HOST"] = "node2"
    errors = project.run(status=2)
    found = re.search(rf"if process {first.pid} on host node1 has ended, delete (\S+) and", errors)
    (project.home / found[1]).unlink()
    assert "warning" not in project.run()
    assert list(project.table().double) == [2]


@posix_only
def test_a_full_disk_stops_the_sweep_and_loses_nothing(project):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    project.environment["PYTHONDONTWRITEBYTECODE"] = "1"  # Python would keep a cut-off file
    project.write(grid={"x": list(range(40))})
    errors = finish(project.start("--workers", 1, preexec_fn=small_disk), status=1)
    assert "File too large" in errors and "again to resume" in errors
    journal = (project.output / "journal.jsonl").read_text(encoding="utf-8")
    assert not journal.endswith("\n")
    whole = journal.rpartition("\n")[0].count('"results"')
    project.solved_since()
    project.run()
    assert len(project.solved_since()) == 40 - whole < 40
    table = (project.output / "results.csv").read_text(encoding="utf-8")
    assert list(project.table().double) == [2 * x for x in range(40)]

    # With every result saved, the disk now fills while the outputs are being written.
    finish(project.start(preexec_fn=small_disk), status=1)
    assert (project.output / "results.csv").read_text(encoding="utf-8") == table
    assert not list(project.output.glob("*.partial"))
    assert not project.solved_since()


def test_the_time_limit_stops_compiled_code_but_does_not_count_compiling(project):
    project.environment["TOY_NUMBA"] = "1"
    scenarios = {"before": {}, "spin": {"act": "spin"}, "compile": {"act": "compile", "x": 5}}
    project.write(scenarios=scenarios | {"after": {"x": 2}})
    project.run("--time-limit", 4, status=1)
    table = project.table()
    assert list(table.status) == ["ok", "failed", "ok", "ok"]
    assert table.error["spin"] == "Passed the time limit of 4 s."


def test_only_a_failure_that_may_not_recur_is_tried_again(project):
    project.write(scenarios=[{"x": 1, "act": "fail"}, {"x": 2}])
    project.run("--time-limit", 1e-9, status=1)
    assert set(project.table().error) == {"Passed the time limit of 1e-09 s."}
    project.solved_since()
    project.run(status=1)
    assert project.solved_since() == [1, 2]
    project.run(status=1)
    assert project.solved_since() == []


def test_a_result_is_reused_only_with_the_same_parameters_data_and_code(project):
    def solved(**changes):
        scenarios = {"a": {"x": 1}, "b": {"x": 2, "data": "number.txt"}, "twin": {"x": 1}}
        project.write(scenarios=scenarios | changes)
        project.run()
        return project.solved_since()

    (project.home / "number.txt").write_text("5", encoding="utf-8")
    assert solved() == [1, 2]
    assert solved(twin={"x": 3}, renamed={"x": "1.0"}) == [3]
    (project.home / "number.txt").write_text("6", encoding="utf-8")
    assert solved() == [2]
    assert dict(project.table().read) == {"a": 0, "b": 6, "twin": 0}

    journal = project.output / "journal.jsonl"
    journal.write_bytes(journal.read_bytes().replace(b'"read":6', b"\0\xff"))
    assert solved() == [2]

    code = project.root / "lib/scalebook/papers/toy/__init__.py"
    code.write_text(
        code.read_text(encoding="utf-8").replace("2 * p.x", "20 * p.x"), encoding="utf-8"
    )
    assert solved() == [1, 2]
    assert list(project.table().double) == [20, 40, 20]


def test_rows_keep_their_order_over_many_chunks_when_some_are_reused(project):
    project.write(grid={"x": list(range(0, 350, 3)), "act": ["warn"]})
    project.run()
    project.solved_since()
    project.write(grid={"x": list(range(350)), "act": ["warn", "solve"]})
    assert "117 reused" in project.run("--workers", 2)
    assert len(project.solved_since()) == 700 - 117
    assert list(project.table().double) == [2 * (row // 2) for row in range(700)]
    assert list(project.table().warnings) == ["Doubt this.", ""] * 350
    # With nothing to solve, the scheduler is not called.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "700 reused" in project.run("--scheduler", f"127.0.0.1:{closed.getsockname()[1]}")
    assert not (project.control / "hosts").exists()


def test_solvers_that_start_during_the_checking_end_if_a_late_scenario_is_bad(tmp_path):
    before = psutil.Process().children()
    document = {"chapter": "quantity_bias", "grid": {"firm_spread": [*range(1, 150), -1]}}
    with pytest.raises(ParameterError, match="firm_spread must be"):
        sweep(document, tmp_path / "out", workers=1, progress=False)
    assert set(psutil.Process().children()) <= set(before) and not (tmp_path / "out").exists()


def test_a_sweep_may_write_among_the_shipped_data(project):
    project.write(grid={"x": [1, 2]})
    project.output = project.root / "data" / "mine"
    for expected in ([1, 2], []):
        finish(project.spawn("-m", "scalebook", "sweep", "sweep.json", "-o", project.output))
        assert project.solved_since() == expected
    assert list(project.table().double) == [2, 4]
