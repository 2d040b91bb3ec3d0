# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 2. Load and its bounds
#
# In **all-to-all** traffic every node has a lightpath to every other. Each link is two **arcs**, one each way, and
# the **load** of an arc is the number of lightpaths on it. The lightpaths on an arc all need different wavelengths, so
# the greatest load is a lower bound on the number of wavelengths. The demands are known in advance, so this is
# **static RWA**.
#
# The simulation sends each request hop by hop, and each arc counts what crosses it.

# %%
from checks import check

import simnet
from simnet import Circulant
from simnet.circulant import class_loads, flow_bound, lemma_2_1

result = simnet.run({"network": {"circulant": [40, 17]}})
result

# %%
result.figure("network")

# %% [markdown]
# The ring is crowded while the skip links idle. Could another routing do better? A **lower bound** on the greatest
# load is a value that no routing can go below. Here are two.
#
# - **The cut bound.** Split the ring into halves. About $n^2/4$ lightpaths must cross each way, over $2s + 2$ links.
#   This is Lemma 2.1, which counts both directions of a link, so halve it for an arc.
# - **The flow bound.** Charge $t$ for a skip link and $1 - t$ for a ring link. Every lightpath pays at least the price
#   of its cheapest path. Each arc collects its price times its load, so the arcs can collect that total only if the
#   greatest load is high enough. The best $t$ gives the flow bound.

# %%
c = Circulant(40, 17)
print("cut bound       ", float(lemma_2_1(c) / 2))
print("flow bound      ", float(flow_bound(c)))
print("Construction 3.1", max(class_loads(c)))

# %% [markdown]
# ## Exercises
#
# 1. Run the same scenario with `routing="balanced"`. What is its `summary["max_arc_load"]`, beside the flow bound?
# 2. With 49 nodes, which $s$ gives Construction 3.1 the least load? Explain why from the ring and skip loads.

# %%
check("2.1", ...)  # the greatest load
check("2.2", ...)  # s
