"""`ragen cell`: the element's reflection, from the solver or from the user's sweep, and the two compared."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ragen.cli.antenna import DesignFile, load_design
from ragen.cli.inspect import table_keys
from ragen.cli.lists import number_list
from ragen.cli.terminal import progress_bar, say, say_warnings
from ragen.common.errors import InputError

MOST_ROWS_ON_SCREEN = 40


def _list_of(unit: str, usual: str) -> Any:
    return typer.Option(metavar="LIST", help=f"In {unit}, as 3,4 or first:last:step. Left out, {usual}.")


def cell(
    file: DesignFile,
    sizes: Annotated[str | None, _list_of("mm", "the element's whole range")] = None,
    sizes2: Annotated[str | None, _list_of("mm", "the second size's range, where the element has one")] = None,
    rotations: Annotated[str | None, _list_of("degrees, anticlockwise", "the design's")] = None,
    frequencies: Annotated[str | None, _list_of("GHz", "the design's, over its band")] = None,
    theta: Annotated[str | None, _list_of("degrees", "0")] = None,
    phi: Annotated[str | None, _list_of("degrees", "0")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.csv", help="Left out, the rows are printed.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw phase and loss: .png, .svg or .pdf.")] = None,
    table: Annotated[
        bool, typer.Option("--table", help="The samples that a build solves, for [element.table].")
    ] = False,
    compare: Annotated[Path | None, typer.Option(metavar="FILE", help="A sweep to overlay on the solver's.")] = None,
    size_unit: Annotated[str | None, typer.Option(metavar="UNIT", help="Of that sweep, where it has none.")] = None,
    error: Annotated[bool, typer.Option("--error", help="Estimate the solver's error, by refining it.")] = False,
) -> None:
    """Give the element's reflection as CSV, with its phase range, slope, loss, track and gap.

    For a design with [element.table], the rows come from that sweep, which is also compared with the solver.
    """
    texts = {"--sizes": sizes, "--sizes2": sizes2, "--rotations": rotations}
    texts |= {"--frequencies": frequencies, "--theta": theta, "--phi": phi}
    lists = {option: number_list(option, text) for option, text in texts.items() if text is not None}
    _check_options(texts, table, compare, size_unit, output, plot)

    import numpy as np

    from ragen.cell.table import CellTable
    from ragen.cli.cell_output import say_figures, write_plot, write_rows
    from ragen.common.blas import one_blas_thread
    from ragen.design.parts import channels_of
    from ragen.studies.cell_study import error_row
    from ragen.studies.cell_tables import OPTIONS, Axes, own_table, solver_errors, solver_table, tables_of_a_build

    states = {name: np.array(lists[option]) for name, option in OPTIONS.items() if option in lists}
    whole, axes = load_design(file), Axes(states, *map(lists.get, ("--frequencies", "--theta", "--phi")))
    design = channels_of(whole)[0]
    keys = design.element.table if compare is None else table_keys(compare, size_unit=size_unit)
    if table and keys is not None:
        raise InputError(f"{file}: --table writes the solver's own table. Leave out --compare and [element.table].")
    _keep_inputs(output, [file, design.feed.file, *((keys.file, keys.magnitude_file) if keys else ())])
    with progress_bar() as progress, one_blas_thread():
        own, samples, warnings = None, None, []
        if keys is not None:
            own = own_table(design, keys, axes)
            axes, warnings = Axes.of(own), list(own.warnings)
        try:
            solved: CellTable | None
            if table:
                samples, solved = tables_of_a_build(whole, progress)
            else:
                samples = solved = solver_table(whole, axes, progress)
        except InputError as fault:
            if own is None or compare or error:
                raise
            solved = None
            warnings.append(f"The solver cannot be compared with the sweep. {fault}")
        rows = [error_row(samples, solver_errors(design, samples, progress))] if error and samples else []
    given = own if own and not compare else solved
    assert given is not None
    pair = (solved, own) if solved and own else None

    listed = samples if table and samples else given
    count = listed.gamma.size // 4
    printed = output is None and plot is None and (count <= MOST_ROWS_ON_SCREEN or not sys.stdout.isatty())
    if plot is not None:
        write_plot(plot, design, given, pair)
    if output is not None or printed:
        write_rows(listed, output, None if given is own else design)
    say_figures(design, given, pair, rows, "your sweep" if given is own else "the solver", stderr=printed)
    say_warnings([*warnings, *(solved.warnings if solved else ())])
    if written := [str(path) for path in (output, plot) if path]:
        say(f"Wrote {' and '.join(written)}.")
    elif not printed:
        say(f"Add -o FILE.csv for the {count} rows, or --plot FILE.png for the curves.")


def _check_options(
    axes: dict[str, str | None],
    table: bool,
    compare: Path | None,
    unit: str | None,
    output: Path | None,
    plot: Path | None,
) -> None:
    if table and (given := [option for option, text in axes.items() if text is not None]):
        raise InputError(f"--table chooses its own sizes, frequencies and angles. Leave out it or {given[0]}.")
    if unit and not compare:
        raise InputError("--size-unit is the unit of the file after --compare. --sizes is always in mm.")
    if output is not None and output.suffix.lower() in (".png", ".svg", ".pdf", ".xlsx", ".toml"):
        raise InputError(f"{output}: -o writes CSV. End its name in .csv, or use --plot for a picture.")
    if plot is not None:
        from ragen.views.plots.style import check_ending

        check_ending(plot)


def _keep_inputs(output: Path | None, inputs: list[Path | None]) -> None:
    if output is not None and any(path and path.resolve() == output.resolve() for path in inputs):
        raise InputError(f"{output}: is one of this command's inputs, and is left as it is. Give -o another name.")
