"""The compiled loops and their cache."""

import gc
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from toolbox._support import loops


def test_the_run_that_compiles_gives_the_numbers_of_later_runs(tmp_path):
    code = (
        "import toolbox as tb; _, H = tb.gauss_markov_channel(2, 64, 0.2, rng=0);"
        "print(tb.rsdr_solve([1, 1j], H, 0.1, 3, 0.2).u.tolist())"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "0"}
    first, second = (
        subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert "compiling" in first.stderr and "compiling" not in second.stderr
    assert first.stdout == second.stdout


@pytest.mark.parametrize("collecting", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(collecting):
    compiled = numba.njit(loops.column_products)
    (gc.enable if collecting else gc.disable)()
    try:
        compiled(np.ones((2, 3)), np.ones((2, 3)), np.empty(3))
        after_success = gc.isenabled()
        with pytest.raises((numba.TypingError, TypeError)):
            compiled(1.0, 2.0, 3.0)
        assert after_success == gc.isenabled() == collecting
    finally:
        gc.enable()


@pytest.mark.parametrize("rows", [1, 2, 5])
def test_the_loops_that_take_rows_in_pairs_match_numpy(rows):
    rng = np.random.default_rng(rows)
    A, B, C = rng.normal(size=(3, 37)), rng.normal(size=(rows, 37)), rng.normal(size=(3, rows))
    ABt, CB = np.full((3, rows), np.nan), np.full((3, 37), np.nan)
    numba.njit(loops.products)(A, B, ABt)
    numba.njit(loops.product)(C, B, CB)
    np.testing.assert_allclose(ABt, A @ B.T, atol=1e-12)
    np.testing.assert_allclose(CB, C @ B, atol=1e-12)
