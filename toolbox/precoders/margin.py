"""Precode a block for the fewest errors: keep every received symbol far from its decision boundaries.

The mean squared error also punishes a symbol for landing deeper inside its own region, which does no harm.
A margin is the distance from the noiseless y = Hbar x to one boundary, and is linear in x and in 1 / beta:

    margin = Re(conj(normal) y) - offset / beta

The code works in the units of the labels Z, where y = H Z and the users' gain is the b of U = b Z.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from toolbox._support import checks as check
from toolbox._support.checks import Array
from toolbox.link.modulation import constellation
from toolbox.precoders.block import block_labels
from toolbox.relaxation.lifting import as_complex, as_real
from toolbox.relaxation.problem import Precoded, Problem, read_call

_SOFTNESS = (3.0, 2.5, 2.0)  # a round for each; at 1, exp(-margin / tau) falls as Q does at the median margin
_PUSH_STEPS, _PUSH_SIZE, _PUSH_FORCE = 400, 1.5, 0.05
_LEAST_PART = 0.3  # of the mean; a smaller divisor in `_pushed` would overshoot
_MOST_SIGMAS = 6  # with less noise than this, the cost would rest on the one smallest margin, and be hard to descend


def margin_precode(
    S: ArrayLike, Hhat: ArrayLike, N0: float, B: int = 1, eta: float = 0.0, *, mod: str = "QPSK", P: float = 1.0
) -> Precoded:
    """Precode a block with one DAC step and one beta, for the fewest errors and not the least squared error.

    Over every decision boundary of every symbol, it lowers

        sum of Q(margin / sigma),    sigma^2 = (N0 + eta P) / 2

    It starts from `block_precode`, and never ends with a larger sum. It gains most where the users are many for the
    antennas, and next to nothing where they are few. Background: Jedda, Mezghani, Swindlehurst and Nossek, 2018;
    Shao, Li, Ma and So, 2019.

    Args:
        S: (K, T), points of `constellation(mod)`. One vector (K,) is a block of one.
        Hhat, N0, B, eta, P: as for `rsdr_precode`.
        mod: "BPSK", "QPSK", "8PSK", "16QAM" or "64QAM".

    Returns:
        X: (N, T), DAC labels times one gain, with |X|_F^2 = T P.
        beta: the users' gain, one float. Outer QAM points may arrive further out than they were sent, so a receiver
            that learns its gain finds a smaller one.

    >>> import numpy as np, toolbox as tb
    >>> H, _ = tb.gauss_markov_channel(2, 16, 0, rng=0)
    >>> X, beta = tb.margin_precode(tb.pskmod([[0, 3], [6, 1]], 8), H, N0=0.1, mod="8PSK")
    >>> tb.pskdemod(H @ X, 8)
    array([[0, 3],
           [6, 1]])
    """
    call, points = read_call(S, Hhat, N0, eta, P), constellation(mod)
    distance = abs(call.s[..., None] - points).min(axis=-1)
    if distance.max() > 1e-3:
        raise ValueError(
            f"S has the symbol {call.s.flat[distance.argmax()]:.4g}, which is not a point of mod = {mod!r}; "
            "name the modulation of S, and take its points from constellation(mod), which have unit mean energy"
        )
    return call.precode_blocks(lambda block: _send(block, points), check.bits(B))


@dataclass(frozen=True)
class _Boundaries:
    """The decision boundaries of a block's symbols: (T, sides, K). A side with no boundary has the offset -inf."""

    normal: Array
    offset: Array

    def margins(self, y: Array, b: float) -> Array:
        """For the complex y (..., T, K)."""
        return (self.normal.conj() * y[..., None, :]).real - self.offset / b


def _boundaries(S: Array, points: Array, unit: float) -> _Boundaries:
    """For the symbols S (T, K), of which the users are to receive S / unit."""
    S, M = S[:, None], len(points)
    if np.allclose(abs(points), 1):  # PSK: the two sides of a wedge
        normal = S * (np.sin(np.pi / M) + np.array([[1j], [-1j]]) * np.cos(np.pi / M))
        return _Boundaries(normal, np.zeros(normal.shape))
    # QAM: on each axis, half a spacing behind the symbol's level, unless that is outside the outermost level.
    normal, half = np.broadcast_to([[1], [-1], [1j], [-1j]], (len(S), 4, S.shape[2])), abs(points.real).min()
    offset = (normal.conj() * S).real - half
    return _Boundaries(normal, np.where(offset > points.real.min(), offset / unit, -np.inf))


def _send(block: Problem, points: Array) -> tuple[Array, float]:
    sides = _boundaries(as_complex(block.s) * block.s_unit, points, block.s_unit)
    Z = block_labels(block)
    b, errors = _refit(block, sides, Z)
    for softness in _SOFTNESS:
        trial = _improved(block, sides, Z, b, softness)
        b_trial, errors_trial = _refit(block, sides, trial)
        if errors_trial < errors:
            Z, b, errors = trial, b_trial, errors_trial
    return block.transmit(Z, b)


