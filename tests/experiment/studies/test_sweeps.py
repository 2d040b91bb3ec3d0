import errno
import json
import os
import signal
import subprocess
import threading
from pathlib import Path

import pytest

import naive
import simnet
from processes import posix_only, started, wait_for

SCENARIO = """
[network]
file = "net.csv"
wavelengths = 4
[traffic]
kind = "poisson"
requests = {requests}
replications = 2
[sweep]
"traffic.load" = [4, 6, 8, 10]
assignment.policy = ["first-fit", "random"]
"""


@pytest.fixture
def scenario(write):
    write("in/net.csv", "source,target\na,b\nb,c\nc,d\nd,a\n")
    return lambda requests=500: write("in/s.toml", SCENARIO.format(requests=requests))


def stored(folder):
    return len(list(Path(folder).glob("points/*.json")))


def table(folder):
    return Path(folder, "sweep.csv").read_text()


def test_each_point_equals_a_single_run_whatever_the_workers(scenario, cli):
    cli("sweep", scenario(), "--out", "one", "--jobs", 1, "--format", "svg", "--format", "pdf")
    cli("sweep", scenario(), "--out", "two", "--jobs", 2)
    assert table("one") == table("two")
    assert Path("one/curves.pdf").read_bytes().startswith(b"%PDF")
    assert "<!-- random -->" in Path("one/curves.svg").read_text()
    for row in naive.read_csv("two/sweep.csv"):
        alone = simnet.run(scenario(), {key: row[key] for key in ("traffic.load", "assignment.policy")})
        assert [float(row[key]) for key in ("blocking", "blocking_low", "blocking_high")] == pytest.approx(
            alone.blocking
        )


def test_a_rerun_resumes_and_notices_changes(scenario, cli, write):
    def rerun(*more):
        return cli("sweep", "in/s.toml", "--out", "o", "--jobs", 1, "--json", "--no-plots", *more)

    scenario()
    first = rerun()
    assert (first.json["reused"], rerun().json["reused"]) == (0, 8)
    next(Path("o/points").iterdir()).write_text('{"format": 1')
    assert rerun("--set", "sweep.traffic.load=[4,6,8,10,12]").json["reused"] == 7
    before = table("o")
    write("in/net.csv", "source,target\na,b\nb,c\n")
    changed = rerun()
    assert (changed.json["reused"], "has changed" in changed.err, table("o/earlier-1")) == (0, True, before)
    assert changed.json["rows"] != first.json["rows"]
    assert rerun("--set", "seed=2").json["reused"] == 0


@pytest.mark.slow
def test_extending_a_sweep_leaves_no_stale_figure(scenario, cli):
    def figures(folder, loads, *more):
        done = cli("sweep", scenario(100), "--out", folder, "--jobs", 1, "--set", f"sweep.traffic.load={loads}", *more)
        return {path.name: path.read_bytes() for path in Path(folder).glob("curves.*")}, done.err

    figures("o", [4], "--format", "svg")
    extended, _ = figures("o", [4, 6], "--format", "pdf")
    assert extended == figures("fresh", [4, 6], "--format", "pdf", "--format", "svg")[0]
    assert figures("o", [4, 6], "--no-plots")[0] == extended
    left, err = figures("o", [4, 6, 8], "--no-plots")
    assert (left, "curves.svg lacked the new points" in err) == ({}, True)


def test_one_failed_point_does_not_lose_the_others(cli):
    done = cli(
        "sweep",
        "all-to-all",
        "--set",
        "sweep.network.circulant=[[8,3],[8,4],[9,2]]",
        "--out",
        "o",
        "--jobs",
        1,
        status=2,
    )
    assert "three links" in done.err
    assert [(row["max_arc_load"], bool(row["error"])) for row in naive.read_csv("o/sweep.csv")] == [
        ("3", False),
        ("", True),
        ("4", False),
    ]


def test_a_policy_that_kills_its_worker_fails_only_its_own_point():
    def fragile(choice):
        return os._exit(1) if choice.network.wavelengths == 3 else choice.free[0]

    with pytest.warns(UserWarning, match="wavelengths = 3"):
        rows = simnet.sweep("trace", {"network.wavelengths": [2, 3, 4]}, assignment=fragile, jobs=2)
    assert [row["blocked"] for row in rows] == [2, None, 0]


