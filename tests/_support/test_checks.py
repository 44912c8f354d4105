"""The check for NaN and Inf, which first tries one sum of squares."""

import numpy as np
import pytest

from toolbox._support import checks as check


@pytest.mark.filterwarnings("error")
def test_finite_numbers_pass_even_if_their_squares_overflow():
    huge = np.array([1e300, -1e300j])
    assert (check.numbers("H", huge) == huge).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bad", [np.nan, np.inf, complex(1, np.nan), complex(0, -np.inf)])
def test_one_bad_entry_is_found_in_any_view(bad):
    H = np.ones((6, 5), type(bad))
    H[4, 2] = bad
    for view in (H, H.T, H[::2, ::-1], H[4, 2]):
        with pytest.raises(ValueError, match=f"H contains {'NaN' if np.isnan(bad) else 'Inf'}"):
            check.numbers("H", view)
    assert check.numbers("H", H[1::2]).shape == (3, 5)
