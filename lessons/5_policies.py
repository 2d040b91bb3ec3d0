# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 5. Write a policy that beats first fit
#
# **First fit** (FF) takes the lowest free wavelength. It packs lightpaths together and leaves the high wavelengths
# clear for long paths, so its blocking probability is lower than that of random fit. Here each request has only its
# shortest path, and the policy as a whole is called SP-FF.
#
# Runs with the same seed get the same requests, so a difference between them comes from the policy. `score` gives
# the blocking probability with its 95% confidence interval.

# %%
from checks import check

import simnet

ring = {
    "network": {"ring": 12, "wavelengths": 16},
    "traffic": {"kind": "poisson", "load": 55, "requests": 5_000, "replications": 8},
}


def score(policy):
    mean, low, high = simnet.run(ring, assignment=policy).blocking
    return f"{mean:.2%} blocked ({low:.2%} to {high:.2%})"


{name: score(name) for name in ("random", "first-fit", "most-used")}

# %% [markdown]
# Your own policy is a function. It is given the request's `path`, the wavelengths that are `free` on all of it, and
# the `network`, and it returns a wavelength.
#
# | To find | Use |
# |---|---|
# | A node's neighbours | `choice.network.graph[node]` |
# | What is free on any other path | `choice.network.free([a, b, ...])` |
# | On how many arcs a wavelength is lit | `choice.network.usage(wavelength)` |


# %%
def my_policy(choice: simnet.WavelengthChoice) -> int:
    return choice.free[0]


score(my_policy)

# %% [markdown]
# ## Exercises
#
# 1. Change `my_policy` until it blocks less than first fit. Hint: think of parking. A wavelength that is already
#    taken on the arcs just before and after your path is of little use to anybody else.
# 2. Is your gain luck? Compare the two policies on five other seeds, with `simnet.run(ring, {"seed": 2}, ...)`.
# 3. Keep first fit, and let a request try the other way round the ring: `{"routing.k": 2}`. This policy is **KSP-FF**,
#    the $k$ shortest paths with first fit. Which mattered more, the route or the wavelength?

# %%
check("5.1", ...)  # my_policy
check("5.2", ...)  # my_policy again; this one takes a little while
check("5.3", ...)  # "route" or "wavelength"
