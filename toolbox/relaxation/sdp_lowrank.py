"""The same relaxation at any size, in the low-rank form of Burer and Monteiro (2003).

V = [R; e1^T] [R; e1^T]^T with R of size 2N x p, whose rows have lengths in [c, (2^B - 1) c]. With A = H R - s e1^T
and G = R^T R, minimising over W and kappa leaves

    f(R) = min over kappa >= lambda_max(G) of    kappa r^2 + kappa tr(A (kappa I - G)^-1 A^T) + lam tr(G)

f is steep in A at high SNR, and has a corner at A = 0 and another where lambda_max(G) is repeated. The method of
multipliers (penalty rho, multiplier Y) deals with the first two, and a barrier of size mu with the last.
This file runs those outer stages on X = R^T; `factor_cost` has f, `descent` the inner loop, `certificate` the bound.
"""

import warnings
from functools import lru_cache

import numpy as np
from numpy.linalg import norm

from toolbox._support.checks import Array
from toolbox.relaxation.certificate import ideal_bound, lower_bound
from toolbox.relaxation.descent import c_unit, lbfgs
from toolbox.relaxation.factor_cost import Model
from toolbox.relaxation.problem import Problem

_FIRST_PENALTY = 20  # rho, in units of the curvature f / |u|^2 that the rest of the cost has


def solve_roughly(problem: Problem, searched: bool) -> Array:
    """X of low rank, near enough to the optimum that rounding gains nothing from more. A search after it needs less."""
    rank, stages, barrier, flat = (3, (30,), 0.3, 4e-4) if searched else (4, (15, 25), 0.1, 1e-5)
    z, Y, rho, f = _start(problem, rank)
    for steps in stages:
        z, point, _, _ = lbfgs(z, _model(problem, Y, barrier * f**0.5, rho), steps, flat)
        Y = point.Yt
    return point.X


def solve(problem: Problem, tol: float) -> tuple[float, float, Array]:
    """The value f(R), a certified lower bound within the share `tol` of it, and X."""
    n = problem.H.shape[1]
    z, Y, rho, f = _start(problem, rank=min(12, n + 1))
    value, bound = np.inf, ideal_bound(problem)
    gaps: list[float] = []
    barrier, stage = 0.03, 0
    for count in range(80):
        model = _model(problem, Y, barrier * np.sqrt(f), rho)
        z, point, _, converged = lbfgs(z, model, 400 if count < 5 else 2000, max(1e-6 * 0.1**stage, 1e-16))
        X = point.X
        if (exact := _exact_cost(problem, z)) < value:
            value, best = exact, X
        bound = max(bound, lower_bound(problem, point))
        gaps.append(value - bound)
        if gaps[-1] <= tol * value + 1e-12:
            return value, min(bound, value), best

        # The share of the cost that the multiplier has yet to settle. A smaller barrier or a larger rho than that calls
        # for only makes f ill-conditioned: its value stays right, but the certificate needs an accurate gradient.
        unsettled = norm(point.Yt) * norm(point.Yt - Y) / (rho * value)
        f, Y, stage = min(value, 10 * f), point.Yt, stage + 1
        barrier = max(barrier * (0.3 if converged else 0.7), min(barrier, unsettled / 30), tol / 40)
        headway = not converged and stage > 1 and gaps[-1] < 0.8 * gaps[-2]  # such a hard stage keeps its rho
        if unsettled > tol / 100 and not headway:
            rho = max(2 * rho, _FIRST_PENALTY * bound / np.sum(X * X))
        if stage > 20 and gaps[-1] > 0.7 * gaps[-6]:  # stuck at a saddle, or short of rank
            z, Y = _widen(z, Y, n)
            rho, barrier, stage = rho / 10, 0.01, 1
    warnings.warn(
        f"the certified gap is {gaps[-1] / value:.1e}, above tol = {tol:g}; value and lower_bound are still valid",
        stacklevel=2,
    )
    return value, bound, best


def _start(problem: Problem, rank: int) -> tuple[Array, Array, float, float]:
    """The free variables, the multiplier, the penalty and an estimate of f, all from the Wiener solution."""
    u = problem.wiener()
    e, n, top = problem.H @ u - problem.s, len(u), problem.top
    squares, power = u * u, float(u @ u)
    c = min(float(squares.max()) ** 0.5, (0.7 + 0.6 * problem.B) * (power / n) ** 0.5) / top
    z, Y = np.empty(rank * n + 1), np.zeros((rank, len(e)))
    W = z[:-1].reshape(rank, n)
    W[0] = np.maximum(np.minimum(u, c * top), -c * top)
    W[1:] = _directions(rank, n) * np.sqrt(np.maximum(c**2 - squares, 0.1 * c**2))  # fills the short rows up to c
    z[-1], Y[0] = c * c_unit(n, top), e
    f = max(float(e @ e) + (problem.lam + problem.r**2) * power, 1e-6 * power)
    return z, Y, _FIRST_PENALTY * f / power, f


@lru_cache(maxsize=8)
def _directions(rank: int, n: int) -> Array:
    """n fixed unit columns, spread at random, for all the rows of W but the first."""
    W = np.random.default_rng(0).standard_normal((rank, n))[1:]
    return W / norm(W, axis=0)


def _widen(z: Array, Y: Array, n: int) -> tuple[Array, Array]:
    """Give R four more columns, small and random, along which it can leave a saddle."""
    extra = np.random.default_rng(len(Y)).standard_normal(4 * n) * 0.1 * norm(z[:-1]) / np.sqrt(4 * n)
    return np.r_[z[:-1], extra, z[-1]], np.vstack([Y, np.zeros((4, Y.shape[1]))])


def _model(problem: Problem, Y: Array, mu: float, rho: float) -> Model:
    target = -Y / rho
    target[0] += problem.s
    return Model(problem.H, target, float(problem.top), problem.r, problem.lam, float(mu), float(rho))


def _exact_cost(problem: Problem, z: Array) -> float:
    no_multiplier = np.zeros((len(z) // problem.H.shape[1], len(problem.s)))
    return lbfgs(z, _model(problem, no_multiplier, 1e-14, np.inf), steps=0, flat=0.0)[2]
