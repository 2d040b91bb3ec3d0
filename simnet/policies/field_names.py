"""The names that papers and other simulators give to the built-in policies, such as KSP, FF and KSP-FF.

A name may be written in any letter case, and with spaces, hyphens or underscores between its words. The registry uses
a `PolicyNames` to turn it into simnet's own names, which are the ones that results keep.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import product

NamesBySection = dict[str, str]
"""The name of a policy for one or both of "routing" and "assignment"."""

_OTHER_NAMES = {
    "routing": {
        "SP": ("shortest-path", "fixed", "fixed-routing"),
        "KSP": ("k-shortest-paths", "k-shortest-path", "k-shortest", "fixed-alternate", "SAP"),
        "least-loaded": ("LLR", "LLP", "LCP", "least-congested", "least-congested-path"),
    },
    "assignment": {
        "first-fit": ("FF",),
        "last-fit": ("LF",),
        "random": ("RF", "random-fit"),
        "most-used": ("MU",),
        "least-used": ("LU",),
        "best-fit": ("BF",),
    },
}
# The fit comes first in this name because the lowest free wavelength decides which path is taken.
FF_KSP = {"routing": "lowest-wavelength", "assignment": "first-fit"}
USUAL_JOINED_NAMES = ("SP-FF", "KSP-FF", "FF-KSP", "KSP-RF")
_IN_WORDS = {
    "construction-3.1": "Construction 3.1",
    "construction-4.1": "Construction 4.1",
    "construction-4.1-printed": "Construction 4.1 as printed",
    "first-fit": "first fit",
    "last-fit": "last fit",
    "best-fit": "best fit",
    "random": "random fit",
}


def in_words(name: str) -> str:
    """One of simnet's own names for a policy, as a report or a caption writes it."""
    return _IN_WORDS.get(name, name)


def _letters(name: str) -> str:
    """What all the spellings of a name have in common."""
    return re.sub(r"[\s_+/-]", "", name.casefold())


class PolicyNames:
    """Every name of every built-in policy, and every joined name, like KSP-FF, of a routing and an assignment."""

    def __init__(self, own_names: Mapping[str, Iterable[str]]) -> None:
        self.spellings = {section: {name: name for name in names} for section, names in own_names.items()}
        """By section, simnet's own name for each name of a single policy."""
        for section, others in _OTHER_NAMES.items():
            self.spellings[section] |= {other: own for own, names in others.items() for other in names}
        self._single = {
            section: {_letters(name): own for name, own in spellings.items()}
            for section, spellings in self.spellings.items()
        }
        pairs = product(self._single["routing"].items(), self._single["assignment"].items())
        self._joined = {first + second: {"routing": a, "assignment": b} for (first, a), (second, b) in pairs}
        self._joined[_letters("FF-KSP")] = FF_KSP

    def meaning(self, name: str, sections: Iterable[str]) -> NamesBySection:
        """What a name stands for: a policy of the first of these sections that has it, or two policies, or nothing.

        >>> names = PolicyNames({"routing": ["SP", "KSP"], "assignment": ["first-fit", "random"]})
        >>> names.meaning("Random Fit", ["assignment"]), names.meaning("ksp_ff", ["routing"])
        ({'assignment': 'random'}, {'routing': 'KSP', 'assignment': 'first-fit'})
        """
        letters = _letters(name)
        for section in sections:
            if letters in self._single[section]:
                return {section: self._single[section][letters]}
        return dict(self._joined.get(letters, {}))

    def advice_on(self, name: str) -> str | None:
        """What to write instead of a name like 5-SP-FF or MU-KSP, which is one letter from another algorithm's."""
        letters = _letters(name)
        if with_k := re.fullmatch(r"k?(\d{1,3})k?sp(\w{0,2})", letters):
            return f"Write {f'KSP-{with_k[2].upper()}'.rstrip('-')}, and set routing.k = {with_k[1]}."
        fit = letters.removesuffix("ksp")
        if fit != letters and fit in self._single["assignment"]:
            return f"Only FF-KSP chooses the wavelength before the path. KSP-{fit.upper()} chooses the path first."
        return None
