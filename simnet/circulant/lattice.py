"""The lattice of Section 2.2, in which the point (x₁, x₂) stands for the node x₁ + x₂·s."""

import numpy as np

from simnet.circulant.graph import Circulant
from simnet.network.arrays import Array

Vector = tuple[int, int]
Basis = tuple[Vector, Vector]


def packed_basis(c: Circulant) -> Basis | None:
    """The basis that Lemma 2.5 gives for the points labelled 0, or None where it gives none.

    >>> packed_basis(Circulant(26, 5))
    ((5, -1), (1, 5))
    """
    s, q, r = c.s, c.q, c.r
    if r <= q and 2 * r <= s + 1:
        return (s, -1), (r, q)
    if r <= q or r + q >= s + 1:
        return (s, -1), (r - s, q + 1)
    return None


def is_packed(basis: Basis) -> bool:
    """max(‖a‖, ‖b‖) ≤ min(‖a − b‖, ‖a + b‖), in the L1 norm."""
    a, b = np.array(basis)
    return bool(max(np.abs(a).sum(), np.abs(b).sum()) <= min(np.abs(a - b).sum(), np.abs(a + b).sum()))


def reduced_basis(c: Circulant) -> Basis:
    """A packed basis for any n and s, by Gauss's reduction in the L1 norm."""

    def norm(v: Vector) -> int:
        return abs(v[0]) + abs(v[1])

    a, b = (c.s, -1), (c.r, c.q)
    while True:
        # The norm of b − k·a is least where one of its coordinates changes sign.
        multiples = [b[axis] // a[axis] + up for axis in (0, 1) if a[axis] for up in (0, 1)]
        b = min(((b[0] - k * a[0], b[1] - k * a[1]) for k in multiples), key=norm)
        if norm(b) >= norm(a):
            return a, b
        a, b = b, a


def parallelogram(c: Circulant, basis: Basis) -> Array:
    """Row d is the point of the half-open parallelogram [a, b) that is labelled d (Lemma 2.3)."""
    a, b = np.array(basis)
    area = a[0] * b[1] - a[1] * b[0]
    d = np.arange(c.n)
    points: Array = (
        np.column_stack((d, np.zeros_like(d))) - np.outer(d * b[1] // area, a) - np.outer(-d * a[1] // area, b)
    )
    return points


def distances(c: Circulant, basis: Basis | None = None) -> Array:
    """The distance from node 0 to each node: to the nearest corner of a packed parallelogram (Lemma 2.4).

    >>> distances(Circulant(8, 3)).tolist()
    [0, 1, 2, 1, 2, 1, 2, 1]
    """
    basis = basis or reduced_basis(c)
    a, b = np.array(basis)
    x, y = parallelogram(c, basis).T
    nearest: Array = np.min([np.abs(x - cx) + np.abs(y - cy) for cx, cy in (0 * a, a, b, a + b)], axis=0)
    return nearest
