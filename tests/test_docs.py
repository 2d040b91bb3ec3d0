import doctest
import inspect
import re
import shlex
from pathlib import Path
from typing import Any, NamedTuple

import jupytext
import pytest
import typer
from nbclient import NotebookClient

import simnet
from simnet import limits
from simnet.cli import app
from simnet.scenario.keys import all_keys

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted(page for page in ROOT.glob("docs/**/*.md") if "_build" not in page.parts),
    ROOT / "lessons/README.md",
    ROOT / "plots/README.md",
]
# A fenced block. An `sh` block takes with it a `text` block that follows directly, as the output that it claims.
BLOCK = re.compile(
    r"^```(?P<language>(?P<shell>sh\b)|\w+)(?: file=(?P<file>\S+))?\n(?P<code>.*?)^```"
    r"(?(shell)(?:\s*^```text\n(?P<output>.*?)^```)?)",
    re.MULTILINE | re.DOTALL,
)
# The characters that draw boxes, a bar, or a run of hyphens that is not the start of an option.
TABLE_RULE = re.compile(r"[\u2500-\u257f|]|[-+=]{3,}")


class Block(NamedTuple):
    """A fenced block of a page. `file` and `output` are empty if it has none."""

    language: str
    file: str
    code: str
    output: str


def relative(path):
    return str(path.relative_to(ROOT))


def blocks(text: str) -> list[Block]:
    """Return the fenced blocks of a page's text."""
    return [Block(*(match[field] or "" for field in Block._fields)) for match in BLOCK.finditer(text)]


def has_examples(page: Path) -> bool:
    """Return whether a page has a block that is run."""
    return any(block.language in ("sh", "python", "pycon") for block in blocks(page.read_text(encoding="utf-8")))


def words(text: str) -> str:
    """Return the words of a text without table rules, with one space between them and at each end."""
    return " ".join(["", *TABLE_RULE.sub(" ", text).split(), ""])


def lines_not_printed(claimed: str, printed: str) -> list[str]:
    """Return the lines of the claimed output that do not occur in the real output."""
    printed = words(printed)
    return [line for line in claimed.splitlines() if line.strip() != "…" and words(line) not in printed]


def reference(name):
    return (ROOT / "docs/reference" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=relative)
@pytest.mark.slow
def test_the_examples_run(page, cli, write):
    names = {}
    for language, file, code, output in blocks(page.read_text(encoding="utf-8")):
        if file:
            write(file, code)
        elif language == "sh":
            printed = ""
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert program == "simnet"
                command = cli(*arguments)
                idle_notes = "\n".join(line for line in command.err.splitlines() if "no effect" in line)
                assert not lines_not_printed(idle_notes, output), "The page hides that a setting has no effect."
                printed += f"{command.out}\n{command.err}\n"
            assert not lines_not_printed(output, printed), f"{code}printed:\n{printed}"
        elif language == "python":
            exec(code, names)
        elif language == "pycon":
            assert (
                not doctest.DocTestRunner()
                .run(doctest.DocTestParser().get_doctest(code, names, page.name, None, 0))
                .failed
            )


@pytest.mark.parametrize(
    ("language", "between", "output"),
    [("sh", "\n", "Done\n"), ("sh", "\n\n\n", "Done\n"), ("sh", "\n\nIt reads:\n\n", ""), ("bash", "\n\n", "")],
)
def test_only_text_directly_after_commands_is_their_output(language: str, between: str, output: str) -> None:
    assert blocks(f"```{language}\nsimnet run erlang\n```{between}```text\nDone\n```\n")[0].output == output


def test_output_that_was_not_printed_is_noticed() -> None:
    printed = "┌────────┐\n│ Blocked │   120 │\n│ Carried │ 9,880 │\n"
    claimed = "Blocked  120\n--------\n\n…\nBlocked  12\nCarried 9,881\n"
    assert lines_not_printed(claimed, printed) == ["Blocked  12", "Carried 9,881"]


@pytest.mark.slow
def test_each_public_name_has_an_example_that_needs_only_the_imports_of_the_api_reference() -> None:
    imported: dict[str, Any] = {}
    exec(next(block.code for block in blocks(reference("api.md")) if block.language == "python"), imported)
    runner = doctest.DocTestRunner()
    for name, value in imported.items():
        if inspect.isfunction(value) or inspect.isclass(value):
            assert ">>>" in inspect.getdoc(value), name
            for example in doctest.DocTestFinder().find(value, globs=imported):
                assert not runner.run(example).failed, example.name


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
