# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 6. The conflict graph
#
# Once the routes are fixed, wavelength assignment is a problem of graph theory. Draw a vertex for each lightpath, and
# join two vertices if their lightpaths share an arc. The result is the **conflict graph**. An assignment is valid
# exactly when no edge has the same wavelength at both ends, which makes it a **graph colouring**.
#
# To try this by hand first, `simnet explore --puzzle --out puzzles.html` writes five puzzles.

# %%
from itertools import combinations, pairwise

import networkx as nx
from checks import check
from matplotlib import pyplot as plt


def conflict_graph(paths):
    """A vertex for each path, and an edge between two that share an arc."""
    graph = nx.empty_graph(paths)
    graph.add_edges_from((p, q) for p, q in combinations(paths, 2) if set(pairwise(p)) & set(pairwise(q)))
    return graph


def first_fit(paths):
    """First fit is greedy colouring: each in turn takes the lowest colour that no neighbour has."""
    return nx.greedy_color(conflict_graph(paths), lambda graph, colours: paths)


def draw(paths):
    graph, colours = conflict_graph(paths), first_fit(paths)
    labels = {path: f"{path[0]}→{path[-1]}\nλ{colours[path]}" for path in graph}
    shades = [plt.cm.Pastel1(colours[path]) for path in graph]
    plt.figure(figsize=(5, 3.5))
    nx.draw_kamada_kawai(graph, labels=labels, node_color=shades, node_size=1400, margins=0.15)


# %% [markdown]
# Here are six requests on a line of nodes 0 to 5. No arc carries more than two, yet first fit takes three wavelengths.

# %%
requests = [(0, 1), (2, 4), (0, 2), (1, 3), (3, 5), (4, 5)]
draw([tuple(range(source, target + 1)) for source, target in requests])

# %% [markdown]
# The lightpaths on one arc are all joined to each other: they are a **clique**. So
#
# $$\text{greatest load} \le \text{largest clique} \le \text{fewest wavelengths} \le \text{first fit}.$$
#
# On a line the first three are equal. On a ring they need not be. Five paths of two hops make a cycle of five, and two
# colours cannot alternate round an odd cycle.


# %%
def round_the_ring(n, hops):
    """A clockwise path from each node."""
    return [tuple((source + hop) % n for hop in range(hops + 1)) for source in range(n)]


draw(round_the_ring(5, 2))

# %% [markdown]
# ## Exercises
#
# 1. Put `requests` in an order in which first fit needs only two wavelengths. Can you give a rule for any line?
# 2. For `round_the_ring(5, 3)`, what are the greatest load and the largest clique?
# 3. For `round_the_ring(7, 3)` the load is 3. What is the fewest wavelengths? Hint: how many of the paths fit on one?
# 4. A new route changes the graph. Send one request of `round_the_ring(5, 2)` anticlockwise, over the other fibre of
#    each link. How many wavelengths are needed now?

# %%
check("6.1", ...)  # the six requests, as a list
check("6.2", ...)  # (load, clique)
check("6.3", ...)
check("6.4", ...)
