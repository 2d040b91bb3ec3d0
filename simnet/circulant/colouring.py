"""Construction 4.1: a colour (c, i, j) for each path of Construction 3.1, and from it a wavelength."""

import numpy as np

from simnet import limits
from simnet.circulant.graph import Circulant
from simnet.circulant.routing import step_counts, steps
from simnet.network.arrays import Array

CASES = ("1(a)", "1(b)", "2(a)", "2(b)", "2(c)", "2(d)", "2(e)", "2(f)")


def _wide_paths(c: Circulant, x: Array, j: Array) -> tuple[Array, Array]:
    """Step 1, for 0 < j and |i| ≤ j: the case and the first coordinate."""
    x_alpha = x // (j // np.gcd(c.s, j) * c.s)
    case = np.broadcast_to(2 * x > c.n, x_alpha.shape).astype(int)
    return case, (2 * case + x_alpha % 2) * j + (x + x_alpha // 2) % j


def _tall_paths(c: Circulant, x: Array, i: Array, j: Array, corrected: bool) -> tuple[Array, Array]:
    """Step 2, for 0 ≤ j < |i|: the case and the first coordinate."""
    n, s, q, r = c.n, c.s, c.q, c.r
    row, x0 = np.divmod(x, s)
    early = x0 <= s - j
    low, high = x < q // 2 * s, x <= n - j
    conditions = [low & early, x < (q // 2 - 1) * s, low, high & early, high]
    correction = corrected and q % 2 == 1 and np.abs(i) == (q + 1) // 2
    diagonal = (x0 + row) % np.abs(i)
    firsts = [
        diagonal,
        i + diagonal,
        2 * i + x0 + j - s,
        i + (x0 + row + s - q - r - 1) % np.abs(i),
        (x0 + row - q - r) % np.abs(i),
        2 * i + x + j - n - correction,
    ]
    case = np.select(conditions, range(5), 5)
    return case + 2, np.choose(case, firsts)


def _first_coordinates(c: Circulant, x: Array, i: Array, j: Array, corrected: bool) -> tuple[Array, Array]:
    """The case and the first coordinate, as tables by class (i, j ≥ 0) and source x."""
    case, first = np.empty((2, len(i), len(x)), np.int64)
    wide = np.abs(i) <= j
    case[wide], first[wide] = _wide_paths(c, x[None, :], j[wide, None])
    case[~wide], first[~wide] = _tall_paths(c, x[None, :], i[~wide, None], j[~wide, None], corrected)
    return case, first


def case_and_colour(
    c: Circulant, source: int, target: int, corrected: bool = True, shared: bool = False
) -> tuple[str, tuple[int, int, int]]:
    i, j = steps(c, source, target)
    mirror = -1 if j < 0 else 1
    case, first = _first_coordinates(c, np.array([source]), np.array([mirror * i]), np.array([abs(j)]), corrected)
    sign = mirror if shared else 1
    return CASES[case.item()], (sign * first.item(), sign * mirror * i, sign * abs(j))


def colour(
    c: Circulant, source: int, target: int, *, corrected: bool = True, shared: bool = False
) -> tuple[int, int, int]:
    """The colour triple of Construction 4.1.

    The correction subtracts 1 in Step 2(f) when q is odd and |i| = ⌈q/2⌉. With `shared`, Step 3 negates the
    colour, as at the end of Section 4, so that no two paths on a link have one colour in either direction.

    >>> c = Circulant(26, 5)
    >>> colour(c, 9, 22, corrected=False), colour(c, 25, 12, corrected=False), colour(c, 25, 12)
    ((-5, -3, 2), (-5, -3, 2), (-6, -3, 2))
    """
    return case_and_colour(c, source, target, corrected, shared)[1]


def wavelength_table(c: Circulant, *, corrected: bool = True, shared: bool = False) -> Array:
    """`table[d, x]` is the wavelength from x to x + d. Row 0 holds −1.

    The colours that occur are numbered 0 … W−1 in order of (|j|, i, first coordinate).

    >>> int(wavelength_table(Circulant(26, 5)).max()) + 1
    80
    """
    limits.require(c.n, limits.SIMULATED_NODES, "nodes", "Use colour() for single requests.")
    i, j = step_counts(c, np.arange(1, c.n))
    mirrored = j < 0
    i, j = np.where(mirrored, -i, i), np.abs(j)
    key = (j * 2 * c.n + i) * 2 + (mirrored & shared)
    _, sample, class_of = np.unique(key, return_index=True, return_inverse=True)
    first = _first_coordinates(c, np.arange(c.n), i[sample], j[sample], corrected)[1]
    first -= first.min()
    cells = first + (first.max() + 1) * np.arange(len(sample))[:, None]
    numbers = np.cumsum(np.bincount(cells.ravel()) > 0, dtype=np.int32) - 1
    return np.vstack((np.full(c.n, -1, np.int32), numbers[cells][class_of]))


def printed_rule_conflicts(c: Circulant) -> bool:
    """Whether Construction 4.1 as printed has conflicts: q odd, and a path with |i| = ⌈q/2⌉ and 2 ≤ |j| < |i|.

    >>> printed_rule_conflicts(Circulant(26, 5)), printed_rule_conflicts(Circulant(25, 5))
    (True, False)
    """
    if c.q % 2 == 0:
        return False
    # The paths with ⌈q/2⌉ skips overshoot n/2 and walk back between these many ring links.
    fewest, most = c.s - (c.s + c.r) // 2, (c.s - 1) // 2
    return max(2, fewest) <= min(most, (c.q - 1) // 2)
