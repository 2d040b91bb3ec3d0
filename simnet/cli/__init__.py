"""The command line: the Typer application, and `main`, which the `simnet` command calls.

Each command is the function `command` in the module of its name, and that function's docstring is its --help text. A
command imports what it needs when it runs, so that --help is quick.
"""

import io
import sys
import warnings
from typing import Annotated

import typer

from simnet.cli import capacity, compare, design, explain, explore, inspect, plan, run, scenarios, sweep, validate
from simnet.cli.shared import BAD_INPUT, INTERRUPTED
from simnet.errors import InputError
from simnet.memory import OUT_OF_MEMORY, collect_garbage_seldom, is_out_of_memory
from simnet.views.progress_bar import print_to_stderr

# An error can quote a huge value. A message of this many characters is cut down to its start and its end.
_LONG_MESSAGE = 1200
_START_KEPT = 600
_END_KEPT = 400

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for module in (run, scenarios, validate, explain, inspect, sweep, compare, capacity, plan, design, explore):
    app.command(module.__name__.rpartition(".")[2])(module.command)


def _print_version(wanted: bool) -> None:
    """Print the version and exit, if --version was given."""
    if wanted:
        from simnet.experiment.results.version import simnet_version

        print(f"simnet {simnet_version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate routing and wavelength assignment in optical networks. Start with: simnet run all-to-all"""


def main() -> None:
    """Run the command in `sys.argv`. Bad input, or a lack of memory, ends it with one line and no traceback."""
    collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Reports use → and ≤, which a legacy console or an ASCII locale would refuse.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            # A file and line of Python mean nothing to someone who typed a command.
            warnings.showwarning = lambda message, *_, **__: print_to_stderr(f"note: {message}")
            app(prog_name="simnet")
        return
    except Exception as error:
        if isinstance(error, SystemError) and _comes_from_ctrl_c(error):
            sys.exit(INTERRUPTED)
        if is_out_of_memory(error):
            message = OUT_OF_MEMORY
        elif isinstance(error, InputError):
            message = str(error)
        else:
            raise
    # The memory that the failed work held is free only after the `except` block has ended.
    print(f"error: {_as_one_line(message)}", file=sys.stderr)
    sys.exit(BAD_INPUT)


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """Whether Ctrl-C caused an error, as it does if it comes while compiled code is returning."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _comes_from_ctrl_c(error.__cause__))


def _as_one_line(message: str) -> str:
    """Return the message with its control characters escaped, and without its middle if it is very long."""
    line = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in message)
    if len(line) < _LONG_MESSAGE:
        return line
    return f"{line[:_START_KEPT]} … {line[-_END_KEPT:]}"
