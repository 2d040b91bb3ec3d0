"""The graph C_n(1,s), and the symbols that the paper attaches to it."""

from dataclasses import dataclass

from simnet.errors import InputError
from simnet.network import generators
from simnet.network import lazy_networkx as nx
from simnet.network.topology import Topology


@dataclass(frozen=True)
class Circulant:
    """The graph C_n(1,s): node x is joined to x ± 1 by ring links and to x ± s by skip links, mod n.

    The paper writes n = q·s + r. The graph draws itself in a notebook.

    Parameters
    ----------
    n : int
        The number of nodes, at least 5.
    s : int
        The length of a skip link, with 1 < s < n/2. A length n − s gives the same graph, and is stored as s.

    Raises
    ------
    InputError
        If n and s do not give each node four different neighbours.

    References
    ----------
    H.-S. Gan, H. Mokhtar and S. Zhou, "Forwarding and optical indices of 4-regular circulant networks",
    arXiv:1405.6848, Section 1.

    Examples
    --------
    >>> c = Circulant(26, 5)
    >>> c.q, c.r, sorted(c.graph()[0])
    (5, 1, [1, 5, 21, 25])
    """

    n: int
    s: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "s", generators.paper_skip(self.n, self.s))

    def __str__(self) -> str:
        return f"C_{self.n}(1,{self.s})"

    def _repr_svg_(self) -> str:
        return self.topology()._repr_svg_()

    @classmethod
    def from_jumps(cls, n: int, a: int, b: int) -> "Circulant":
        """Return the C_n(1,s) that is isomorphic to C_n(a,b): s = b/a mod n, when a or b is coprime to n.

        Parameters
        ----------
        n : int
            The number of nodes.
        a, b : int
            The two jumps: node x is joined to x ± a and x ± b.

        Returns
        -------
        Circulant
            The same graph, with its nodes renumbered.

        Raises
        ------
        InputError
            If neither jump is coprime to n.

        Examples
        --------
        >>> Circulant.from_jumps(13, 2, 3)
        Circulant(n=13, s=5)
        """
        mapping = generators.isomorphism(n, a, b) if n > 0 else None
        if mapping is None:
            raise InputError(f"C_{n}({a},{b}) is not one of the paper's graphs: neither jump is coprime to {n}.")
        s, _ = mapping
        return cls(n, s)

    @property
    def q(self) -> int:
        """The quotient in n = q·s + r."""
        return self.n // self.s

    @property
    def r(self) -> int:
        """The remainder in n = q·s + r."""
        return self.n % self.s

    def topology(self) -> Topology:
        """Return the graph as a `Topology`, with its n ring links first and then its n skip links."""
        return generators.circulant(self.n, self.s)

    def graph(self) -> "nx.Graph":
        """Return the NetworkX graph on the nodes 0 … n−1."""
        return self.topology().graph()


def paper_graph(topology: Topology) -> Circulant | None:
    """Return the C_n(1,s) that a topology was generated as, or None if it is not one of the paper's graphs."""
    return None if topology.skip is None else Circulant(len(topology.nodes), topology.skip)
