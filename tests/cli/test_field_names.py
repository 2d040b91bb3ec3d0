"""The field's names for policies, suggestions for wrong names, and lists without quotes."""

from importlib.metadata import EntryPoint, EntryPoints

import pytest
import simpy

import naive
import simnet
from simnet.policies import registry

BUSY = """
[network]
torus = [3, 3]
wavelengths = 3
[traffic]
kind = "poisson"
load = 40
requests = 400
warmup = 50
"""


@pytest.fixture
def run(cli, write):
    def run(*settings, extra="", status=0):
        options = [f"--set={setting}" for setting in settings]
        return cli("run", write("busy.toml", BUSY + extra), *options, "--json", "--no-plots", status=status)

    return run


def policies(summary):
    scenario = summary["scenario"]
    return scenario["routing"]["policy"], scenario["routing"].get("k"), scenario["assignment"]["policy"]


@pytest.mark.parametrize(
    ("setting", "meant"),
    [
        ("routing.policy=KSP", ("shortest", 3, "first-fit")),
        ("routing.policy=sp", ("shortest", 1, "first-fit")),
        ("routing.policy=Fixed Alternate", ("shortest", 3, "first-fit")),
        ("routing=LLR", ("least-loaded", 3, "first-fit")),
        ("assignment.policy=FF", ("shortest", 1, "first-fit")),
        ("assignment.policy=random fit", ("shortest", 1, "random")),
        ("assignment=Most_Used", ("shortest", 1, "most-used")),
        ("routing.policy=KSP-FF", ("shortest", 3, "first-fit")),
        ("assignment.policy=ksp_lf", ("shortest", 3, "last-fit")),
        ("policy=FF-KSP", ("lowest-wavelength", 3, "first-fit")),
        ("policy=fixed-alternate-random-fit", ("shortest", 3, "random")),
        ("policy=best fit", ("shortest", 1, "best-fit")),
    ],
)
def test_a_name_from_the_field_runs_the_policy_that_it_means(setting, meant, run):
    summary = run(setting).json
    assert policies(summary) == meant
    spelt_out = run(f"routing.policy={meant[0]}", f"routing.k={meant[1]}", f"assignment.policy={meant[2]}").json
    assert summary["blocked_by_hops"] == spelt_out["blocked_by_hops"]


def test_ksp_takes_the_scenarios_k_and_sp_says_that_it_does_not(run):
    five = "[routing]\nk = 5\n"
    assert policies(run("policy=KSP-FF", extra=five).json)[1] == 5
    one = run("policy=SP-FF", extra=five)
    assert policies(one.json)[1] == 1 and "routing.k: no effect on SP" in one.err
    assert policies(run("policy=KSP", extra='[routing]\npolicy = "SP"\n').json)[1] == 3


def test_the_later_of_two_names_counts_and_a_contradiction_is_refused(run):
    joined = '[routing]\npolicy = "KSP-FF"\n'
    assert policies(run("assignment.policy=RF", extra=joined).json) == ("shortest", 3, "random")
    undone = run("assignment.policy=RF", "policy=KSP-FF")
    assert policies(undone.json)[2] == "first-fit" and "assignment.policy: no effect" in undone.err
    assert "set twice" in run(extra=joined + '[assignment]\npolicy = "RF"\n', status=2).err


def test_python_takes_the_same_names(write):
    scenario = write("busy.toml", BUSY)
    assert policies(simnet.run(scenario, routing="FF-KSP").summary) == ("lowest-wavelength", 3, "first-fit")
    assert policies(simnet.run(scenario, routing="ksp-ff", assignment="RF").summary) == ("shortest", 3, "random")
    with pytest.warns(UserWarning, match="assignment=: no effect"):
        compared = simnet.compare(scenario, {"assignment": ["FF", "MU"]}, routing="KSP-RF", jobs=1).summary
    assert [policies(row)[1:] for row in compared["rows"]] == [(3, "first-fit"), (3, "most-used")]
    network = simnet.OpticalNetwork(simpy.Environment(), "ring:4", wavelengths=2, routing="KSP-LF")
    assert policies(network.result().summary) == ("shortest", 3, "last-fit")


