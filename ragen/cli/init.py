"""The command that writes a design file to start from."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragen.cli.lists import number_list
from ragen.cli.terminal import progress_bar, quoted, say, say_table, say_warnings
from ragen.common.errors import InputError

if TYPE_CHECKING:
    from ragen.proposal.request import Request


def init(
    file: Annotated[Path, typer.Argument(help="The design file to write.")] = Path("design.toml"),
    frequency: Annotated[float | None, typer.Option(metavar="GHZ", help="Search for a design that works here.")] = None,
    gain: Annotated[float | None, typer.Option(metavar="DBI", help="The gain to reach.")] = None,
    diameter: Annotated[float | None, typer.Option(metavar="MM", help="The aperture, in place of --gain.")] = None,
    band: Annotated[str | None, typer.Option(metavar="LOW,HIGH", help="Where it must work, in GHz.")] = None,
    element: Annotated[
        str | None, typer.Option(metavar="KIND", help="Such as hex-rings. Left out, double-ring or square-patch.")
    ] = None,
) -> None:
    """Write a commented design file: one that works at your frequency, or with no option the paper's."""
    from ragen.common.templating import TEMPLATES
    from ragen.export.folder import output_file

    options = {"--gain": gain, "--diameter": diameter, "--band": band, "--element": element}
    if frequency is not None:
        from ragen.proposal.request import Request

        kind = None if element is None else element.strip().casefold()
        _write_proposal(file, Request(frequency, gain, diameter, _band_ghz(band), kind))
    elif given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{given[0]} needs the design frequency. Add --frequency, in GHz.")
    else:
        with output_file(file, overwrite=False) as path:
            path.write_bytes((TEMPLATES / "starter.toml").read_bytes())
    say(f"Wrote {file}. Edit it, and then run: ragen build {quoted(file)}")


def _write_proposal(file: Path, request: "Request") -> None:
    from ragen.export.folder import output_file
    from ragen.proposal.propose import propose
    from ragen.proposal.words import design_text, notes, rows

    with output_file(file, overwrite=False) as path, progress_bar() as progress:
        proposal = propose(request, progress)
        path.write_bytes(design_text(proposal).encode())
    say_table(f"A design for {request.frequency_ghz:g} GHz", rows(proposal))
    for note in notes(proposal):
        say(note, label="note: ", style="bold")
    say_warnings(proposal.warnings)


def _band_ghz(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    if len(ends := number_list("--band", text)) != 2:
        raise InputError(f"--band {text} must be two frequencies in GHz, such as 27.5,29.5.")
    return ends[0], ends[1]
