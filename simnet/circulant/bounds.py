"""The paper's bounds on the forwarding and optical indices, one function for each lemma or theorem.

They are exact fractions, but for Lemma 2.2, which has a square root. Conditions on √n are tested in whole numbers.
Throughout, n = q·s + r with 0 ≤ r < s. Each theorem has its own cases (a), (b) and (c).
"""

import math
from fractions import Fraction
from typing import NamedTuple

from simnet.circulant.graph import Circulant
from simnet.circulant.lattice import packed_basis


class Bounds(NamedTuple):
    """The lower and the upper bound that one case of a theorem gives, as `theorem_1_1` and `theorem_1_4` return them.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Theorems 1.1 and 1.4.

    Examples
    --------
    >>> theorem_1_1(Circulant(25, 5)).ratio
    1.0
    """

    case: str
    """The case of the theorem that applies, which is "a", "b" or "c"."""
    lower: Fraction | float
    """The lower bound. It is a float only where it comes from Lemma 2.2."""
    upper: Fraction
    """The upper bound, which the paper's construction stays within."""

    @property
    def ratio(self) -> float:
        """The approximation ratio that the case proves (Corollaries 1.2 and 1.5 give its limit)."""
        return float(self.upper / self.lower)


def lemma_2_1(c: Circulant) -> Fraction:
    """Return the cut bound on the edge-forwarding index, ⌊n²/4⌋ / (s + 1).

    Parameters
    ----------
    c : Circulant
        The graph C_n(1,s).

    Returns
    -------
    Fraction
        A load that some link has at least, in every all-to-all routing.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Lemma 2.1.

    Examples
    --------
    >>> lemma_2_1(Circulant(25, 5))
    Fraction(26, 1)
    """
    return Fraction(c.n * c.n // 4, c.s + 1)


def lemma_2_2(c: Circulant) -> float:
    """Return the mean-distance bound on the edge-forwarding index, (n − 1)(√(2n) − 7)³ / (12n).

    Parameters
    ----------
    c : Circulant
        The graph C_n(1,s).

    Returns
    -------
    float
        A load that some link has at least, in every all-to-all routing. It is negative, and says nothing, for n < 25.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Lemma 2.2.

    Examples
    --------
    >>> round(lemma_2_2(Circulant(200, 10)), 1)
    182.2
    """
    return (c.n - 1) * (math.sqrt(2 * c.n) - 7) ** 3 / (12 * c.n)


def lemma_2_6(c: Circulant) -> int | None:
    """Return ⌊(s + 1)²/2⌋, a lower bound on the sum of the distances from one node to all others.

    Parameters
    ----------
    c : Circulant
        The graph C_n(1,s).

    Returns
    -------
    int or None
        The bound, or None unless r ≤ q or r + q ≥ s + 1.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Lemma 2.6.

    Examples
    --------
    >>> lemma_2_6(Circulant(25, 5))
    18
    """
    return (c.s + 1) ** 2 // 2 if packed_basis(c) else None


def lemma_2_7(c: Circulant) -> Fraction | None:
    """Return √n (n − 1) / 4, a lower bound on the edge-forwarding index when s = √n.

    Parameters
    ----------
    c : Circulant
        The graph C_n(1,s).

    Returns
    -------
    Fraction or None
        The bound, or None if s ≠ √n.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Lemma 2.7.

    Examples
    --------
    >>> lemma_2_7(Circulant(25, 5))
    Fraction(30, 1)
    """
    return Fraction(c.s * (c.n - 1), 4) if c.s * c.s == c.n else None


def theorem_1_3(c: Circulant) -> Fraction | None:
    """Return half of Lemma 2.6, a lower bound on the edge-forwarding index that is of use for large s.

    Parameters
    ----------
    c : Circulant
        The graph C_n(1,s).

    Returns
    -------
    Fraction or None
        The bound, or None unless r ≤ q or r + q ≥ s + 1.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Theorem 1.3.

    Examples
    --------
    >>> theorem_1_3(Circulant(25, 5))
    Fraction(9, 1)
    """
    distance_sum = lemma_2_6(c)
    return None if distance_sum is None else Fraction(distance_sum, 2)


def theorem_1_1(c: Circulant) -> Bounds | None:
    """Return the paper's bounds on the arc-forwarding index.

    The cases are (a) s ≤ √n − 1, (b) s = √n and (c) s ≥ √n + 1.

    Parameters
    ----------
    c : Circulant
        The graph C_n(1,s).

    Returns
    -------
    Bounds or None
        The case and its bounds, or None for √n − 1 < s < √n + 1 with s ≠ √n, which no case covers.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Theorem 1.1.

    Examples
    --------
    >>> theorem_1_1(Circulant(25, 5))
    Bounds(case='b', lower=Fraction(15, 1), upper=Fraction(15, 1))
    """
    n, s, r = c.n, c.s, c.r
    odd_s = s % 2
    if (s + 1) ** 2 <= n:
        return Bounds("a", lemma_2_1(c) / 2, Fraction((n - r) * (n + r + 2) + s * s, 8 * s))
    if square_bound := lemma_2_7(c):
        return Bounds("b", square_bound / 2, Fraction(s * (n - odd_s), 8))
    if (s - 1) ** 2 >= n:
        return Bounds("c", _lower_bound_for_large_s(c), Fraction(s * s * (n + r + 2) - odd_s * (n - r), 8 * s))
    return None


def optical_case(c: Circulant) -> str:
    """Return the case of Theorem 1.4: "a", "b" or "c".

    The paper states the cases as inequalities between s and a square root. They are equivalent to comparing ⌊s/2⌋ with
    ⌈q/2⌉, which needs no rounding.
    """
    excess = c.s // 2 - (c.q + 1) // 2
    if excess <= -2:
        return "a"
    if excess <= 0:
        return "b"
    return "c"


def theorem_1_4(c: Circulant) -> Bounds:
    """Return the paper's bounds on the directed optical index: the fewest wavelengths for all-to-all.

    Twice these bounds hold for the undirected optical index, which is that of shared links.

    Parameters
    ----------
    c : Circulant
        The graph C_n(1,s).

    Returns
    -------
    Bounds
        The case and its bounds. Every graph has a case.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Theorem 1.4.

    Examples
    --------
    >>> theorem_1_4(Circulant(100, 10)).upper
    Fraction(760, 1)
    """
    s, q = c.s, c.q
    odd_q = q % 2
    case = optical_case(c)
    if case == "a":
        inner = 6 * q * q + 3 * q * (s + 4) + s * (4 * s + 10) + odd_q * (2 * q + 3 * s + 3)
        return Bounds(case, lemma_2_1(c) / 2, Fraction((s + 2) * inner, 24))
    if case == "b":
        terms = q * (q + 2) * (5 * q + 2) + 4 * s * (s + 2) * (2 * s + 5) + 3 * odd_q * (5 * q * q + 13 * q + 7)
        return Bounds(case, lemma_2_1(c) / 2, Fraction(terms, 24))
    terms = q * (q + 2) * (q + 10) + 12 * s * (s + 2) * (q + 1) + 3 * odd_q * ((q + 5) ** 2 + 4 * (s + 1) ** 2)
    return Bounds(case, _lower_bound_for_large_s(c), Fraction(terms, 24))


def _lower_bound_for_large_s(c: Circulant) -> Fraction | float:
    """Return the lower bound of case (c) of both theorems: half of the better of Lemmas 2.1 and 2.2."""
    cut, mean_distance = lemma_2_1(c), lemma_2_2(c)
    return cut / 2 if cut >= mean_distance else mean_distance / 2
