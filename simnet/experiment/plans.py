"""What stands between a user and the planner: the problem that they describe, and the summary and files of its plan.

`simnet plan`, `simnet design` and `simnet.plan` call `problem_of`, hand the problem to `simnet.planning`, and then call
`summary` and `write`. `check` gives the summary of a stored plan, with its faults.
"""

import json
import operator
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from simnet.analysis.validation.checks import max_load
from simnet.circulant import Circulant
from simnet.errors import InputError, require_one_of
from simnet.files.certificates import read_certificate, write_certificate
from simnet.files.results.output import FORMAT, SUMMARY
from simnet.files.results.writers import write_csv, write_json
from simnet.files.route_tables import lightpath_columns, lightpath_rows, read_plan
from simnet.files.text.source import FileName
from simnet.network.building.builder import parse_amount
from simnet.network.building.read_options import ReadOptions
from simnet.network.demands.matrix import Demands
from simnet.network.topology import Topology
from simnet.planning.bounds.certificate import certificate_of, verify_certificate
from simnet.planning.checker import find_faults
from simnet.planning.planner import DEFAULT_SECONDS, PlanningResult, bound_for
from simnet.planning.problem import Problem
from simnet.progress import Progress
from simnet.scenario.building.traffic import chosen_demands

PLAN = "plan.csv"
CERTIFICATE = "certificate.json"
LEFT_OUT = "left_out.csv"
REPLAY = "replay.toml"
FILES = (SUMMARY, PLAN, CERTIFICATE, LEFT_OUT, REPLAY)
"""Every file that a plan's folder can have, but for its figure."""
LEFT_OUT_COLUMNS = ("source", "target", "lightpaths")
BOTH_DIRECTIONS = (
    "On shared links a lightpath takes its wavelength in both directions, so one can stand for a duplex pair. "
    "Here a→b and b→a count as two; `simnet plan --duplex` (or duplex=True) counts each pair once."
)
_FLEXIBLE = "Flexible-grid plans are not supported: a planned lightpath takes one wavelength."
_PROTECTED = "Protected plans are not supported: a planned lightpath has no backup."
_SMALLEST_UNIT = 1e-12


def refuse_unsupported(slots: object, protection: object) -> None:
    """Raise an InputError if slots or protection are asked for, since the planner has neither."""
    if slots is not None:
        raise InputError(f"slots: {_FLEXIBLE} Plan with wavelengths, or simulate a scenario that has network.slots.")
    if protection is not None:
        raise InputError(f"protection: {_PROTECTED} Plan without, or simulate a scenario that has [protection].")


def source_of(c: Circulant) -> str:
    """Return the name by which a scenario or `--topology` generates this circulant."""
    return f"circulant:{c.n},{c.s}"


def problem_of(
    topology: Topology,
    demands: FileName | Mapping[tuple[Any, Any], float] | None,
    links: str,
    unit: float = 1,
    both_ways: bool = False,
    options: ReadOptions | None = None,
    *,
    fibres: int | str = 1,
    wavelengths: int | str | None = None,
    duplex: bool = False,
    repeats: str = "add",
) -> Problem:
    """Check the options of `simnet.plan`, read the demands, and return the problem in whole lightpaths.

    `demands` is a file, "all-to-all", or amounts by (source, target). None means those in the topology's file if it has
    any, and all-to-all if not. `options` say how to read a file of demands, and `unit` is what one lightpath carries.
    """
    options = options or ReadOptions("traffic")
    if demands is None and not topology.demands:
        demands = "all-to-all"
    _refuse_unused_options(demands, options)
    require_one_of("repeats", repeats, ("add", "separate"))
    require_one_of("links", links, ("directed", "shared"))
    if duplex and links != "shared":
        raise InputError("duplex: one lightpath serves both directions only on shared links. Add --links shared.")
    if not _SMALLEST_UNIT <= unit < np.inf:
        raise InputError(f"unit: give the demand that one lightpath carries, above 0, not {unit}.")
    if demands == "all-to-all":
        wanted = Demands.all_to_all(len(topology.nodes))
        if unit != 1:
            wanted = wanted.with_notes("--unit: no effect on all-to-all, which has one lightpath for each pair.")
            unit = 1
    elif isinstance(demands, Mapping):
        wanted = Demands.of(
            (topology.index(a), topology.index(b), parse_amount(amount)) for (a, b), amount in demands.items()
        )
        if not len(wanted):
            raise InputError("demands: none between two different nodes is above 0. Add one.")
    else:
        wanted = chosen_demands(topology, None if demands is None else os.fspath(demands), both_ways, options)
    wanted = wanted.in_lightpaths(unit, separate=repeats == "separate")
    if duplex:
        wanted = _in_duplex_pairs(wanted)
    return Problem(topology, wanted, shared=links == "shared", fibres=_as_int(fibres), wavelengths=_as_int(wavelengths))


