# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 3. Colouring, and a conflict in the paper
#
# Two lightpaths on one arc need different wavelengths. If they have the same one, that is a **conflict**.
# **Wavelength assignment**, or colouring, gives each path a wavelength so that there is no conflict.
#
# Construction 4.1 gives each path a colour by a formula, so a node can work it out without asking other nodes. The
# colour is a triple. Its last two parts name the shape $(i, j)$ of the path. Its first part keeps overlapping paths of
# the same shape apart.

# %%
from checks import check

import simnet
from simnet import Circulant
from simnet.circulant import colour, route

c = Circulant(25, 5)
for source in range(4):
    print(route(c, source, source + 7), colour(c, source, source + 7, corrected=False))

# %% [markdown]
# A formula that never reuses a colour between shapes leaves most wavelengths unused on each arc.

# %%
simnet.run("all-to-all").figure("occupancy")

# %% [markdown]
# A search that chooses routes and wavelengths together uses every wavelength on every arc. It needs no more
# wavelengths than the greatest load.

# %%
plan = simnet.plan(c, iterations=200_000)
plan

# %%
plan.figure()

# %% [markdown]
# ## Exercises
#
# The paper proves that its colouring has no conflict. The proof has a gap.
#
# 1. Finish `conflicts` below, with only `route` and `colour`. Go through $n = 5, 6, \dots$ and every $s$ with
#    $1 < s < n/2$ until you find a graph where the colouring as printed fails.
# 2. Give both paths to `simnet.explain(..., corrected=False)`. Which two steps of the construction collide?
# 3. What does `corrected=True` cost on that graph, in wavelengths?


# %%
def conflicts(c):
    """A list of (first request, second request, arc) that share a colour on an arc."""
    found = []
    # For each request and each arc of its route: has an earlier request used this colour on this arc?
    return found


# %%
check("3.1", ...)  # (n, s)
check("3.2", ...)  # a set of two steps, like {"1(a)", "2(b)"}
check("3.3", ...)  # how many more wavelengths
