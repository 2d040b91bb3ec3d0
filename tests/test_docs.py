import doctest
import re
import shlex
from pathlib import Path

import jupytext
import pytest
import typer
from nbclient import NotebookClient

import simnet
from simnet import limits
from simnet.cli import app
from simnet.scenario.keys import all_keys

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "lessons/README.md", ROOT / "plots/README.md"]


def relative(path):
    return str(path.relative_to(ROOT))


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)(?: file=(\S+))?\n(.*?)^```", page.read_text(encoding="utf-8"))


def reference(name):
    return (ROOT / "docs/reference" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if {"sh", "python", "pycon"} & {block[0] for block in blocks(page)}], ids=relative
)
@pytest.mark.slow
def test_the_examples_run(page, cli, write):
    names = {}
    for language, file, code in blocks(page):
        if file:
            write(file, code)
        elif language == "sh":
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert program == "simnet"
                assert "no effect" not in cli(*arguments).err
        elif language == "python":
            exec(code, names)
        elif language == "pycon":
            assert (
                not doctest.DocTestRunner()
                .run(doctest.DocTestParser().get_doctest(code, names, page.name, None, 0))
                .failed
            )


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)


def test_the_reference_has_every_key_option_name_and_limit():
    assert set(re.findall(r"(?m)^\| `([\w.]+)`", reference("scenario.md"))) == set(all_keys())
    for command in typer.main.get_command(app).commands.values():
        assert all(
            f"`{option}`" in reference("commands.md")
            for one in command.params
            for option in one.opts
            if option[0] == "-"
        )
    for name, value in vars(limits).items():
        for number in (value.values() if isinstance(value, dict) else [value]) if name.isupper() else ():
            assert f" {number:,} " in reference("limits.md"), name


def test_the_reference_has_every_result_key_and_column():
    result = simnet.run("conflict")
    names = [*result.summary, *simnet.plan("ring:4").summary, *simnet.sweep("trace", {"seed": [1]})[0]]
    names += [column for table in ("links", "conflicts", "lightpaths") for column in result.table(table)[0]]
    assert [name for name in names if f"`{name}`" not in reference("results.md")] == ["seed"]


@pytest.mark.parametrize("lesson", sorted(ROOT.glob("lessons/**/[0-9]*.py")), ids=relative)
@pytest.mark.slow
def test_each_lesson_runs_as_a_notebook(lesson):
    notebook = NotebookClient(jupytext.read(lesson), timeout=300).execute(cwd=lesson.parent)
    for cell in notebook.cells:
        if cell.cell_type == "code" and ".figure(" in cell.source.splitlines()[-1]:
            assert "image/png" in cell.outputs[-1].data
    printed = "".join(output.get("text", "") for cell in notebook.cells for output in cell.get("outputs", ()))
    asked = re.findall(r'check\("(.+?)", \.\.\.\)', (ROOT / "lessons" / lesson.name).read_text(encoding="utf-8"))
    verdict = "✓" if "solutions" in lesson.parts else "not"
    assert asked and set(re.findall(r"(?m)^(\d\.\w+): (✓|✗|not)", printed)) == {(name, verdict) for name in asked}
