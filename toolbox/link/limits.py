"""The least BER that the power budget allows, whatever the precoder."""

import numpy as np
from numpy.typing import ArrayLike

from toolbox._support import checks as check
from toolbox._support.checks import Array
from toolbox.link.errorrate import qfunc
from toolbox.link.noise import db2pow


def ber_limit(snr_db: ArrayLike, N: int, K: int, eta: float = 0.0, *, power: str = "each") -> Array:
    """A lower bound on the QPSK bit error rate over Rayleigh channels, under the Gaussian error.

        BER >= E Q(sqrt((1 - eta) G p / (K (eta p + N0)))),    G ~ Gamma(N, 1)

    With |x|^2 = p, the useful signal summed over the users is at most |Hbar^H s| sqrt(p), and is best shared equally.
    The limit holds as long as no user is given up, that is, sent the opposite of a symbol.

    Args:
        snr_db: P / N0 in dB, of any shape. The result has the same shape.
        N, K: the numbers of antennas and of users.
        eta: the channel uncertainty, in [0, 1].
        power: "each" bounds the precoders that keep |x|^2 <= P in every vector, such as `rsdr_precode`. The linear and
            block precoders meet P only on average, and can beat that by spending more on a hard vector. "average"
            bounds them too: it gives each G the p that is best, with a mean of P.

    >>> import toolbox as tb
    >>> print(f"{tb.ber_limit(4, 32, 2):.1e}", f"{tb.ber_limit(4, 32, 2, power='average'):.1e}")
    1.3e-08 2.2e-10
    """
    from scipy.special import gammainccinv, gammaincinv, softmax

    N, K, eta = check.count("N", N), check.count("K", K), check.fraction("eta", eta)
    each = check.choice("power", power, ("each", "average")) == "each"
    N0 = np.asarray(db2pow(-check.reals("snr_db", snr_db, allow_inf=True)))[..., None]
    # The mean over G, by the trapezoid rule in log G, where the density is smooth and dies off at both ends.
    G = np.geomspace(gammaincinv(N, 1e-30), gammainccinv(N, 1e-16), 1000 if each or N < 16 else 150)
    weight, gain = softmax(N * np.log(G) - G), (1 - eta) * G / K
    p = 1.0 if each or eta == 1 else _best_powers(gain, weight, eta, np.clip(N0, 1e-12, 1e12))
    with np.errstate(divide="ignore"):
        return qfunc(np.sqrt(gain * p / (eta * p + N0))) @ weight


def _best_powers(gain: Array, weight: Array, eta: float, N0: Array) -> Array:
    """The p of mean 1 at which the BER falls equally fast for every gain. That is the optimum: it is convex in p."""

    def log_slope(p: Array) -> Array:
        """The log of -d BER / dp, but for a constant."""
        noise = eta * p + N0
        return np.log(gain / (p * noise**3)) / 2 - gain * p / noise / 2

    def powers(level: Array) -> Array:
        log_p, step = np.zeros(at_one.shape), 64.0
        for _ in range(36):
            log_p, step = log_p + np.where(log_slope(np.exp(log_p)) > level, step, -step), step / 2
        return np.exp(log_p)

    at_one = log_slope(np.ones(1))
    low, high = at_one.min(axis=-1, keepdims=True), at_one.max(axis=-1, keepdims=True)
    for _ in range(32):
        level = (low + high) / 2
        p = powers(level)
        mean = (p @ weight)[..., None]
        low, high = np.where(mean > 1, level, low), np.where(mean > 1, high, level)
    return p / mean
