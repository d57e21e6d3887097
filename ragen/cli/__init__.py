"""The command line. Each command imports the heavy libraries when it runs, so that --help is instant."""

import atexit
import gc
import os
import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Annotated

import typer

from ragen.cli import antenna, cell, init, inspect
from ragen.cli.streams import ReaderGone, guarded_streams
from ragen.cli.terminal import prepare_streams, say, say_error
from ragen.common.errors import OutputError, RagenError, RuleError
from ragen.common.garbage import SELDOM
from ragen.common.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done; 1 the design breaks a rule or misses a requirement; "
    "2 the input cannot be used, or the output cannot be written.",
)
app.command(short_help="Write a design file to start from.")(init.init)
app.command(short_help="Write masks, CST macros, pictures and a report.")(antenna.build)
app.command(short_help="Check the pattern and the design rules.")(antenna.check)
app.command(short_help="Draw the layout, or another view.")(antenna.preview)
app.command(short_help="Give the element's reflection against its size.")(cell.cell)
app.command(short_help="Say how a sweep or a feed pattern is understood.")(inspect.inspect)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"ragen {VERSION}")
        raise typer.Exit


@app.callback()
def _ragen(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Reflectarray antennas, from a short design file to masks, CST models and a check of the pattern."""


def main(arguments: list[str] | None = None) -> None:
    # The libraries' objects live to the end, and searching them for garbage would take a fifth of a short build.
    gc.set_threshold(SELDOM)
    atexit.register(gc.freeze)
    # ragen uses one BLAS thread, and the others would spin for a while on the core that draws the pictures.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    try:
        with guarded_streams(), _early_helper(sys.argv[1:] if arguments is None else arguments) as helper:
            app(arguments, prog_name="ragen", obj=helper)
    except ReaderGone:
        sys.exit(2)
    except RuleError as error:
        _stop(1, str(error), "Stopped, with no file changed. --force goes on regardless.")
    except RagenError as error:
        _stop(2, str(error))
    except MemoryError:
        _stop(2, "There is not enough memory for this design. Use fewer elements, or fewer band_points.")


def _early_helper(arguments: list[str]) -> AbstractContextManager[object]:
    """A short build waits for its second process, so that starts even before the options are read."""
    if arguments[:1] != ["build"] or {"-h", "--help"} & set(arguments):
        return nullcontext()
    from ragen.delivery.pictures import started_helper

    return started_helper()


def _stop(status: int, error: str, advice: str = "") -> None:
    with suppress(OutputError), guarded_streams():  # the status remains where not even this can be printed
        say_error(error)
        if advice:
            say(advice, stderr=True)
    sys.exit(status)
