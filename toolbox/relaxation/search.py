"""Local search over label vectors q, with the gain refitted at every move.

With |s| = 1, the cost of u = b q depends on q through three sums only, with z = H q:

    sz = s^T z,    zz = z^T z,    qq = q^T q

A block with one gain has the same cost, with the sums taken over all its vectors. So one search serves both: it moves
the entries of one vector, and keeps the sums of the whole.
"""

import math

import numpy as np

from toolbox._support.checks import Array
from toolbox._support.jit import in_place, inner
from toolbox._support.loops import add, dot, mix, put

_MOST_KEPT = 2**21  # entries of H^T H


class Search:
    """The searches on one channel H. Moving q[i] changes H^T z by row i of H^T H, which is kept once it is needed."""

    def __init__(self, H: Array, top: int, r: float, lam: float) -> None:
        n = H.shape[1]
        rows = np.empty((min(n, max(_MOST_KEPT // n, 1)), n))
        self._shared = H, (H * H).sum(axis=0), rows, np.zeros(len(rows), int), float(top), r, lam, np.empty((6, n))

    def tabu(self, q: Array, s: Array, steps: int, patience: int, rests: int, sums: Array | None = None) -> float:
        """Improve q in place and give its score. For a vector of a block, `sums` are the block's, and are updated."""
        return _tabu(q, s, np.zeros(3) if sums is None else sums, *self._shared, steps, patience, rests)

    def descend(self, q: Array, s: Array, J: float) -> None:
        """Move single entries of q, whose score is J, in place until no move lowers the score."""
        _descend(q, s, J, *self._shared)


def scores(Q: Array, H: Array, s: Array, r: float, lam: float) -> Array:
    """The score of each row of Q."""
    J = np.empty(len(Q))
    _score_each(Q, Q @ H.T, s, r, lam, J)
    return J


@inner
def best_gain(sz: float, zz: float, qq: float, r: float, lam: float) -> tuple[float, float]:
    """The b >= 0 that minimises J = (|s - b z| + r b |q|)^2 + lam b^2 |q|^2, and that J: the score of q.

    Where that gain is 0, and J is flat at 1, the score adds how far q is from being of use.
    """
    reach, weight = r * math.sqrt(qq), lam * qq
    if sz <= reach or zz <= 0:
        return 0.0, 1 + (reach - sz) / math.sqrt(qq)
    fit = sz / zz  # the b of least residual; the best b lies below it
    floor = max(1 - sz * fit, 0.0)
    if r == 0:
        b = sz / (zz + weight)
        return b, floor + zz * (fit - b) ** 2 + weight * b**2

    # J is convex in b. Newton's method, kept inside a bracket, since J is nearly a corner where the residual is small.
    low, high, b = 0.0, fit, (sz - reach * math.sqrt(floor)) / (zz + weight + reach**2)
    for _ in range(60):
        e = math.sqrt(floor + zz * (fit - b) ** 2) + 1e-150
        total, rate = e + reach * b, zz * (b - fit) / e + reach
        slope = total * rate + weight * b
        step = slope / (rate**2 + total * (zz / e) * (floor / e**2) + weight)
        if abs(step) <= 1e-10 * b or high - low <= 1e-14 * b:
            break
        low, high = (low, b) if slope > 0 else (b, high)
        b = b - step if low < b - step < high else (low + high) / 2
    return b, total**2 + weight * b**2


@in_place
def _score_each(Q: Array, Z: Array, s: Array, r: float, lam: float, J: Array) -> None:
    for c in range(len(J)):
        J[c] = best_gain(dot(s, Z[c]), dot(Z[c], Z[c]), dot(Q[c], Q[c]), r, lam)[1]


@inner
def best_move(merit: Array, free_at: Array, step: int, rests: int) -> int:
    """The rule of tabu search (Glover, 1989): the entry of most merit among those not resting, which then rests.

    The rest takes one of `rests` lengths in turn, from two steps up, which breaks cycles.
    """
    chosen, highest = 0, -np.inf
    for i in range(len(merit)):
        if merit[i] > highest and free_at[i] <= step:
            chosen, highest = i, merit[i]
    free_at[chosen] = step + 2 + (5 * step) % min(rests, len(merit) // 2)
    return chosen


@inner
def _begin(q: Array, s: Array, H: Array, Hs: Array, Hz: Array) -> tuple[float, float, float]:
    """Fill in Hs = H^T s and Hz = H^T z, and give the three sums."""
    put(Hs, 0.0, q)
    put(Hz, 0.0, q)
    for k in range(len(H)):
        add(Hs, s[k], H[k])
        add(Hz, dot(H[k], q), H[k])
    return dot(Hs, q), dot(Hz, q), dot(q, q)


@inner
def _move(i: int, d: float, q: Array, Hz: Array, H: Array, rows: Array, held: Array) -> None:
    """Add d to q[i], and d times row i of H^T H to Hz."""
    place = i % len(rows)
    if held[place] != i + 1:  # 0 marks an empty place
        held[place] = i + 1
        mix(rows[place], H[:, i], H)
    q[i] += d
    add(Hz, d, rows[place])


@in_place
def _tabu(
    best: Array, s: Array, sums: Array, H: Array, hh: Array, rows: Array, held: Array,
    top: float, r: float, lam: float, work: Array, steps: int, patience: int, rests: int,
) -> float:  # fmt: skip
    """Make the best move of one entry by one label, even if J rises, until `patience` moves bring no new best."""
    n = len(best)
    Hs, Hz, q, merit, move, free_at = work[0], work[1], work[2], work[3], work[4], work[5]
    put(q, 1.0, best)
    put(free_at, 0.0, q)
    sz, zz, qq = _begin(q, s, H, Hs, Hz)
    if sums[2] > 0:  # q is part of a block
        sz, zz, qq = sums[0], sums[1], sums[2]
    J_best, found = np.inf, 0
    for step in range(steps):
        b, J = best_gain(sz, zz, qq, r, lam)
        if J_best - 1e-14 > J:
            sums[0], sums[1], sums[2], J_best, found = sz, zz, qq, J, step
            put(best, 1.0, q)
        if step - found >= patience:
            break

        # Raising sz^2 / (zz + w qq) is sure to lower J, for the weight w whose own best gain, sz / (zz + w qq), is b.
        # That is since (|e| + r |u|)^2 <= |e|^2 / theta + r^2 |u|^2 / (1 - theta), with equality for one theta.
        w = max((sz / b - zz) / qq, 0.0) if b > 0 else 1e6
        spread = zz + w * qq
        for i in range(n):
            # Each entry goes the way that lowers the cost at the present gain, unless that leaves the labels.
            d = 2.0 if Hs[i] * spread > sz * (Hz[i] + w * q[i]) else -2.0
            move[i] = d = -d if abs(q[i] + d) > top else d
            signal = sz + d * Hs[i]
            merit[i] = signal * abs(signal) / (spread + 2 * d * (Hz[i] + w * q[i]) + 4 * (hh[i] + w) + 1e-300)
        i = best_move(merit, free_at, step, rests)
        d = move[i]
        sz, zz, qq = sz + d * Hs[i], zz + 2 * d * Hz[i] + 4 * hh[i], qq + 2 * d * q[i] + 4
        _move(i, d, q, Hz, H, rows, held)
    return J_best


@in_place
def _descend(
    q: Array, s: Array, J: float, H: Array, hh: Array, rows: Array, held: Array,
    top: float, r: float, lam: float, work: Array,
) -> None:  # fmt: skip
    """Make every move that lowers the score, which is worked out exactly for each."""
    Hs, Hz = work[0], work[1]
    sz, zz, qq = _begin(q, s, H, Hs, Hz)
    moved = True
    while moved:
        moved = False
        for move in range(2 * len(q)):
            i, d = move // 2, -2.0 if move % 2 else 2.0
            sz1, zz1, qq1 = sz + d * Hs[i], zz + 2 * d * Hz[i] + 4 * hh[i], qq + 2 * d * q[i] + 4
            if abs(q[i] + d) > top or cannot_beat(J, sz1, zz1, qq1, r, lam):
                continue
            J1 = best_gain(sz1, zz1, qq1, r, lam)[1]
            if J1 < J - 1e-14:
                sz, zz, qq, J, moved = sz1, zz1, qq1, J1, True
                _move(i, d, q, Hz, H, rows, held)


@inner
def cannot_beat(J: float, sz: float, zz: float, qq: float, r: float, lam: float) -> bool:
    """A quick test that spares most calls of `best_gain`: |e| is at least its least value over all gains."""
    reach = r * math.sqrt(qq * max(1 - sz**2 / (zz + 1e-300), 0.0))
    return 1 - max(sz - reach, 0.0) ** 2 / (zz + (lam + r**2) * qq + 1e-300) >= J