def _refuse_unused_options(demands: FileName | Mapping[tuple[Any, Any], float] | None, options: ReadOptions) -> None:
    """Refuse options for reading a file of demands when there is no such file."""
    if demands is None:
        # The demands in the topology's own file can still be read in another unit.
        unused = [name for name in options.given if name != "amount_unit"]
    elif demands == "all-to-all" or isinstance(demands, Mapping):
        unused = list(options.given)
    else:
        return
    if unused:
        raise InputError(f"The {unused[0]} of the demands is given, but no file of them. Name one.")


def _as_int(count: Any) -> Any:
    """Return a whole number as an int, whether it is text or NumPy's. Anything else is left for `Problem` to judge."""
    if isinstance(count, bool):
        return count
    with suppress(TypeError, ValueError):
        return int(count) if isinstance(count, str) else operator.index(count)
    return count


def _in_duplex_pairs(demands: Demands) -> Demands:
    """Return one demand for each pair of nodes: the larger of its two directions, running as the first listed does."""
    lower, higher = np.sort([demands.sources, demands.targets], axis=0)
    _, first, pair_of = np.unique(lower * (higher.max() + 1) + higher, return_index=True, return_inverse=True)
    amounts = np.zeros(len(first))
    np.maximum.at(amounts, pair_of, demands.amounts)
    notes = list(demands.without_one_way_note().notes)
    notes.append(
        "Each lightpath stands for a duplex pair, and a pair of nodes has as many as its busier direction needs."
    )
    return replace(
        demands, sources=demands.sources[first], targets=demands.targets[first], amounts=amounts, notes=tuple(notes)
    )


def check(
    problem: Problem, file: str, certificate: str | None, seconds: float | None, progress: Progress
) -> dict[str, Any]:
    """Return the summary of a stored plan, with its faults.

    A file named plan.csv takes the certificate beside it, if none is named. With no certificate, a bound is sought for
    up to `seconds`.
    """
    refused = {"width": f"{_FLEXIBLE} Check a fixed-grid plan.", "backup": f"{_PROTECTED} Check one without."}
    lightpaths, notes = read_plan(file, problem.topology, refused=refused)
    if certificate is None and Path(file).name == PLAN and Path(file).with_name(CERTIFICATE).exists():
        certificate = str(Path(file).with_name(CERTIFICATE))
    false_claims: list[str] = []
    if certificate is None:
        bound = bound_for(problem, lightpaths, DEFAULT_SECONDS if seconds is None else seconds, progress)
        verdict = "none"
    else:
        bound, false_claims = verify_certificate(problem, read_certificate(certificate, problem.topology), progress)
        verdict = "fails" if false_claims else "holds"
    plan_faults = find_faults(problem, lightpaths)
    faults = plan_faults + false_claims
    plan_summary = summary(PlanningResult(problem, lightpaths, bound, iterations=0, stopped_by="check"))
    return plan_summary | {
        "valid": not faults,
        "plan_valid": not plan_faults,
        "gap": None if plan_faults else plan_summary["gap"],
        "faults": faults,
        "certificate": verdict,
        "optimal": plan_summary["optimal"] and not faults,
        "notes": plan_summary["notes"] + notes,
    }


