"""The wheel works from an empty folder, and leaves its own files alone."""

import json
import subprocess

from scalebook import papers

IT = "it_returns_to_scale"


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_the_wheel_solves_and_runs_without_writing_into_itself(installed, tmp_path):
    before = snapshot(installed.folder)
    options = (IT, "-p", "it_price_after", "0.005")
    solved = json.loads(installed("solve", *options, "--json", cwd=tmp_path))
    installed("run", *options, "-o", "out", cwd=tmp_path)
    assert json.loads((tmp_path / "out" / "results.json").read_text()) == solved
    assert "The parameters that you changed" in (tmp_path / "out" / f"{IT}.html").read_text()
    assert snapshot(installed.folder) == before


def test_the_wheel_builds_every_chapter(installed, site):
    assert all((site / "book" / f"{chapter}.html").exists() for chapter in papers.chapters())
    assert not list(installed.folder.rglob("_build"))


def test_refresh_will_not_rewrite_an_install(installed, tmp_path):
    refresh = [*installed.command, "refresh"]
    finished = subprocess.run(refresh, cwd=tmp_path, env=installed.environment, capture_output=True)
    assert finished.returncode == 2 and b"is installed" in finished.stderr
