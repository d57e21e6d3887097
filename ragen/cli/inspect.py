"""`ragen inspect`: how a sweep or a feed pattern was understood."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ragen.cli.antenna import load_design
from ragen.cli.lists import number_list
from ragen.cli.terminal import say, say_table, say_warnings
from ragen.common.errors import InputError

if TYPE_CHECKING:
    from ragen.elements.table import Table
    from ragen.studies.inspection import Inspection

    Found = tuple[Path, Inspection]


def _key(name: str, metavar: str, section: str = "element.table") -> Any:
    return typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=f"As {section}.{name} in a design.")


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A sweep or its folder, a feed pattern, or a design that names them.")
    ],
    plot: Annotated[Path | None, typer.Option("--plot", "-o", metavar="FILE", help="A .png, .svg or .pdf.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures and the curve as JSON.")] = False,
    frequency: Annotated[float | None, typer.Option(metavar="GHZ", help="The frequency to look at.")] = None,
    feed: Annotated[bool, typer.Option("--feed", help="Read a table as a feed pattern, whatever its titles.")] = False,
    size: Annotated[str | None, _key("size", "NAME")] = None,
    size2: Annotated[str | None, _key("size2", "NAME")] = None,
    rotation: Annotated[str | None, _key("rotation", "NAME")] = None,
    polarization: Annotated[str | None, _key("polarization", "x|y")] = None,
    size_unit: Annotated[str | None, _key("size_unit", "UNIT")] = None,
    phase: Annotated[str | None, _key("phase", "NAME")] = None,
    phase_unit: Annotated[str | None, _key("phase_unit", "UNIT")] = None,
    magnitude: Annotated[str | None, _key("magnitude", "NAME")] = None,
    magnitude_file: Annotated[Path | None, _key("magnitude_file", "FILE")] = None,
    sheet: Annotated[str | None, _key("sheet", "NAME")] = None,
    where: Annotated[list[str] | None, _key("where", "NAME=VALUE")] = None,
    magnitude_scale: Annotated[str | None, _key("magnitude_scale", "SCALE")] = None,
    frequency_column: Annotated[str | None, _key("frequency_column", "NAME")] = None,
    theta_deg: Annotated[str | None, _key("theta_deg", "LIST")] = None,
    angle_unit: Annotated[str | None, _key("angle_unit", "UNIT")] = None,
    renormalised: Annotated[str | None, _key("renormalised", "true|false")] = None,
    file_column: Annotated[str | None, _key("file_column", "NAME", "feed")] = None,
    file_scale: Annotated[str | None, _key("file_scale", "SCALE", "feed")] = None,
    file_phase_unit: Annotated[str | None, _key("file_phase_unit", "UNIT", "feed")] = None,
) -> None:
    """Say how a cell's sweep or a feed's pattern is understood: format, columns, units, ranges, what is left out."""
    if frequency is not None and not 0 < frequency < 1e9:
        raise InputError(f"--frequency {frequency:g} must be above 0. It is in GHz.")
    named: dict[str, Any] = {"size": _name(size), "phase": _name(phase), "magnitude": _name(magnitude)}
    named |= {"size2": _name(size2), "rotation": _name(rotation), "polarization": polarization, "where": _pairs(where)}
    named |= {"size_unit": size_unit, "phase_unit": phase_unit, "magnitude_file": magnitude_file, "sheet": sheet}
    named |= {"magnitude_scale": magnitude_scale, "frequency_column": _name(frequency_column), "angle_unit": angle_unit}
    named |= {"theta_deg": theta_deg and number_list("--theta-deg", theta_deg), "renormalised": renormalised}
    keys = {key: value for key, value in named.items() if value is not None}
    if file_phase_unit not in (None, "deg", "rad"):
        raise InputError(f"--file-phase-unit {file_phase_unit} is not known. Choose deg or rad.")
    feed = feed or bool(file_column or file_scale or file_phase_unit)
    if file.suffix.lower() == ".toml":
        if keys or feed:
            raise InputError(f"{file}: a design has its own keys for its files. Put these options there.")
        found = list(_of_design(file, frequency))
    else:
        found = [_of_file(file, frequency, keys, (file_column, _scale(file_scale), file_phase_unit) if feed else None)]
    if plot is not None:
        _plot(plot, found)
    if as_json:
        from ragen.export.figures import summary_json

        each = [{"file": path.name, **one.figures, "warnings": one.warnings} for path, one in found]
        typer.echo(summary_json({"files": each} if file.suffix.lower() == ".toml" else each[0]))
        return
    for path, one in found:
        say_table(f"{path.name}: {'a cell sweep' if one.figures['kind'] == 'sweep' else 'a feed pattern'}", one.rows)
        say_warnings(one.warnings)
    if plot is not None:
        say(f"Wrote {plot}.")


def table_keys(file: Path, **keys: Any) -> "Table":
    """Options of the command line, checked as the keys of `[element.table]` are."""
    from pydantic import ValidationError

    from ragen.design.messages import explain
    from ragen.elements.table import Table

    try:
        table = Table.model_validate({"file": file, **keys})
    except ValidationError as error:
        raise InputError("\n".join(f"{file}: {message}" for message in explain(error))) from None
    return table.model_copy(update={"file": file, "magnitude_file": keys.get("magnitude_file")})  # named as typed


def _of_file(
    file: Path, frequency_ghz: float | None, keys: dict[str, Any], feed_keys: tuple[str | None, ...] | None
) -> "Found":
    from ragen.cell.measured.table import read_table
    from ragen.readers.patterns.pattern import holds_pattern, read_pattern
    from ragen.readers.plain import read_lines
    from ragen.readers.text import is_folder
    from ragen.studies.inspection import inspect_feed, inspect_sweep

    table = table_keys(file, **keys)
    if feed_keys and keys:
        raise InputError(f"{file}: some of these options are for a sweep, and some for a feed. Keep one kind.")
    try:
        lines = None if is_folder(file) else read_lines(file, table.sheet)
        if feed_keys or (lines and not keys and holds_pattern(file, lines)):
            column, scale, unit = feed_keys or (None, None, None)
            return file, inspect_feed(read_pattern(file, column, scale, lines, phase_unit=unit), frequency_ghz)
        return file, inspect_sweep(file, read_table(table, lines), frequency_ghz)
    except InputError as error:
        named = re.findall(r"(?:element\.table\.|feed\.(?=file_))(\w+)", str(error))
        options = " or ".join(f"--{key.replace('_', '-')}" for key in dict.fromkeys(named))
        raise InputError(f"{error}\nWith ragen inspect, that is {options}." if named else str(error)) from None


def _of_design(file: Path, frequency_ghz: float | None) -> Iterator["Found"]:
    from ragen.cell.measured.states import needs_of
    from ragen.cell.measured.table import read_table
    from ragen.readers.patterns.pattern import read_pattern
    from ragen.studies.inspection import inspect_feed, inspect_sweep

    design = load_design(file)
    table, feed, frequency_ghz = design.element.table, design.feed, frequency_ghz or design.frequency_ghz
    if table is None and feed.file is None:
        raise InputError(f"{file}: names no element.table.file and no feed.file. To check the design, use ragen check.")
    if table is not None:
        sweep = read_table(table, needs=needs_of(design))
        yield table.file, inspect_sweep(table.file, sweep, frequency_ghz, table.conjugate is not None)
    if feed.file is not None:
        pattern = read_pattern(feed.file, feed.file_column, feed.file_scale, phase_unit=feed.file_phase_unit)
        yield feed.file, inspect_feed(pattern, frequency_ghz)


def _plot(picture: Path, found: list["Found"]) -> None:
    from ragen.export.folder import output_file
    from ragen.views.plots.curves import write_charts
    from ragen.views.plots.inspect import inspection_charts
    from ragen.views.plots.style import check_ending

    check_ending(picture)
    title, subtitle = " and ".join(path.name for path, _ in found), "; ".join(o.figures["dialect"] for _, o in found)
    with output_file(picture) as path:
        write_charts(path, title, subtitle, [row for _, one in found for row in inspection_charts(one)])


def _name(text: str | None) -> str | int | None:
    return int(text) if text and re.fullmatch(r"[0-9]{1,6}", text) else text


def _scale(text: str | None) -> str | None:
    scales = {"db": "dB", "power": "power", "field": "field"}
    if text is not None and text.lower() not in scales:
        raise InputError(f"--file-scale {text} is not known. Choose dB, power or field.")
    return text and scales[text.lower()]


def _pairs(options: list[str] | None) -> dict[str, float | str] | None:
    from ragen.readers.rows import read_number

    pairs: dict[str, float | str] = {}
    for option in options or ():
        name, _, value = (part.strip() for part in option.partition("="))
        if not name or not value:
            raise InputError(f"--where {option} must be a name and a value, as in --where h=1.6.")
        pairs[name] = number[0] if (number := read_number(value)) and not number[1] else value
    return pairs or None
