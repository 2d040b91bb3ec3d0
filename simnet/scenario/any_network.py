"""The type of a `network=` argument. It loads NetworkX, so modules that commands use import it only for type checks."""

from typing import TypeAlias

import networkx as nx

from simnet.circulant.graph import Circulant
from simnet.files.text.source import FileName
from simnet.network.topology import Topology

AnyNetwork: TypeAlias = Circulant | Topology | nx.Graph | FileName
"""The forms in which a network can be given from Python."""
