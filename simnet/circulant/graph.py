"""The graph C_n(1,s), and the symbols that the paper attaches to it."""

from dataclasses import dataclass

import networkx as nx

from simnet.errors import InputError
from simnet.network import generators
from simnet.network.topology import Topology


@dataclass(frozen=True)
class Circulant:
    """C_n(1,s): node x is joined to x ± 1 by ring links and to x ± s by skip links, mod n. n = q·s + r.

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
        """The C_n(1,s) that is isomorphic to C_n(a,b): s = b/a mod n, when a or b is coprime to n.

        >>> Circulant.from_jumps(13, 2, 3)
        Circulant(n=13, s=5)
        """
        mapping = generators.isomorphism(n, a, b) if n > 0 else None
        if mapping is None:
            raise InputError(f"C_{n}({a},{b}) is not one of the paper's graphs: neither jump is coprime to {n}.")
        return cls(n, mapping[0])

    @property
    def q(self) -> int:
        return self.n // self.s

    @property
    def r(self) -> int:
        return self.n % self.s

    def topology(self) -> Topology:
        return generators.circulant(self.n, self.s)

    def graph(self) -> nx.Graph:
        """The NetworkX graph on the nodes 0 … n−1."""
        return self.topology().graph()


def paper_graph(topology: Topology) -> Circulant | None:
    return None if topology.skip is None else Circulant(len(topology.nodes), topology.skip)
