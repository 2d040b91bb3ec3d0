# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Solutions to lesson 6

# %%
import sys

sys.path.append("..")
# %% [markdown]
# **1.** Go from left to right. When a request's turn comes, all its coloured neighbours hold its first arc, so they are
# fewer than the greatest load.
# %%
from collections import Counter
from itertools import combinations, count, pairwise, product

import networkx as nx
from checks import check

check("6.1", sorted([(0, 1), (2, 4), (0, 2), (1, 3), (3, 5), (4, 5)]))

# %% [markdown]
# **2.** The load is 3. But two paths of three hops cannot both fit on five arcs, so all five are a clique.


# %%
def conflict_graph(paths):
    """A vertex for each path, and an edge between two that share an arc."""
    graph = nx.empty_graph(paths)
    graph.add_edges_from((p, q) for p, q in combinations(paths, 2) if set(pairwise(p)) & set(pairwise(q)))
    return graph


def round_the_ring(n, hops):
    return [tuple((source + hop) % n for hop in range(hops + 1)) for source in range(n)]


paths = round_the_ring(5, 3)
load = max(Counter(arc for path in paths for arc in pairwise(path)).values())
check("6.2", (load, max(map(len, nx.find_cliques(conflict_graph(paths))))))

# %% [markdown]
# **3.** A wavelength holds at most two of the seven paths, so four are needed. Trying every colouring agrees.


# %%
def fewest_wavelengths(paths):
    edges = nx.convert_node_labels_to_integers(conflict_graph(paths)).edges
    for wavelengths in count(1):
        colourings = product(range(wavelengths), repeat=len(paths))
        if any(all(colour[p] != colour[q] for p, q in edges) for colour in colourings):
            return wavelengths


check("6.3", fewest_wavelengths(round_the_ring(7, 3)))

# %% [markdown]
# **4.** Two. The vertex loses both its edges, and what is left of the cycle is a line.

# %%
check("6.4", fewest_wavelengths([(0, 4, 3, 2), *round_the_ring(5, 2)[1:]]))