def _sigma(block: Problem, Z: Array) -> float:
    """The noise in each real dimension. It grows with |Z|, since the power limit scales larger labels down."""
    return float(np.sqrt(max(block.lam, 1e-12) * np.vdot(Z, Z) / block.s.size))


def _refit(block: Problem, sides: _Boundaries, Z: Array) -> tuple[float, float]:
    """The best gain b for Z, and the log of the sum of Q(margin / sigma) there."""
    from scipy.special import log_ndtr

    y, sigma, (sz, zz, qq) = as_complex(Z @ block.H.T), _sigma(block, Z), block.sums(Z)
    b = abs(sz) / (zz + block.lam * qq) or 1.0  # the b of least squared error, which is as good as any for PSK
    real = np.isfinite(sides.offset)
    reach, offset = (sides.normal.conj() * y[:, None]).real[real], sides.offset[real]

    def errors(b: float) -> float:
        return float(np.logaddexp.reduce(log_ndtr((offset / b - reach) / sigma)))

    if offset.any():
        from scipy.optimize import minimize_scalar

        b = minimize_scalar(
            errors, bounds=(b / 2, 3 * max(b, 1 / np.sqrt(zz))), method="bounded", options={"xatol": 1e-4 * b}
        ).x
    return b, errors(b)


def _improved(block: Problem, sides: _Boundaries, Z: Array, b: float, softness: float) -> Array:
    """One round, in which the block costs log(sum(exp(-margin / tau))) + price |Z|^2."""
    from scipy.special import logsumexp, softmax

    from toolbox.precoders.margin_search import tabu

    margins, sigma = sides.margins(as_complex(Z @ block.H.T), b), _sigma(block, Z)
    margins = margins[np.isfinite(margins)]
    typical = max(float(np.median(margins)), sigma)
    tau = softness * max(sigma, typical / _MOST_SIGMAS) ** 2 / typical

    # More power in one vector scales every margin of the block down. With one bit, |z| cannot change.
    price = max(softmax(-margins / tau) @ margins, 0) / tau / (2 * np.vdot(Z, Z)) if block.B > 1 else 0.0

    better, pushed = Z.copy(), _pushed(block, sides, Z, b, tau, price)
    both = sides.margins(as_complex(np.array([Z, pushed]) @ block.H.T), b)
    shares = logsumexp(-both / tau, axis=(2, 3)).min(axis=0)  # the log of each vector's part of the sum
    rows = as_complex(block.H[: block.s.shape[1] // 2])  # conj(Hbar)
    for t in range(len(Z)):
        real = np.isfinite(sides.offset[t])
        A = as_real((sides.normal[t][..., None] * rows)[real]) / tau  # margin / tau = A z - offset
        offset = sides.offset[t][real] / (b * tau)
        factors = np.exp(np.hstack([2 * A, -2 * A], dtype=np.float32).clip(-30, 30))
        others = np.logaddexp.reduce(np.delete(shares, t)) if price else -np.inf  # with no price they do not matter
        starts = Z[t].copy(), pushed[t]
        costs = [tabu(z, A @ z - offset, A, factors, block.top, price, others) for z in starts]
        better[t] = starts[np.argmin(costs)]
        shares[t] = np.logaddexp.reduce(offset - A @ better[t])
    return better


def _pushed(block: Problem, sides: _Boundaries, Z: Array, b: float, tau: float, price: float) -> Array:
    """Each vector's gradient is divided by its part of the sum, so that the safe ones move as fast as the others."""
    from toolbox.precoders.margin_search import pull
    from toolbox.precoders.push import push

    size = _PUSH_SIZE * sides.normal.shape[2] * tau**2 / np.linalg.eigvalsh(block.H @ block.H.T)[-1]
    Ht, sized_H = (each.astype(np.float32, order="C") for each in (block.H.T / tau, -size * block.H / tau))
    normal, offset = (each.astype(np.float32, order="C") for each in (as_real(sides.normal), sides.offset / (b * tau)))
    terms, shares, sized_price = np.empty_like(offset[0]), np.empty((len(Z), 1), np.float32), float(2 * size * price)

    def descent(Z: Array) -> Array:
        Y = Z @ Ht
        pull(Y, normal, offset, terms, shares)
        if not price:
            return Y @ sized_H
        part = np.exp(shares - shares.max())
        return Y @ sized_H + sized_price * len(Z) / np.maximum(part * (len(Z) / part.sum()), _LEAST_PART) * Z

    return push(Z, descent, block.top, _PUSH_STEPS, _PUSH_FORCE)
