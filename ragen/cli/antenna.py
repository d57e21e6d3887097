"""The commands that work on a whole antenna: build, check and preview."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ragen.cli.terminal import progress_bar, quoted, say, say_error, say_table, say_warnings
from ragen.common.errors import InputError, RuleError
from ragen.export.kinds import KINDS, chosen_kinds

if TYPE_CHECKING:
    from ragen.design import Design
    from ragen.results.antenna import Antenna

DesignFile = Annotated[Path, typer.Argument(metavar="DESIGN", help="The design file.", show_default=False)]
Force = Annotated[bool, typer.Option("--force", help="Go on although the copper breaks a design rule.")]
WithTolerances = Annotated[bool, typer.Option("--tolerances", help="Also study what fabrication errors do.")]
FullWave = Annotated[bool, typer.Option("--full-wave", help="Also solve the whole array by full wave.")]
Tune = Annotated[bool, typer.Option("--tune", help="Tune the sizes against the full wave.")]
CompareFile = Annotated[
    Path | None, typer.Option("--compare", metavar="FILE", help="Lay a simulated or measured far field over ours.")
]
CompareAxes = Annotated[
    str | None,
    typer.Option("--compare-axes", metavar="AXES", help="That file's axes: design, or model for CST's turned ones."),
]


def build(
    context: typer.Context,
    file: DesignFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Left out, the file's name with -output.")
    ] = None,
    only: Annotated[str | None, typer.Option(metavar="KINDS", help=f"Some of {','.join(KINDS)}.")] = None,
    force: Force = False,
    tolerances: WithTolerances = False,
    full_wave: FullWave = False,
    tune: Tune = False,
    compare: CompareFile = None,
    compare_axes: CompareAxes = None,
) -> None:
    """Size the elements, check the pattern, and write masks, CST and HFSS models, pictures and a report."""
    from ragen.delivery.helper import sharing_with
    from ragen.delivery.pictures import PICTURE_KINDS

    kinds, folder, helper = chosen_kinds(only), output or Path(f"{file.stem}-output"), context.obj
    if helper and not PICTURE_KINDS & set(kinds):
        helper.stop()
        helper = None
    design = _with_compare(load_design(file, tolerances, full_wave, tune), compare, compare_axes)
    from ragen import pipeline
    from ragen.delivery.output_folder import write_outputs
    from ragen.delivery.sheets import with_sheets

    with progress_bar() as progress:
        # The full wave's arrays are large, and NumPy works on them side by side in threads.
        with sharing_with(None if design.full_wave else helper) as executor:
            antenna = pipeline.make_antenna(design, force, executor, progress)
        antenna = with_sheets(antenna, kinds, progress)
        files = write_outputs(antenna, kinds, folder, force, progress, helper)
    _say_figures(antenna)
    say(f"Wrote {len(files)} files into {folder}")
    _say_models(antenna, "cst" in kinds)
    if "openems" in kinds:
        _say_openems(files)
    if "report" in kinds:
        say(f"Start with {folder / 'report.html'}")
    _exit_on_failures(antenna)


def check(
    file: DesignFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print every figure, as in summary.json.")] = False,
    force: Force = False,
    tolerances: WithTolerances = False,
    full_wave: FullWave = False,
    tune: Tune = False,
    compare: CompareFile = None,
    compare_axes: CompareAxes = None,
) -> None:
    """Check the pattern, the design rules and the requirements, and write nothing."""
    from ragen import pipeline
    from ragen.export.figures import summary_json
    from ragen.results.summary import FORMAT, summary

    design = _with_compare(load_design(file, tolerances, full_wave, tune), compare, compare_axes)
    try:
        with progress_bar() as progress:
            antenna = pipeline.make_antenna(design, force, None, progress)
    except RuleError as error:
        if as_json:
            typer.echo(
                summary_json({"format": FORMAT, "passed": False, "failures": str(error).splitlines(), "warnings": []})
            )
        raise
    if as_json:
        typer.echo(summary_json(summary(antenna)))
    else:
        _say_figures(antenna)
    _exit_on_failures(antenna)


def preview(
    file: DesignFile,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .png, .svg or .pdf; left out, the file's name with .png."
        ),
    ] = None,
    view: Annotated[
        str,
        typer.Option(
            help="layout, phase, size, error, element, side, pattern, cuts, band, curves or budget; "
            "size2 and rotation, where they vary; coverage or focus, for those goals; "
            "compare, with compare.file; "
            "with [full_wave] also full-wave, overlay, difference and s11."
        ),
    ] = "layout",
) -> None:
    """Draw the layout, or another view of the antenna."""
    from ragen import pipeline
    from ragen.export.folder import output_file
    from ragen.views.plots.sheets import check_picture, is_ours, write_picture

    picture = output or Path(f"{file.stem}-{view}.png")
    check_picture(view, picture)
    design = load_design(file)
    with progress_bar() as progress:
        antenna = pipeline.make_antenna(design, True, None, progress)
        # A name that ragen made up may be that of a user's file; one that the user typed is theirs to replace.
        with output_file(picture, overwrite=output is not None or is_ours(picture)) as path:
            write_picture(antenna, view, path)
    say(f"Wrote {picture}.")
    _exit_on_failures(antenna)


def load_design(file: Path, tolerances: bool = False, full_wave: bool = False, tune: bool = False) -> "Design":
    from ragen.design import load
    from ragen.design.toml_file import encoding_warnings

    # Tuning is asked for as the file is read, since it makes more keys valid.
    design = load(file, full_wave={"tune": True}) if tune else load(file)
    say_warnings(encoding_warnings(file))
    sections = {"tolerances": tolerances, "full_wave": full_wave}
    added: dict[str, Any] = {name: {} for name, asked in sections.items() if asked and getattr(design, name) is None}
    return design.replace(**added) if added else design


def _with_compare(design: "Design", file: Path | None, axes: str | None) -> "Design":
    keys = {key: str(value) for key, value in (("file", file), ("axes", axes)) if value is not None}
    if axes is not None and file is None and design.compare.file is None:
        raise InputError("--compare-axes describes the file of --compare, which is missing. Add it.")
    return design.replace(compare=keys) if keys else design


def _say_figures(antenna: "Antenna") -> None:
    from ragen.results.comparison import all_rows
    from ragen.results.summary import summary

    figures = summary(antenna)
    goal = f": {figures['method']} at {figures['frequency_ghz']:g} GHz" * ("channels" not in figures)
    say_table(figures["name"] + goal, all_rows(figures))
    say_warnings(figures["warnings"])
    if antenna.design.full_wave is None:
        say("These figures are by array theory. --full-wave solves the whole array, and --tune improves it.")


def _say_models(antenna: "Antenna", with_cst: bool) -> None:
    for channel in antenna.channels:
        if channel.model.sheets:
            say(channel.named(channel.model.sheets.note))
        if with_cst:
            say(channel.named(f"CST: {channel.cst['estimate']}."))
            say_warnings([channel.named(words) for words in channel.cst["warnings"]])


def _say_openems(files: list[Path]) -> None:
    from ragen.export.openems import stated_costs

    for script, cost, warnings in stated_costs(files):
        say(f"openEMS: {cost}. To solve it: python {quoted(script)}")
        say_warnings(warnings)


def _exit_on_failures(antenna: "Antenna") -> None:
    from ragen.design.parts import origin_of

    for failure in antenna.failures:
        say_error(f"{origin_of(antenna.design)}: {failure}")
    if antenna.failures:
        raise typer.Exit(1)
