# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 1. Circulants and routing
#
# In an optical network, a connection is a **lightpath**: a path of fibres, and a wavelength (a colour of light) that
# it keeps from end to end. **Routing and wavelength assignment** (RWA) is the problem of choosing both. This lesson is
# about the path.
#
# The circulant $C_n(1,s)$ is a ring of $n$ nodes in which node $x$ is also joined to $x \pm s$. The links of the
# ring are **ring links**, and the others are **skip links**.

# %%
from checks import check

import simnet
from simnet import Circulant
from simnet.circulant import distances, route, steps

c = Circulant(16, 4)
c

# %% [markdown]
# Every node sees the same network, so a route need depend only on the difference $d = $ target $-$ source.
# Construction 3.1 of Gan, Mokhtar and Zhou writes $d \equiv i \cdot s + j$, and takes $i$ skip links and then $j$
# ring links. It goes the short way round, and it overshoots and walks back when that saves ring links. Each pair of
# nodes gets one path, so this is **fixed routing**.

# %%
simnet.explain(c, 0, 7)

# %% [markdown]
# On a lattice, where a ring link is a step across and a skip link a step up, every such route is an L.

# %%
simnet.explain(c, 0, 7).figure()

# %%
for target in range(1, c.n):
    print(f"to {target:2}: (i, j) = {steps(c, 0, target)}, path {route(c, 0, target)}")

# %% [markdown]
# ## Exercises
#
# Put your answer in place of each `...` and run the cell. `check` says whether it is right.
#
# 1. On $C_{25}(1,5)$, work out $i$, $j$ and the path from 3 to 21 on paper.
# 2. `distances(c)[d]` is the length of a shortest path from 0 to $d$. Are all the routes of Construction 3.1 shortest
#    on $C_{25}(1,5)$? And on $C_{25}(1,9)$? Find one that is not, and say what the construction overlooks.

# %%
distances(Circulant(25, 9))

# %%
check("1.1a", ...)  # (i, j), negative for anticlockwise
check("1.1b", ...)  # the nodes of the path, as a list
check("1.2a", ...)  # "yes" or "no", for C_25(1,5)
check("1.2b", ...)  # a difference d whose route on C_25(1,9) is not a shortest one