def test_a_plug_in_keeps_a_name_that_the_field_also_uses(monkeypatch):
    offered = EntryPoints([EntryPoint("ff", "builtins:max", "simnet.assignment")])
    monkeypatch.setattr(registry, "entry_points", lambda group: offered.select(group=group))
    assert registry.policies_named("ff", ["assignment"]) == {"assignment": "ff"}
    assert registry.policies_named("FF", ["assignment"]) == {"assignment": "first-fit"}


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ("traffic.arrival_rate=5", "Did you mean 'traffic.load'? It is in Erlang"),
        ("arrival_rate=5", "Did you mean 'traffic.load'?"),
        ("traffic.erlangs=5", "Did you mean 'traffic.load'?"),
        ("network.num_wavelengths=5", "Did you mean 'network.wavelengths'?"),
        ("network.fibers=2", "Did you mean 'network.fibres'?"),
        ("network.topology=nsfnet", "Did you mean 'network.file'?"),
        ("traffic.mean_holding_time=2", "Did you mean 'traffic.holding'?"),
        ("traffic.bitrate=100", "Did you mean 'traffic.rates'?"),
        ("routing.num_paths=2", "Did you mean 'routing.k'?"),
        ("routing.fil=x", "Did you mean 'routing.file'?"),
        ("heuristic=FF", "Did you mean 'policy'?"),
        ("routing.zzz=1", "The keys of [routing] are: "),
        ("traffic.kind=dynamic", "Did you mean 'poisson'?"),
        ("protection.scheme=1+1", "Did you mean 'dedicated'?"),
        ("policy=KPS-FF", "Did you mean 'KSP-FF'?"),
        ("assignment.policy=randon fit", "Did you mean 'random-fit'?"),
        ("routing.policy=first-fit", "Set assignment.policy"),
        ("policy=5-SP-FF", "Write KSP-FF, and set routing.k = 5"),
        ("policy=RF-KSP", "KSP-RF chooses the path first"),
        ("assignment=exact-fit", "Use one of"),
        ("network=nfsnet", "Did you mean 'nsfnet'?"),
        ("traffic.load=[1, 2]", "use --vary"),
    ],
)
def test_a_wrong_key_or_name_gets_the_right_suggestion(setting, advice, run):
    assert advice in run(setting, status=2).err


def test_lists_take_bare_words(cli, write):
    network = write("net.csv", "source,target\nNew York,Paris\nParis,Rome\nRome,New York\n")
    settings = [
        "network.conversion=[New York, Paris]",
        "failures.schedule=[{link = [Paris, Rome], at = 4}]",
        "network.slots=8",
        "traffic.widths=1,2",
        "title=[draft]",
        "traffic.hotspots=Rome",
    ]
    stored = cli("run", network, *(f"--set={one}" for one in settings), "--json", "--no-plots").json["scenario"]
    assert stored["network"]["conversion"] == ["New York", "Paris"]
    assert stored["failures"]["schedule"] == [{"link": ["Paris", "Rome"], "at": 4}]
    assert stored["traffic"]["hotspots"] == ["Rome"]
    assert (stored["traffic"]["widths"], stored["title"]) == ([1, 2], "[draft]")


def test_sweep_takes_vary_in_place_of_the_table(cli, write, run):
    scenario = write("swept.toml", BUSY + '[sweep]\n"network.wavelengths" = [1, 2]\n')
    vary = ("--vary", "traffic.load=30,40", "--vary", "policy=[SP-FF, FF-KSP]")
    swept = cli("sweep", scenario, *vary, "--json", "--no-plots", "--jobs", 1).json
    assert swept["keys"] == ["traffic.load", "policy"]
    assert len(naive.read_csv("results/swept-sweep/sweep.csv")) == 4
    for row in swept["rows"]:
        assert row["blocked"] == run(f"traffic.load={row['traffic.load']}", f"policy={row['policy']}").json["blocked"]


