# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 9. Test a formula of your own
#
# Lesson 3 found a gap in a published proof by trying small cases. Do the same to your own work before you try to prove
# it. `simnet.check_claims` takes a **family** of networks, a routing and your formulas. It simulates all-to-all on each
# network, counts what crosses each arc, and reports the smallest network on which a formula is wrong.
#
# [The guide](../docs/guides/claims.md) has all that it can test. Here is a family of rings, and a routing for them.

# %%
from checks import check

import simnet

rings = {n: f"ring:{n}" for n in range(3, 15)}


def short_way(n, source, target):
    """The short way round, and clockwise if the two are equal."""
    ahead = (target - source) % n
    step, hops = (1, ahead) if 2 * ahead <= n else (-1, n - ahead)
    return [(source + step * hop) % n for hop in range(hops + 1)]


# %% [markdown]
# An argument: a node sends 1, 2, … up to $(n-1)/2$ hops clockwise. All the clockwise arcs are alike, so each carries
# the sum of those, which is $(n^2 - 1)/8$. Is that right?

# %%
claims = simnet.check_claims(rings, short_way, load=lambda n: (n * n - 1) / 8)
claims

# %%
claims.figure()

# %% [markdown]
# The argument took $n$ to be odd without saying so. The table shows the pattern. A formula may return `None` where it
# claims nothing, and so say which cases it covers.

# %%
print([(row["member"], row["status"]) for row in claims.table()])
simnet.check_claims(rings, short_way, load=lambda n: (n * n - 1) / 8 if n % 2 else None)

# %% [markdown]
# A test that passes is no proof: the paper's colouring is right on every circulant of up to 25 nodes. But one that
# fails saves you from looking for a proof that does not exist.
#
# ## Exercises
#
# 1. Finish `greatest_load` so that it holds for even $n$ too.
# 2. `by_shape` colours paths of $h$ hops by their source modulo $h$, so that those of one colour follow each other
#    round the ring. Give it to `check_claims` after the routing. On which ring does it first have a conflict, and why?
# 3. Why is the load higher for even $n$ than it need be? Change the routing so that a tie goes clockwise only from an
#    even source. What is the greatest load on 12 nodes now?


# %%
def greatest_load(n):
    return (n * n - 1) / 8


def by_shape(n, source, target):
    hops = len(short_way(n, source, target)) - 1
    return hops, source % hops


# %%
check("9.1", ...)  # greatest_load
check("9.2", ...)  # n
check("9.3", ...)
