"""Blocking on NSFNET against the figures of other simulators, with the route table that they were measured with."""

import tempfile

import simnet
from common import finish, nsfnet_job, report, write_nsfnet_routes

# Links, paths, load; then each other simulator's blocking and 95% margin, in per cent.
JOBS = {
    ("shared", 1, 140): [(2.84, 0.33), (2.96, 0.07), (2.89, 0.03)],
    ("shared", 5, 220): [(2.66, 0.19), (2.72, 0.03)],
    ("directed", 1, 280): [(2.78, 0.13), (2.77, 0.04)],
    ("directed", 5, 440): [(2.46, 0.06), (2.45, 0.06)],
}

with tempfile.TemporaryDirectory() as folder:
    routes = write_nsfnet_routes(f"{folder}/routes.csv")
    for (links, k, load), others in JOBS.items():
        for engine, requests in (("simpy", 100_000), ("compiled", 5_000_000)):
            mean, _, high = (
                100 * value for value in simnet.run(nsfnet_job(routes, requests, engine, links, k, load, 10)).blocking
            )
            overlaps = all(abs(mean - theirs) <= high - mean + margin for theirs, margin in others)
            report(
                f"{links}, {k} path(s), {load} Erlang; {engine}, 10 × {requests:,}",
                f"{mean:.3f} ± {high - mean:.3f} %",
                "overlaps all",
                overlaps,
            )
finish()
