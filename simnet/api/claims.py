"""`check_claims`, which tests a paper of one's own on a family of networks, and the `Claims` that it returns.

`experiment/claim_checks.py` simulates and judges each network. This module goes through the family, smallest network
first, and gathers the findings into a table and a report.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx

from simnet.analysis.validation.paper_claims import FAILS, HOLDS, NOT_COVERED
from simnet.api.frames import data_frame
from simnet.errors import InputError, about, counted, suggestion
from simnet.experiment.claim_checks import ClaimSet, Finding, Formula, MemberCheck
from simnet.experiment.results.outcome import Outcome
from simnet.progress import Interrupted
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.building.topology import topology_of
from simnet.views.reports.page import Page, Reported, ReportTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_COLUMNS = ("network", "member", "nodes", "claim", "claimed", "found", "status", "detail")


class _Counterexample(NamedTuple):
    """A claim that failed on one network: its row of the table, and what is needed to draw it."""

    row: dict[str, Any]
    finding: Finding
    outcome: Outcome


class Claims(Reported):
    """The verdict on each claim for each network, as `check_claims` returns it. It prints as its report.

    Examples
    --------
    >>> import simnet
    >>> rings = {n: f"ring:{n}" for n in (5, 7)}
    >>> claims = simnet.check_claims(rings, "dimension-order", load=lambda n: n * n // 8)
    >>> claims.holds
    True
    >>> [(row["network"], row["found"], row["status"]) for row in claims.table()]
    [('ring of 5', 3, 'holds'), ('ring of 7', 6, 'holds')]
    """

    def __init__(self) -> None:
        self._rows: list[dict[str, Any]] = []
        # The smallest counterexample to each claim that failed, in the order in which they were found.
        self._counterexamples: dict[str, _Counterexample] = {}

    @property
    def holds(self) -> bool:
        """Whether no claim failed, and each was tested on at least one network."""
        return not self._counterexamples and not self._untested_claims()

    @property
    def counterexample(self) -> dict[str, Any] | None:
        """The row of `table` for the smallest network on which a claim fails, or None if no claim does."""
        return next((counterexample.row for counterexample in self._counterexamples.values()), None)

    def table(self) -> list[dict[str, Any]]:
        """Return a row for each network and claim, smallest network first.

        Returns
        -------
        list of dict
            Each row has the `network`'s name, its `member` of the family and its number of `nodes`; the `claim`, what
            was `claimed` and what was `found`; a `status` of "holds", "FAILS" or "not covered"; and a `detail` in
            words.
        """
        return list(self._rows)

    def to_pandas(self) -> "DataFrame":
        """Return the rows of `table` as a pandas data frame.

        Returns
        -------
        pandas.DataFrame
            A row for each network and claim, with the columns of `table`.

        Raises
        ------
        ImportError
            If pandas is not installed. It comes with the extra `simnet-optical[pandas]`.
        """
        return data_frame(self._rows, _COLUMNS)

    def figure(self, claim: str | None = None) -> "Figure":
        """Draw the smallest network on which a claim fails, and mark where it does.

        Parameters
        ----------
        claim : {"load of each arc", "greatest load", "wavelengths", "no conflict"}, optional
            The claim to draw. The default is the claim of `counterexample`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which a notebook shows and `savefig` writes.

        Raises
        ------
        InputError
            If that claim did not fail, or none did.
        """
        from simnet.views.figures.counterexample import draw_counterexample

        if not self._counterexamples:
            raise InputError("No claim failed, so there is no counterexample to draw.")
        if claim is None:
            claim = next(iter(self._counterexamples))
        if claim not in self._counterexamples:
            raise InputError(f"'{claim}' is not a claim that failed. {suggestion(claim, self._counterexamples)}")
        row, finding, outcome = self._counterexamples[claim]
        return draw_counterexample(row["network"], finding, outcome)

    def _claim_names(self) -> list[str]:
        """Return the name of each claim that was made, once."""
        return list(dict.fromkeys(row["claim"] for row in self._rows))

    def _untested_claims(self) -> list[str]:
        """Return the claims whose formulas gave None on every network."""
        tested = {row["claim"] for row in self._rows if row["status"] != NOT_COVERED}
        return [claim for claim in self._claim_names() if claim not in tested]

    def _page(self) -> Page:
        claims = self._claim_names()
        counts = Counter((row["claim"], row["status"]) for row in self._rows)
        rows = [(claim, counts[claim, HOLDS], counts[claim, NOT_COVERED], counts[claim, FAILS]) for claim in claims]
        table = ReportTable(("Claim", "Holds", "Not covered", "FAILS"), rows, numeric=(1, 2, 3))
        verdicts = []
        for claim, (row, _, _) in self._counterexamples.items():
            verdicts.append(f"'{claim}' FAILS first on {row['network']}: {row['detail']}.")
        for claim in self._untested_claims():
            verdicts.append(f"'{claim}' was NOT TESTED: its formula gave None on every network.")
        if not verdicts:
            verdicts.append("No claim fails on these networks.")
        network_count = len(self._rows) // len(claims) if claims else 0
        return Page(f"Claims against all-to-all on {counted(network_count, 'network')}", [table, *verdicts])

    def _add(self, name: str, check: MemberCheck) -> None:
        """Simulate one network and add its rows. Networks are added smallest first."""
        outcome = check.simulate()
        for finding in check.findings(outcome):
            row = {
                "network": name,
                "member": check.member,
                "nodes": len(check.topology.nodes),
                "claim": finding.claim,
                "claimed": finding.claimed,
                "found": finding.found,
                "status": finding.status,
                "detail": finding.detail,
            }
            self._rows.append(row)
            if finding.status == FAILS:
                self._counterexamples.setdefault(finding.claim, _Counterexample(row, finding, outcome))


def check_claims(
    family: Mapping[Any, AnyNetwork] | Iterable[AnyNetwork],
    routing: str | Formula | None = None,
    colouring: str | Formula | None = None,
    *,
    load: Formula | None = None,
    arc_load: Formula | None = None,
    wavelengths: Formula | None = None,
    links: str = "directed",
) -> Claims:
    """Simulate all-to-all on each network of a family, and test what is claimed of it.

    Each function that you give takes a member of the family first. A formula returns a number, a pair (least, most)
    in which either may be None, or None for a network of which it claims nothing.

    Parameters
    ----------
    family : list or dict of networks
        Each network is a file, a name such as "ring:8", a `Topology`, a `Circulant` or a NetworkX graph. The members
        of a list are its networks, and the members of a dict are its keys.
    routing : str or callable, optional
        A routing policy's name, or `routing(member, source, target)`, which returns the nodes of a path. The default
        is the routing that `run` would use on the network.
    colouring : str or callable, optional
        An assignment policy's name, or `colouring(member, source, target)`, which returns the path's colour: a number,
        a tuple or any other hashable value. A colouring is tested for conflicts. Without one, first fit is used.
    load : callable, optional
        The formula `load(member)` for the greatest number of paths on one arc.
    arc_load : callable, optional
        The formula `arc_load(member, tail, head)` for the number of paths on the arc from `tail` to `head`.
    wavelengths : callable, optional
        The formula `wavelengths(member)` for the number of wavelengths used.
    links : {"directed", "shared"}, default "directed"
        With "shared", the two directions of a link share its wavelengths, and their loads are added.

    Returns
    -------
    Claims
        The verdicts, and the smallest counterexample to each claim that fails.

    Raises
    ------
    InputError
        If nothing is claimed, a network is not connected, or a function returns something that cannot be used.
    Interrupted
        On Ctrl-C. Its `result` is the `Claims` for the networks that were finished.

    Examples
    --------
    >>> import simnet
    >>> rings = {n: f"ring:{n}" for n in range(3, 9)}
    >>> claims = simnet.check_claims(rings, "dimension-order", load=lambda n: n * n // 8)
    >>> claims.counterexample["detail"]
    'claimed 4, found 5, on arc 0→1; no routing has less than 5'
    """
    claim_set = ClaimSet(
        routing=routing, colouring=colouring, arc_load=arc_load, load=load, wavelengths=wavelengths, links=links
    )
    checks = _member_checks(family, claim_set)
    name_counts = Counter(check.topology.name for check in checks)
    claims = Claims()
    for check in checks:
        name = check.topology.name
        if name_counts[name] > 1:
            name += f" ({check.member})"
        try:
            with about(name):
                claims._add(name, check)
        except KeyboardInterrupt:
            raise Interrupted(claims) from None
    return claims


def _member_checks(family: Mapping[Any, AnyNetwork] | Iterable[AnyNetwork], claim_set: ClaimSet) -> list[MemberCheck]:
    """Read each network of the family, and return their checks in order of nodes and then of links."""
    if isinstance(family, str | nx.Graph) or not isinstance(family, Iterable):
        raise InputError("family: give a list or a dict of networks. For one network, write [network].")
    members = family.items() if isinstance(family, Mapping) else ((network, network) for network in family)
    checks = []
    for member, network in members:
        with about("family"):
            checks.append(MemberCheck(claim_set, member, topology_of(network)))
    if not checks:
        raise InputError("family: it has no networks. Give at least one.")
    return sorted(checks, key=lambda check: (len(check.topology.nodes), len(check.topology.links)))
