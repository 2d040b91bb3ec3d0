# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Solutions to lesson 5

# %%
import sys

sys.path.append("..")
from checks import check

# %% [markdown]
# **1.** Choose the wavelength that is free on the fewest arcs that lead into or out of the path.
# %%
import simnet

ring = {
    "network": {"ring": 12, "wavelengths": 16},
    "traffic": {"kind": "poisson", "load": 55, "requests": 5_000, "replications": 4},
}


def snug_fit(choice: simnet.WavelengthChoice) -> int:
    graph, path = choice.network.graph, choice.path
    before = [(node, path[0]) for node in graph[path[0]] if node not in path]
    after = [(path[-1], node) for node in graph[path[-1]] if node not in path]
    free_beside = [choice.network.free(arc) for arc in before + after]
    return min(choice.free, key=lambda wavelength: sum(wavelength in free for free in free_beside))


check("5.1", snug_fit)

# %% [markdown]
# **2.** It wins on all five seeds, which luck alone would do one time in 32. Comparing on the same requests shows a
# gain even where the two confidence intervals overlap.

# %%
check("5.2", snug_fit)

# %% [markdown]
# **3.** The route, by far. KSP-FF gains much more over SP-FF than the better choice of wavelength did.

# %%
snug = simnet.run(ring, {"seed": 6}, assignment=snug_fit).blocking.mean
two_paths = simnet.run(ring, {"seed": 6, "routing.k": 2}).blocking.mean
assert two_paths < snug / 2
print(f"snug fit {snug:.2%}, first fit with two paths {two_paths:.2%}")
check("5.3", "route")