def test_a_sweep_changes_keys_together_and_takes_networks_and_bare_words_in_set(cli):
    quiet = ("--json", "--no-plots", "--jobs", 1)
    tied = cli("sweep", "ring:4", "--vary", "network,routing=[[ring:5, SP], [cost239, KSP]]", *quiet).json
    assert [row["requests"] for row in tied["rows"]] == [20, 110]
    in_set = cli("sweep", "trace", "--set", "sweep.assignment.policy=[first-fit, random]", *quiet).json
    assert [row["assignment.policy"] for row in in_set["rows"]] == ["first-fit", "random"]
    assert "Did you mean 'traffic.load'?" in cli("sweep", "trace", "--vary", "load=1,2", status=2).err
    assert "varied twice" in cli("sweep", "trace", "--vary", "seed=1,2", "--vary", "seed=3", status=2).err
    assert "--vary" in cli("sweep", "ring:4", status=2).err


@pytest.mark.parametrize(
    ("links", "wavelengths", "assignment"),
    [("directed", 71, "first-fit"), ("directed", 72, "construction-4.1"), ("shared", 72, "first-fit")],
)
def test_first_fit_stands_in_for_a_default_construction_that_does_not_fit(links, wavelengths, assignment, cli):
    settings = (f"--set=network.wavelengths={wavelengths}", f"--set=network.links={links}")
    ran = cli("run", "all-to-all", *settings, "--json", "--no-plots")
    assert ran.json["scenario"]["assignment"]["policy"] == assignment and ran.json["blocked"] == 0
    assert ("Construction 4.1, which needs" in ran.err) == (assignment == "first-fit")


def test_an_override_replaces_the_scenarios_kind_of_grid_but_not_another_overrides(run, cli):
    assert "wavelengths" not in run("network.slots=8").json["scenario"]["network"]
    assert run("network.slots=8", "network.wavelengths=unlimited").json["scenario"]["network"]["slots"] == 8
    assert "keep one" in run("network.slots=8", "network.wavelengths=4", status=2).err
    assert "Vary network.wavelengths" in cli("capacity", "busy.toml", "--blocking=1%", "--vary=slots", status=2).err


def test_a_study_keeps_to_one_policy_or_says_that_it_does_not(cli):
    poisson = ("circulant:16,4", "--set=traffic.kind=poisson", "--set=traffic.requests=500", "--json", "--no-plots")
    compared = cli("compare", *poisson, "--vary", "network.wavelengths=16,64", "--jobs", 1)
    assert [policies(row)[2] for row in compared.json["rows"]] == ["first-fit", "first-fit"]
    assert "First fit is used instead, in all" in compared.err
    swept = cli("sweep", *poisson, "--vary", "network.wavelengths=16,64", "--jobs", 1).json
    assert swept["rows"][1]["blocked"] == 0
    enough = cli("compare", *poisson, "--vary", "network.wavelengths=64,65", "--jobs", 1).json
    assert [policies(row)[2] for row in enough["rows"]] == ["construction-4.1", "construction-4.1"]
    with pytest.warns(UserWarning, match="different default policies"):
        simnet.sweep("ring:4", {"network": ["ring:4", "circulant:8,3"]}, jobs=1)


@pytest.mark.parametrize("argument", [{"routing": "LLR"}, {"assignment": "RF"}])
def test_a_sweep_refuses_names_that_an_argument_would_overrule(argument):
    with pytest.raises(simnet.InputError, match="Leave one of them out"):
        simnet.sweep("trace", {"policy": ["SP-FF", "KSP-FF"]}, **argument)
