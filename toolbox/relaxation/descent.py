"""The inner loop of the low-rank solver: L-BFGS, on free variables that stand for a feasible factor.

The free variables are z = (W, c). Column i of X is c fold(|w_i| / c) w_i / |w_i|, so its length is in [c, top c].
"""

import math
from typing import NamedTuple

import numpy as np

from toolbox._support.checks import Array
from toolbox._support.jit import in_place, inner
from toolbox._support.loops import add, column_products, dot, put
from toolbox.relaxation.factor_cost import Model, Point, cost, new_point

_LOW_BEND = 0.3  # half the width of the lower parabola of `_fold`; the upper one's is top / 4


class _Free(NamedTuple):
    """The free variables and the gradient in them, flat and as W; and the map to X, column by column."""

    z: Array
    gradient: Array
    W: Array
    dW: Array
    square: Array  # |w_i|^2
    across: Array  # how much the map stretches across w_i ...
    along: Array  # ... and along it
    radial: Array
    c_unit: float


def c_unit(n: int, top: float) -> float:
    """The last variable is c times this, so that it moves the cost about as fast as the others."""
    return math.sqrt(n + 4 * top**2)


def lbfgs(z: Array, model: Model, steps: int, flat: float) -> tuple[Array, Point, float, bool]:
    """Lower the cost from z by at most `steps` steps. Gives the new z, its point, its cost, and whether it converged.

    It has converged once a full step promises to lower the cost by less than the share `flat`.
    """
    (m, n), memory = model.H.shape, 5 if steps < 100 else 10
    p, z, gradient = len(z) // n, z.copy(), np.empty(len(z))
    W, dW = z[:-1].reshape(p, n), gradient[:-1].reshape(p, n)
    free = _Free(z, gradient, W, dW, np.empty(n), np.empty(n), np.empty(n), np.empty(n), c_unit(n, model.top))
    point, work = new_point(p, m, n), np.empty((3 + 2 * memory, len(z)))
    scale = 0.25 / (1 / (1 + 1 / model.rho) + model.lam + model.r**2)
    f, converged = _lbfgs(model, point, free, work, np.empty((2, memory)), scale, steps, flat)
    return free.z, point, f, converged


@inner
def _fold(t: float, top: float) -> tuple[float, float]:
    """A smooth map of t >= 0 onto [1, top], and its slope: the identity, turned back by a parabola at each end.

    It makes the bounds on a row's length vanish: a bound is met where the slope is zero.
    """
    if top == 1 or t > 2 * top:
        return 1.0, 0.0
    if t < 1 + _LOW_BEND:
        slope = (t - 1 + _LOW_BEND) / (2 * _LOW_BEND)
        return 1 + _LOW_BEND * slope * slope, slope
    if t > 0.75 * top:
        slope = (1.25 * top - t) / (top / 2)
        return top - top / 4 * slope * slope, slope
    return t, 1.0


@inner
def _unfold(free: _Free, top: float) -> None:
    """Move each |w_i| / c to the rising part of `_fold`, which keeps X. Elsewhere a descent jams."""
    W, c = free.W, abs(free.z[-1]) / free.c_unit
    column_products(W, W, free.square)
    for i in range(W.shape[1]):
        t = math.sqrt(free.square[i]) / c
        rising = length = _fold(t, top)[0]
        if top > 1 and length < 1 + _LOW_BEND:
            rising = 1 - _LOW_BEND + math.sqrt(4 * _LOW_BEND * max(length - 1, 1e-12))
        elif top > 1 and length > 0.75 * top:
            rising = 1.25 * top - math.sqrt(top * max(top - length, 1e-12))
        for j in range(len(W)):
            W[j, i] *= rising / t


@inner
def _to_factor(free: _Free, top: float, X: Array) -> None:
    """Fill in the X that z stands for."""
    z, _, W, _, square, across, along, _, unit = free
    (p, n), c = W.shape, abs(z[-1]) / unit
    column_products(W, W, square)
    for i in range(n):
        t = math.sqrt(square[i]) * (1 / c)
        length, along[i] = _fold(t, top)
        across[i] = length / t
    for j in range(p):
        for i in range(n):
            X[j, i] = across[i] * W[j, i]


@inner
def _chain_rule(free: _Free, half: Array) -> None:
    """Fill in the gradient in z, from half the gradient in X."""
    z, gradient, W, dW, square, across, along, radial, _ = free
    (p, n), total = W.shape, 0.0
    column_products(half, W, radial)
    for i in range(n):
        total += radial[i] * (across[i] - along[i])
        radial[i] *= (across[i] - along[i]) / square[i]
    gradient[-1] = 2 * total / z[-1]
    for j in range(p):
        for i in range(n):
            dW[j, i] = 2 * (across[i] * half[j, i] - radial[i] * W[j, i])


@in_place
def _lbfgs(
    model: Model, point: Point, free: _Free, work: Array, weights: Array, scale: float, steps: int, flat: float
) -> tuple[float, bool]:
    """Nocedal and Wright's algorithm 7.5. S and Y hold the recent changes of z and of the gradient."""
    z, gradient, rho, alpha = free.z, free.gradient, weights[0], weights[1]
    memory, stored, count, restart = len(rho), 0, 0, True
    z0, gradient0, downhill, S, Y = work[0], work[1], work[2], work[3 : 3 + memory], work[3 + memory :]
    t = f0 = slope = 0.0
    while True:  # each round tries one z: a start, or the step t from z0
        if restart:
            _unfold(free, model.top)
        _to_factor(free, model.top, point.X)
        f = cost(model, point)
        _chain_rule(free, point.half)

        if restart:
            stored, restart = 0, False
        elif t == 0:
            return f, True
        elif not f <= f0 - 1e-4 * t * slope + 1e-14 * f0:
            # Shorten the step until f falls. The 1e-14 lets the gradient lead on once rounding hides the fall.
            t = 0.3 * t if t > 3e-10 else 0.0
            put(z, 1.0, z0)
            add(z, -t, downhill)
            continue
        else:
            curvature, k, count = t * (slope - dot(gradient, downhill)), stored % memory, count + 1
            if curvature > 1e-10 * t * slope:
                put(S[k], -t, downhill)
                put(Y[k], 1.0, gradient)
                add(Y[k], -1.0, gradient0)
                rho[k], scale, stored = 1 / curvature, curvature / dot(Y[k], Y[k]), stored + 1
            else:  # f curves downwards here, so the model is of no use: forget it and stride out
                scale, stored = 2 * scale, 0
            if count % 8 == 7:  # has some |w_i| / c run far past an end of the rising part of `_fold`?
                c = abs(z[-1]) / free.c_unit
                for square in free.square:
                    restart |= not 0.45 * c <= math.sqrt(square) <= 1.5 * model.top * c
                if restart:
                    continue
        if count == steps:
            return f, False

        oldest = max(0, stored - memory)
        put(downhill, 1.0, gradient)
        for age in range(stored - 1, oldest - 1, -1):
            k = age % memory
            alpha[k] = rho[k] * dot(S[k], downhill)
            add(downhill, -alpha[k], Y[k])
        put(downhill, scale, downhill)
        for age in range(oldest, stored):
            k = age % memory
            add(downhill, alpha[k] - rho[k] * dot(Y[k], downhill), S[k])
        slope = dot(gradient, downhill)
        if not slope > flat * f:
            return f, True

        put(z0, 1.0, z)
        put(gradient0, 1.0, gradient)
        t, f0 = min(1.0, 0.5 * math.sqrt(dot(z, z) / dot(downhill, downhill))), f
        add(z, -t, downhill)