def test_a_rerun_notices_new_demands_in_a_network_passed_from_python(write):
    def requests(amount):
        graph = {"nodes": [{"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1}]}
        network = write("n.json", json.dumps(graph | {"graph": {"demands": {"0": {"1": amount}}}}))
        return simnet.sweep({"traffic": {"kind": "static"}}, {"seed": [1]}, network=network, out="o", jobs=1)[0][
            "requests"
        ]

    assert (requests(1), requests(5)) == (1, 5)


@posix_only
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT] if os.name == "posix" else [])
@pytest.mark.slow
def test_a_stopped_sweep_resumes_to_the_same_figures(scenario, cli, how):
    command = ("sweep", scenario(15_000), "--no-plots", "--json", "--out")
    with started(*command, "stopped", "--jobs", 2) as process:
        wait_for(lambda: stored("stopped"))
        # A terminal sends Ctrl-C to the workers too. A kill reaches only the parent, and they must end by themselves.
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        _, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (130 if how == signal.SIGINT else -how, False)
    assert 0 < cli(*command, "stopped", "--jobs", 1).json["reused"] < 8
    cli(*command, "alone", "--jobs", 1)
    assert table("stopped") == table("alone")


@posix_only
@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_figures_though_a_worker_dies(scenario, cli):
    from distributed import Client

    cli("sweep", scenario(15_000), "--out", "local", "--no-plots", "--jobs", 1)
    local = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    no_web = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "cluster.json",
    )
    worker = ("worker", *no_web, "--nthreads", 1, "--no-nanny")
    with (
        started("scheduler", *no_web, "--port", 0, module="dask", **local),
        started(*worker, module="dask", **local) as doomed,
        started(*worker, module="dask", **local),
    ):
        wait_for(lambda: Path("cluster.json").exists() and Path("cluster.json").stat().st_size)
        address, busy = json.loads(Path("cluster.json").read_text())["address"], []
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)

            def sabotage():
                wait_for(lambda: stored("cluster"))
                # With the input gone, the workers can only have it from the sweep.
                os.remove("in/net.csv")
                busy.extend(map(len, client.processing().values()))
                doomed.kill()

            saboteur = threading.Thread(target=sabotage)
            saboteur.start()
            cli("sweep", "in/s.toml", "--out", "cluster", "--no-plots", "--scheduler", address)
            saboteur.join()
    assert len(busy) == 2 and all(busy)
    assert table("cluster") == table("local")


@pytest.fixture
def local_cluster():
    from distributed import LocalCluster

    keys = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **keys) as cluster:
        yield cluster


@pytest.mark.parametrize(
    ("who", "package", "theirs", "words"),
    [
        ("scheduler", "distributed", "2020.1.0", "the scheduler has distributed 2020.1.0"),
        ("scheduler", "python", "3.7.1.final.0", "the scheduler has python 3.7,"),
        ("worker", "dask", "2020.1.0", "has dask 2020.1.0"),
        ("worker", "simnet-optical", None, "has no simnet-optical"),
    ],
)
def test_a_cluster_with_other_versions_is_refused(scenario, cli, local_cluster, who, package, theirs, words):
    from distributed.versions import get_versions

    def versions(packages=None):
        found = get_versions(packages)
        return found | {"packages": found["packages"] | {package: theirs}}

    (local_cluster.scheduler if who == "scheduler" else local_cluster.workers[0]).handlers["versions"] = versions
    assert words in cli("sweep", scenario(), "--out", "o", "--scheduler", local_cluster.scheduler_address, status=2).err


def test_compare_and_capacity_give_the_same_on_a_cluster(local_cluster):
    def both(**workers):
        keys = {"engine": "simpy", "traffic.warmup": 200}
        compared = simnet.compare("erlang", {"traffic.load": [6, 7]}, keys | {"traffic.requests": 300}, **workers)
        return compared.summary, simnet.capacity("erlang", 0.3, keys, precision=0.2, **workers).summary

    assert both(scheduler=local_cluster.scheduler_address) == both(jobs=1)


@pytest.mark.parametrize(
    "error", [MemoryError(), OSError(errno.ENOMEM, "No"), ImportError("x.so: failed to map segment from shared object")]
)
@pytest.mark.parametrize("command", [("run",), ("sweep", "--jobs", 1), ("capacity", "--blocking", 0.1, "--jobs", 1)])
def test_running_out_of_memory_gets_a_message(scenario, cli, monkeypatch, command, error):
    def greedy(*_, **__):
        raise error

    monkeypatch.setattr("simnet.experiment.run.running.simulate", greedy)
    assert "not enough memory" in cli(command[0], scenario(), *command[1:], "--out", "o", status=2).err
    assert not Path("o/summary.json").exists()
