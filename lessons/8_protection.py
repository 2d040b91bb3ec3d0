# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 8. Protection
#
# Fibres get cut. A **protected** lightpath has a **backup** path that shares no link with its working path, with a
# wavelength set aside on it. Here is one on a ring, before and after a cut.

# %%
import simpy
from checks import check

import simnet

env = simpy.Environment()
network = simnet.OpticalNetwork(env, "ring:6", wavelengths=4, protection="dedicated")
lightpath = env.run(network.request(0, 2))
print("before:", lightpath.path, "with the backup", lightpath.backup)
network.fail(1, 2)
print("after: ", lightpath.path, "and it is", lightpath.state)

# %% [markdown]
# In **dedicated protection**, such as 1+1, a backup has its wavelength to itself. But two working paths with no link in
# common cannot be hit by the same cut, so their backups may share a wavelength. This is **shared backup path
# protection** (SBPP).
#
# **Availability** is the share of the time for which a lightpath is up. Protection raises the availability. It
# takes **spare capacity** to do so, and therefore raises the blocking probability too.

# %%
# Cuts are far more frequent here than in life, so that a short run sees two at once.
short = {"traffic.requests": 3_000, "failures.link_lifetime": 10}
for scheme in ("none", "dedicated", "shared"):
    summary = simnet.run("protection", short | {"protection.scheme": scheme}).summary
    availability, blocking = summary["availability"]["mean"], summary["blocking"]["mean"]
    print(
        f"{scheme:10} available {availability:.3%}, blocked {blocking:.1%}, spare {summary['spare_capacity'] or 0:.0%}"
    )

# %% [markdown]
# ## Exercises
#
# 1. Each link works 99% of the time, independently. The lightpath from 0 to 2 above is up if all of either path works.
#    For how many hours of a year's 8,760 is it down without its backup, and with it? Round to whole hours.
# 2. On that ring, 0→1, 2→3 and 4→5 each take one link, and their backups go the long way round. How many wavelengths
#    must be set aside on the busiest arc if the backups are dedicated? And if they are shared?
# 3. With shared backups, links 0–1 and 2–3 are both cut. Of the three lightpaths, how many are up? Guess, and then try
#    it with `OpticalNetwork`.

# %%
check("8.1", ...)  # (hours without, hours with)
check("8.2", ...)  # (dedicated, shared)
check("8.3", ...)
