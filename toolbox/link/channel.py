"""The channel, and what the base station knows of it."""

import numpy as np
from numpy.typing import ArrayLike

from toolbox._support import checks as check
from toolbox._support.checks import Array, Seed
from toolbox.link.correlation import read_cov
from toolbox.link.limits import ber_limit as ber_limit  # released as toolbox.channel.ber_limit


def gauss_markov_channel(
    K: int,
    N: int,
    eta: float,
    *,
    error: str = "gaussian",
    Hhat: ArrayLike | None = None,
    trials: int | None = None,
    rng: Seed = None,
    cov: ArrayLike | None = None,
) -> tuple[Array, Array]:
    """Draw a true channel and the base station's estimate of it.

        H = sqrt(1 - eta) Hhat + sqrt(eta) E

    Args:
        K, N: the numbers of users and of antennas.
        eta: the uncertainty, from 0 (the estimate is exact) to 1 (it says nothing).
        error: "gaussian" draws E with independent CN(0, 1) entries. "bounded" draws it uniformly from the ball tr(E
            E^H) <= eta, so that sqrt(eta) E has Frobenius norm at most eta.
        Hhat: (K, N) or (T, K, N), an estimate to keep. By default it has independent CN(0, 1) entries.
        trials: T, to draw a batch.
        rng: a seed or a numpy Generator; None gives a new draw at each call.
        cov: (K, N, N), a covariance R_k for each user, as from `local_scattering_cov`; or K gains, for path loss alone.
            Row k of a drawn Hhat, and of a Gaussian E, is then white noise times R_k^(1/2). A ball stays a ball.

    Returns:
        H, Hhat: each (K, N), or (T, K, N) for a batch.

    >>> import numpy as np, toolbox as tb
    >>> H, Hhat = tb.gauss_markov_channel(4, 16, 0.2, error="bounded", rng=1)
    >>> H.shape, bool(np.linalg.norm(H - np.sqrt(0.8) * Hhat) <= 0.2)
    ((4, 16), True)
    """
    K, N, eta = check.count("K", K), check.count("N", N), check.fraction("eta", eta)
    error = check.choice("error", error, ("gaussian", "bounded"))
    random, correlation = check.generator(rng), read_cov(cov, K, N)
    shape: tuple[int, ...] = (K, N) if trials is None else (check.count("trials", trials), K, N)
    if Hhat is None:
        Hhat = correlation.colour(complex_normal(random, shape))
    else:
        Hhat = np.atleast_2d(check.numbers("Hhat", Hhat))
        if trials is None and Hhat.ndim == 3:
            shape = (len(Hhat), K, N)
        if Hhat.shape not in ((K, N), shape):
            raise ValueError(f"Hhat has shape {Hhat.shape}; give {shape}, one row for each user (is it transposed?)")
        Hhat = np.broadcast_to(Hhat, shape).astype(complex)

    E = complex_normal(random, shape)
    E = np.sqrt(eta) * into_ball(E, K * N, random) if error == "bounded" else correlation.colour(E)
    return np.sqrt(1 - eta) * Hhat + np.sqrt(eta) * E, Hhat


def complex_normal(random: np.random.Generator, shape: tuple[int, ...]) -> Array:
    return (random.standard_normal(shape) + 1j * random.standard_normal(shape)) / np.sqrt(2)


def into_ball(E: Array, dimension: int, random: np.random.Generator) -> Array:
    """Turn each CN(0, 1) matrix in E into entries of a point that is uniform in the unit ball of C^dimension.

    Such a point is a Gaussian vector with one entry more, scaled to unit length, less that entry.
    Only the energy of the entries that E leaves out is needed, and it is Gamma distributed.
    """
    energy = np.sum(abs(E) ** 2, axis=(-2, -1), keepdims=True)
    left_out = dimension + 1 - E.shape[-2] * E.shape[-1]
    return E / np.sqrt(energy + random.gamma(left_out, size=energy.shape))


def outage_radius(K: int, eta: float, outage: float) -> float:
    """The radius r that covers a Gaussian channel error, but for a chosen probability.

    On one vector u the error sqrt(eta) E acts like a ball of radius sqrt(eta G), with G ~ Gamma(K, 1).
    So the worst-case cost at this radius is exceeded with probability at most `outage`.

    Args:
        K: the number of users.
        eta: the channel uncertainty, in [0, 1].
        outage: the probability that |sqrt(eta) E u| > r |u|, in (0, 1].

    >>> import toolbox as tb
    >>> round(tb.outage_radius(10, 0.2, 0.05), 3)
    1.772
    """
    from scipy.special import gammainccinv

    K, eta = check.count("K", K), check.fraction("eta", eta)
    outage = check.fraction("outage", check.positive("outage", outage))
    return float(np.sqrt(eta * gammainccinv(K, outage)))