def summary(planned: PlanningResult) -> dict[str, Any]:
    """Return the contents of a plan's summary.json."""
    problem, bound, lightpaths = planned.problem, planned.bound, planned.lightpaths
    loads = np.bincount(lightpaths.paths.arcs, minlength=problem.topology.arc_count)
    score = problem.score(lightpaths)
    return {
        "format": FORMAT,
        "network": problem.topology.outline,
        "link_model": _link_model(problem),
        "fibres": problem.fibres,
        "wavelength_limit": problem.wavelengths,
        "lightpaths": len(lightpaths),
        "left_out": int(problem.left_out(lightpaths).sum()),
        "wavelengths_used": planned.wavelengths,
        "objective": "left_out" if problem.wavelengths else "wavelengths_used",
        "lower_bound": bound.score,
        "fractional_bound": max(0.0, float(bound.value)),
        "bound_method": bound.method,
        "optimal": score == bound.score,
        "gap": score - bound.score,
        "max_arc_load": max_load(loads, shared=False),
        "max_edge_load": max_load(loads, shared=True),
        "iterations": planned.iterations,
        "stopped_by": planned.stopped_by,
        "notes": _notes(problem),
    }


def _link_model(problem: Problem) -> str:
    """Return the value of `links` that the problem was made with."""
    return "shared" if problem.shared else "directed"


def _notes(problem: Problem) -> list[str]:
    """Return what was assumed about the network and the demands, and what in them the plan does not use."""
    topology = problem.topology
    notes = topology.assumptions
    if problem.fibres != "file" and topology.has_own_fibres:
        notes.append("The links' own numbers of fibres are not used; --fibres file uses them.")
    if topology.has_own_channels:
        notes.append("The links' own numbers of wavelengths or slots are not used; --wavelengths sets one for all.")
    notes.extend(problem.demands.notes)
    if problem.shared and not problem.is_duplex:
        notes.append(BOTH_DIRECTIONS)
    return notes


def left_out_rows(planned: PlanningResult) -> list[tuple[str, str, int]]:
    """Return the rows of left_out.csv: the source, the target and the missing lightpaths of each unmet demand."""
    names = planned.problem.topology.names
    demands = planned.problem.demands
    missing = planned.problem.left_out(planned.lightpaths)
    return [
        (names[demands.sources[demand]], names[demands.targets[demand]], int(missing[demand]))
        for demand in np.flatnonzero(missing)
    ]


def write(planned: PlanningResult, folder: Path, source: str | None) -> None:
    """Write a plan's files, but for its figure, into the folder.

    A scenario that replays the plan is written if it can name the topology: by how it was read, or else by `source`.
    """
    problem = planned.problem
    topology = problem.topology
    write_csv(folder / PLAN, lightpath_columns(topology), lightpath_rows(topology, planned.lightpaths))
    write_certificate(folder / CERTIFICATE, topology, certificate_of(problem, planned.bound))
    if problem.wavelengths:
        write_csv(folder / LEFT_OUT, LEFT_OUT_COLUMNS, left_out_rows(planned))
    topology_keys = topology.read_with
    if source and not topology_keys:
        topology_keys = {"file": source}
    if topology_keys:
        (folder / REPLAY).write_text(_replay_scenario(planned, topology_keys), encoding="utf-8")
    write_json(folder / SUMMARY, summary(planned))


def _replay_scenario(planned: PlanningResult, topology_keys: Mapping[str, str]) -> str:
    """Return the TOML of a static scenario that sets up the plan's lightpaths on the topology that these keys name."""
    problem = planned.problem
    keys = {**topology_keys, "wavelengths": problem.wavelengths or planned.wavelengths, "links": _link_model(problem)}
    if problem.fibres != 1:
        keys["fibres"] = problem.fibres
    network = "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items())
    return f'[network]\n{network}\n[traffic]\nkind = "static"\n\n[routing]\npolicy = "plan"\nfile = "{PLAN}"\n'
