"""Tasks that are shared among forks. Each case runs in a process of its own, since only one with one thread forks."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks.")
PRELUDE = """
import os, signal, sys, threading, time
from functools import partial
from pathlib import Path
from simnet.experiment.parallel.forks import in_background, share_among_forks
parent = os.getpid()
def write(name):
    Path(name).write_text("here" if os.getpid() == parent else "copy")
def places(names):
    print(*(Path(name).read_text() for name in names))
"""


def run(code):
    return subprocess.run([sys.executable, "-c", PRELUDE + code], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize(
    ("before", "jobs", "places"),
    [
        ("", 2, "here copy here"),
        ("", 9, "here copy copy"),
        ("", 1, "here here here"),
        ("threading.Thread(target=time.sleep, args=[9], daemon=True).start()", 2, "here here here"),
        ("signal.signal(signal.SIGCHLD, signal.SIG_IGN)", 2, "here here here"),
        ("os.fork = partial(os.stat, 'no room')", 2, "here here here"),
    ],
)
def test_every_task_is_done(before, jobs, places):
    done = run(f"{before}\nshare_among_forks([partial(write, name) for name in 'abc'], {jobs})\nplaces('abc')")
    assert (done.stdout.strip(), done.stderr) == (places, "")


@pytest.mark.parametrize(
    ("trouble", "errors"),
    [
        ("os.getpid() == parent or os.kill(os.getpid(), signal.SIGKILL)", ""),
        ("print('note: once', file=sys.stderr)", "note: once\n"),
    ],
)
def test_a_copy_that_dies_or_has_a_note_leaves_its_task_to_this_process(trouble, errors):
    done = run(f"with in_background(lambda: (write('a'), {trouble}), 2): pass\nplaces('a')")
    assert (done.stdout, done.stderr) == ("here\n", errors)


def test_an_error_is_raised_here_and_once():
    done = run("with in_background(lambda: 1 / 0, 2): pass")
    assert (done.returncode, done.stderr.count("ZeroDivisionError")) == (1, 1)


def test_an_error_in_the_block_ends_the_copy():
    done = run(
        "try:\n    with in_background(partial(time.sleep, 600), 2): raise KeyboardInterrupt\n"
        "except KeyboardInterrupt:\n    os.wait()"
    )
    assert "No child processes" in done.stderr
