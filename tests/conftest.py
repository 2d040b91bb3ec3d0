import json
import signal
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from simnet.cli import main

pytest_plugins = ["browsing"]
pytest.register_assert_rewrite("agreement", "option_pairs", "recomputation")
settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# A shell starts background jobs with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def write(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return str(path)

    return write


@pytest.fixture
def spread_at_once(monkeypatch):
    """Makes workers seem free to start. `handed_over` lists the first replication that each run gave them."""
    from simnet.experiment.parallel import replications as spreading
    from simnet.experiment.run import replications

    record = SimpleNamespace(handed_over=[])

    def on_cores(setup, replicate, jobs, first, seconds_each):
        record.handed_over.append(first)
        return spreading.on_cores(setup, replicate, jobs, first, seconds_each)

    monkeypatch.setattr(spreading, "_SECONDS_TO_MEASURE", 0)
    monkeypatch.setattr(spreading.Pace, "_seconds_for_workers", lambda *_: 0)
    monkeypatch.setattr(replications, "on_cores", on_cores)
    return record


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process. Any exception but an exit fails the test."""

    def cli(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["simnet", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        assert stopped.value.code == status, err
        return SimpleNamespace(out=out, err=err, json=json.loads(out) if "--json" in arguments and out else None)

    return cli
