import os
import subprocess
import sys

import pytest

CALLER = """
from scalebook.numerics._kernel import kernel
from .callee import constant

@kernel
def doubled():
    return 2 * constant()
"""
CALLEE = """
from scalebook.numerics._kernel import kernel

@kernel
def constant():
    return {}
"""
USE = "from toy.caller import doubled; print(doubled(), sum(doubled.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "install" / "toy"
    folder.mkdir(parents=True)
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def value_and_cache_hits(package, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    printed = subprocess.check_output(
        [sys.executable, "-c", USE], cwd=package.parent, env=environment
    )
    return tuple(map(int, printed.split()))


def test_the_cache_is_used_until_a_callee_in_another_file_changes(package, tmp_path):
    assert value_and_cache_hits(package, tmp_path / "cache") == (2, 0)
    assert value_and_cache_hits(package, tmp_path / "cache") == (2, 1)
    (package / "callee.py").write_text(CALLEE.format(5))
    assert value_and_cache_hits(package, tmp_path / "cache") == (10, 0)


def test_kernels_work_with_nowhere_to_cache(package, tmp_path):
    (tmp_path / "file").touch()  # no folder can be made below a file, even by root
    assert value_and_cache_hits(package, tmp_path / "file" / "cache") == (2, 0)
    assert len(list(package.rglob("*"))) == 3


def test_the_kernels_of_quantecon_are_cached_with_ours(tmp_path):
    script = """
from scalebook.papers.intangibles import Parameters, _shocks
_shocks.shocks_of(Parameters(productivity_process="ar1"))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert list(tmp_path.glob("libraries/*/*comb_jit*.nbi"))
