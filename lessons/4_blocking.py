# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 4. Blocking probability, Erlang B and wavelength continuity
#
# In **dynamic RWA**, requests arrive at random, hold for a while and leave. A request that finds no wavelength is
# **blocked**, and the **blocking probability** is the share of the requests that are blocked. The **offered load**, in
# Erlang, is the arrival rate times the mean holding time. It is the mean number of lightpaths that would be up if none
# were blocked.
#
# For one link with $W$ wavelengths and Poisson traffic of offered load $a$, the Erlang B formula gives the blocking
# probability exactly:
#
# $$B = \frac{a^W / W!}{\sum_{k=0}^{W} a^k / k!}.$$

# %%
from checks import check

import simnet

print("Erlang B:", simnet.erlang_b(7, 10))
simnet.run("erlang")

# %% [markdown]
# A simulation gives an estimate, so read its 95% **confidence interval** too. Blocked requests come in bursts, so the
# interval is built from independent replications and not from single requests.
#
# A longer path has a second way to fail. Each of its arcs may have a free wavelength while no one wavelength is free
# on all of them. A lightpath must keep one wavelength from end to end, which is the **wavelength continuity**
# constraint.

# %%
ring = {
    "network": {"ring": 12, "wavelengths": 16},
    "traffic": {"kind": "poisson", "load": 60, "requests": 5_000, "replications": 8},
}
simnet.run(ring).figure("blocking")

# %% [markdown]
# ## Exercises
#
# A second argument overrides keys, as in `simnet.run(ring, {"traffic.load": 70})`.
#
# 1. Does the blocking probability of the `"erlang"` scenario change if `"traffic.holding_distribution"` is `"fixed"`?
# 2. How many wavelengths keep one link below 1% blocking at 7 Erlang? And at 70? Which link is used better?
# 3. A converter changes a lightpath's wavelength at a node. Set `"network.conversion"` to `"full"` on the ring. Which
#    cause of blocking goes? Why does blocking fall by less than that cause's share?

# %%
check("4.1", ...)  # "yes" or "no"
check("4.2", ...)  # (wavelengths at 7 Erlang, wavelengths at 70)
check("4.3", ...)  # the name of the cause
