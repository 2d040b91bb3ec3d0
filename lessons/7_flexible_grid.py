# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 7. The flexible grid of an elastic optical network
#
# A fixed grid gives every lightpath the same 50 GHz, whatever it carries. An **elastic optical network** (EON) has a
# **flexible grid**, which cuts the band into **slots** of 12.5 GHz. Choosing a path and its slots is **routing and
# spectrum assignment** (RSA). A lightpath takes as many slots as it needs, plus a **guard** slot to keep it from its
# neighbour:
#
# $$\text{slots} = \left\lceil \frac{\text{rate in Gb/s}}{12.5 \times \text{efficiency}} \right\rceil + 1.$$
#
# The spectral efficiency comes from the best **modulation format** whose reach covers the path, so a longer path needs
# a wider block. RSA with this choice of modulation is called RMSA. The scenario below solves it with KSP-FF: it tries
# the five shortest paths in turn, and takes the lowest slots that fit.
#
# | Path up to, km | 625 | 1,250 | 2,500 | any |
# |---|---|---|---|---|
# | Efficiency, bit/s per Hz | 4 | 3 | 2 | 1 |

# %%
from checks import check

import simnet

short = {"traffic.replications": 1, "traffic.requests": 5_000}
result = simnet.run("deeprmsa-nsfnet", short)
result.figure("occupancy")

# %% [markdown]
# Each block is a lightpath. Its slots must be the same on every arc, which is **spectrum continuity**. They must also
# be side by side, which is **spectrum contiguity**. Lightpaths of different widths come and go, and leave gaps too
# narrow to use. This **fragmentation** raises the blocking probability of wide requests most.

# %%
result.figure("blocking")

# %% [markdown]
# ## Exercises
#
# 1. How many slots does 100 Gb/s take on NSFNET's path 1→2→4, whose links have 1,050 and 750 km? And how many on the
#    link 2→4 alone?
# 2. An arc has the slots `....##..#...##` (`.` is free, and the first is slot 0). Requests of 2, 3 and 4 slots come in
#    that order. **First fit** takes the lowest gap that will do, and **best fit** the narrowest. How many of the three
#    does each carry?
# 3. Guess which of these lowers the blocking probability most, and then run them: `{"network.guard": 0}`,
#    `{"assignment.policy": "best-fit"}` or `{"network.slots": 110}`. Add each to `short` with `|`.

# %%
check("7.1", ...)  # (slots on the path, slots on the link)
check("7.2", ...)  # (carried by first fit, carried by best fit)
check("7.3", ...)  # "guard", "best-fit" or "slots"
