"""A reader who edits the cost function changes the model."""

import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import scalebook
from scalebook.papers import it_returns_to_scale as it

PROGRAM = """
import json
from scalebook.papers import it_returns_to_scale as it
path = it.transition(it_prices=[0.02], years=1, horizon=100).series.loc[1].to_dict()
print(json.dumps([it.cost(it.Parameters(), 50, 0.3), it.solve().results, path]))
"""


def test_doubling_the_cost_function_is_halving_every_firms_productivity(tmp_path):
    copy = tmp_path / "scalebook"
    shutil.copytree(Path(scalebook.__file__).parent, copy, ignore=shutil.ignore_patterns("*.nb?"))
    file = copy / "papers/it_returns_to_scale/_model/technology.py"
    source = file.read_text(encoding="utf-8")
    file.write_text(source.replace("log_cost = ", "log_cost = math.log(2) + "), encoding="utf-8")
    # Plain Python is quicker here than compiling.
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment)
    cost, results, path = json.loads(printed)

    p, shift = it.Parameters(), math.log(2)
    halved = p.replace(
        productivity_intercept=p.productivity_intercept - (1 - p.productivity_persistence) * shift,
        entrant_productivity_min=p.entrant_productivity_min - shift,
        entrant_productivity_max=p.entrant_productivity_max - shift,
    )
    assert cost == pytest.approx(2 * it.cost(p, 50, 0.3))
    assert results["output_before"] < 0.6 * it.solve(p).results["output_before"]
    for name, value in it.solve(halved).results.items():
        if not name.startswith("entrant_productivity"):
            assert results[name] == pytest.approx(value, rel=1e-5), name
    expected = it.transition(halved, it_prices=[0.02], years=1, horizon=100).series.loc[1]
    assert path == pytest.approx(expected.to_dict(), rel=1e-5, abs=1e-7)
