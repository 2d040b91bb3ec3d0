# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Solutions to lesson 4

# %%
import sys

sys.path.append("..")
# %% [markdown]
# **1.** No. Erlang B depends only on the mean of the holding time.
# %%
from itertools import count

from checks import check

import simnet

fixed = simnet.run("erlang", {"traffic.holding_distribution": "fixed"}).blocking
assert fixed.low <= simnet.erlang_b(7, 10) <= fixed.high
check("4.1", "no")

# %% [markdown]
# **2.** 14 and 85. The small link is half full on average, and the large one over four-fifths. At the same blocking
# probability, a larger pool of wavelengths is used better.

# %%
assert [next(w for w in count() if simnet.erlang_b(load, w) < 0.01) for load in (7, 70)] == [14, 85]
check("4.2", (14, 85))

# %% [markdown]
# **3.** No request is blocked by wavelength continuity any more. But the requests that now get through take up
# wavelengths, so more arcs are full.

# %%
ring = {
    "network": {"ring": 12, "wavelengths": 16},
    "traffic": {"kind": "poisson", "load": 60, "requests": 5_000, "replications": 8},
}
none, full = (simnet.run(ring, {"network.conversion": how}).summary["blocked_by_cause"] for how in ("none", "full"))
assert full["continuity"] == 0
assert none["no_wavelength"] < full["no_wavelength"] < sum(none.values())
check("4.3", "continuity")
none, full
