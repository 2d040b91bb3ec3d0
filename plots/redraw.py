"""Redraws the figures of the gallery, in the folder of this script: python plots/redraw.py"""

from pathlib import Path

import simnet
from simnet.planning.design import rank_skips
from simnet.views.figures.design import draw_design
from simnet.views.figures.style import save

HERE = Path(__file__).parent


def all_to_all(n, s):
    """Run all-to-all on C_n(1,s)."""
    return simnet.run("all-to-all", {"network.circulant": [n, s], "engine": "compiled"})


def blocking_curves():
    """Draw NSFNET's blocking against load, with and without wavelength conversion."""
    grid = {"traffic.load": [100, 120, 140, 160, 190, 220, 260], "network.conversion": ["none", "full"]}
    return simnet.sweep("nsfnet", grid, {"engine": "compiled", "traffic.requests": 1_000_000}).figure()


def tutorial_curves():
    """Draw the sweep of the tutorial."""
    return simnet.sweep("nsfnet", {"traffic.load": [200, 230, 260], "policy": ["SP-FF", "KSP-FF", "FF-KSP"]}).figure()


def policy_comparison():
    """Draw the comparison of the policies that the guide to writing one defines, by running the guide's own code."""
    guide = (HERE.parent / "docs/guides/own-policy.md").read_text(encoding="utf-8")
    block = next(block for block in guide.split("```python\n") if "def snug(" in block)
    definitions, _, _ = block.partition("compared =")
    names = {"simnet": simnet}
    exec(definitions, names)
    return simnet.compare("deeprmsa-nsfnet", names["rivals"], {"traffic.requests": 20_000}).figure()


def main():
    """Draw every figure, and save each as a PNG file of its name."""
    large_circulant = all_to_all(400, 13)
    nsfnet = simnet.run("nsfnet")
    figures = {
        "route": simnet.explain(simnet.Circulant(26, 5), 9, 22).figure(),
        "network-8": all_to_all(8, 2).figure("network"),
        "network-400": large_circulant.figure("network"),
        "loads": simnet.run("skewed").figure("loads"),
        "conflict": simnet.run("conflict").figure("occupancy"),
        "occupancy-400": large_circulant.figure("occupancy"),
        "plan": simnet.plan(simnet.Circulant(26, 5), iterations=300_000).figure(),
        "exchange": simnet.run("exchange").figure("utilisation"),
        "design": draw_design(100, rank_skips(100)),
        "spectrum": simnet.run("deeprmsa-nsfnet", {"traffic.replications": 1}).figure("occupancy"),
        "nsfnet": nsfnet.figure("network"),
        "blocking": nsfnet.figure("blocking"),
        "comparison": policy_comparison(),
        "curves": blocking_curves(),
        "tutorial-curves": tutorial_curves(),
    }
    for name, figure in figures.items():
        save(figure, HERE / f"{name}.png")


if __name__ == "__main__":
    main()
