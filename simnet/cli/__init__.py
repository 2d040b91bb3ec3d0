"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import io
import sys
import warnings
from typing import Annotated

import typer

from simnet.cli import capacity, compare, design, explain, explore, inspect, plan, run, scenarios, sweep, validate
from simnet.cli.shared import tell
from simnet.errors import InputError
from simnet.memory import OUT_OF_MEMORY, is_out_of_memory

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
    if wanted:
        from importlib.metadata import version

        print(f"simnet {version('simnet-optical')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate routing and wavelength assignment in optical networks. Start with: simnet run all-to-all"""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Reports use → and ≤, which a legacy console or an ASCII locale would refuse.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            # A file and line of Python mean nothing to someone who typed a command.
            warnings.showwarning = lambda message, *_, **__: tell(f"note: {message}")
            app(prog_name="simnet")
        return
    except Exception as error:
        if not (is_out_of_memory(error) or isinstance(error, InputError)):
            raise
        message = OUT_OF_MEMORY if is_out_of_memory(error) else str(error)
    # Only now is the memory that the failed work held free again.
    printable = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in message)
    print(
        f"error: {printable if len(printable) < 1200 else f'{printable[:600]} … {printable[-400:]}'}", file=sys.stderr
    )
    sys.exit(2)
