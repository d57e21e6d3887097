"""A feed's pattern as a table: CST's far-field text, an HFSS report, a gain table, or E- and H-plane cuts."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals
from ragen.readers.patterns.choice import Cut, choose_cuts, components_of, has_phase
from ragen.readers.patterns.columns import Column, angle_axes, other_grid, read_columns, titles_of
from ragen.readers.patterns.grid import on_grid
from ragen.readers.patterns.levels import FIELD, POWER, SCALE_NAMES, Scale, column_scales, stated_scale
from ragen.readers.patterns.sphere import Samples, from_circular, from_spherical
from ragen.readers.phase_scale import degrees_per_unit, stated_degrees
from ragen.readers.remarks import Remarks
from ragen.readers.rows import Table, listing, quote
from ragen.readers.titles import ANGLE_DEG, LENGTH_MM

_RADIATED = re.compile(rf"{POWER.pattern}|{FIELD.pattern}|\bplane|[eh]plane|etheta|ax ratio|\b(co|cross|x) ?pol")
_RESULT = re.compile(r"\b(amp|mag|level|phase|abs\b|re\b|im\b|[eh]$)")


@dataclass(frozen=True)
class PatternTable:
    samples: list[Samples]
    has_phase: bool
    oriented: bool  # if not, the file does not say how the feed is polarized, and x stands for co-polar


def looks_like_pattern(table: Table) -> bool:
    """For a file whose purpose is not known: whether its titles are those of a pattern rather than of a sweep."""
    titles = titles_of(table)
    if any(title.unit in LENGTH_MM or "size" in title.words or "(s(" in title.text.lower() for title in titles):
        return False
    axes = angle_axes(titles)
    if not (
        "theta" in axes or other_grid(titles) or any(s.name.lower() == "theta" for t in titles for s in t.settings)
    ):
        return False
    if any(_RADIATED.search(" ".join(title.words)) for title in titles):
        return True
    # A sweep would have a size: in a column that is neither an angle nor a result, or in its titles.
    if any(setting.unit in LENGTH_MM for title in titles for setting in title.settings):
        return False
    results = [title for title, axis in zip(titles, axes, strict=True) if not axis]
    return all(
        title.unit == "deg" or stated_scale(title) or not title.words or _RESULT.search(" ".join(title.words))
        for title in results
    )


def read_pattern_table(
    path: Path, tables: list[Table], wanted: str | None, scale: str | None, phase_unit: str | None, notes: Remarks
) -> PatternTable:
    columns = [column for table in tables for column in read_columns(path, table, notes)]
    unread = [note for note in tables[0].notes if note.startswith("column")]
    if unread and not columns:
        raise InputError(
            f"{path}: has angles, and {listing(unread, 2)}. Write plain numbers, and a complex field as two columns."
        )
    cuts = choose_cuts(path, columns, wanted)
    used = [column for cut in cuts for column in cut]
    phased = all(has_phase(cut) for cut in cuts)
    oriented = all(_oriented(cut, phased) for cut in cuts)
    _describe(used, columns, phased, notes)
    notes.warnings.extend(
        f"its phase is taken as flat, for want of {n}." for n in unread if not phased and "phase" in n.lower()
    )
    levels = [column for column in used if column.part == "level"]

    def mean_power(amplitudes: list[Reals]) -> float:
        each = iter(amplitudes)
        plain = [[replace(c, values=next(each)) for c in cut if c.part == "level"] for cut in cuts]
        return on_grid(path, by_frequency(path, plain, False)[0], oriented, Remarks()).mean_power()

    level_scales = iter(column_scales(path, levels, columns, scale, mean_power, notes))
    scales = [[next(level_scales) if c.part == "level" else part_scale(path, c) for c in cut] for cut in cuts]
    names = (
        s.name
        for cut, own in zip(cuts, scales, strict=True)
        for c, s in zip(cut, own, strict=True)
        if c.part == "level"
    )
    if levels:
        notes.facts.append(("Scale", ", ".join(SCALE_NAMES[name] for name in dict.fromkeys(names))))
    degrees = _phase_factors(path, [column for column in used if column.part == "phase"], phase_unit, notes)
    unit = scales[0][0].factor  # the pattern stays on the scale of its first column

    def converted(column: Column, scale: Scale) -> Column:
        if column.part == "phase":
            return replace(column, values=np.radians(column.values * degrees[column.title.text]))
        return replace(column, values=scale.amplitude(column.values) / unit)

    for cut, own in zip(cuts, scales, strict=True):
        check_one_reference(path, cut, own)
    cuts = [list(map(converted, cut, own)) for cut, own in zip(cuts, scales, strict=True)]
    return PatternTable(by_frequency(path, cuts, phased), phased, oriented)


def _oriented(cut: Cut, phased: bool) -> bool:
    components = components_of(cut)
    return (
        bool(cut[0].plane)
        or components in (["x"], ["y"])
        or (phased and len(components) > 1 and "co" not in components)
    )


def _describe(used: list[Column], columns: list[Column], phased: bool, notes: Remarks) -> None:
    def title(column: Column) -> str:
        return quote(column.title.text or "level")

    titles = list(dict.fromkeys(map(title, used)))
    notes.facts.append(("Columns", listing(titles)))
    unused = {title(column): column.part for column in columns if title(column) not in titles}
    notes.left_out.extend(f"column {text}" for text in unused)
    if not phased and (lost := [text for text, part in unused.items() if part in ("phase", "imaginary")]):
        notes.warnings.append(
            f"its phase is taken as flat, since {listing(lost, 3)} cannot be the phase of the whole pattern. "
            "Export the level and the phase of both components, or of the co-polar one, in every cut."
        )


def part_scale(path: Path, column: Column) -> Scale:
    """Real and imaginary parts are of a field, whatever their unit's size."""
    scale = (column.part != "phase" and stated_scale(column.title)) or Scale("field")
    if scale.name != "field":
        raise InputError(
            f"{path}: {quote(column.title.text)} is a {column.part} part in {SCALE_NAMES[scale.name]}, which has lost "
            "its sign. Export the field in volts, or its level and phase."
        )
    return scale


def check_one_reference(path: Path, cut: Cut, scales: list[Scale]) -> None:
    """Components add up only on a common scale."""
    pairs = [(column, scale) for column, scale in zip(cut, scales, strict=True) if column.part != "phase"]
    first, last = pairs[0][0], pairs[-1][0]
    other = next((column for column, scale in pairs if scale.reference != pairs[0][1].reference), None)
    # HFSS normalises each trace to its own peak.
    peaks = [np.nan_to_num(scale.amplitude(c.values)).max() for c, scale in pairs if "normalize" in c.title.words]
    if other or (first.component != last.component and peaks and np.allclose(peaks, 1, atol=1e-3)):
        raise InputError(
            f"{path}: {quote(first.title.text)} and {quote((other or last).title.text)} are not on one scale, so they "
            "cannot be added. Export both in the same unit, without normalising them."
        )


def _phase_factors(path: Path, phases: list[Column], unit: str | None, notes: Remarks) -> dict[str, float]:
    """Degrees in a unit, by title. Columns with the same unit, or with none, are judged together."""
    if unit:
        return {column.title.text: ANGLE_DEG[unit] for column in phases}
    groups: dict[tuple[float | None, str], list[Column]] = {}
    for column in phases:
        groups.setdefault((stated_degrees(column.title), column.title.unit), []).append(column)
    factors: dict[str, float] = {}
    for (stated, _), group in groups.items():
        title, values = group[0].title, np.concatenate([column.values for column in group])
        steps = np.concatenate([_steps_along_theta(column) for column in group])
        factor = degrees_per_unit(f"{path}: {quote(title.text)}", title, values, steps, "feed.file_phase_unit")
        factors |= {column.title.text: factor for column in group}
        if stated is None and 0 < np.abs(np.nan_to_num(steps)).max(initial=0) < 90:  # no wrap shows the unit
            notes.warnings.append(
                f"{quote(title.text)} has no unit, and is taken as degrees. Confirm that with feed.file_phase_unit."
            )
    return factors


def _steps_along_theta(column: Column) -> Reals:
    frequency, theta, phi = np.nan_to_num(column.places).T
    order = np.lexsort((theta, phi, frequency))
    steps, along = np.diff(column.values[order]), np.diff(theta[order]) > 0
    return steps[along] if along.any() else steps


def _field(cut: Cut, phased: bool) -> Complexes:
    """[row, x or y], from amplitudes and radians."""
    components, fields = components_of(cut), []
    for component in components:
        parts = {column.part: column.values for column in cut if column.component == component}
        if "real" in parts:
            fields.append(parts["real"] + 1j * parts["imaginary"])
        else:
            fields.append(parts["level"] * np.exp(1j * parts.get("phase", 0)))
    field = np.column_stack(fields)
    if len(components) == 1 or not phased:
        total, nothing = field[:, 0] if phased else np.linalg.norm(field, axis=1) + 0j, np.zeros(len(field))
        return np.column_stack([nothing, total] if components == ["y"] and not cut[0].plane else [total, nothing])
    if components == ["theta", "phi"]:
        return from_spherical(field, np.nan_to_num(cut[0].places[:, 2]))
    return from_circular(field) if components == ["right", "left"] else field


def by_frequency(path: Path, cuts: list[Cut], phased: bool) -> list[Samples]:
    fields = np.concatenate([_field(cut, phased) for cut in cuts])
    places, lines = (np.concatenate([getattr(cut[0], name) for cut in cuts]) for name in ("places", "lines"))
    stated = np.array([not np.isnan(column).all() for column in places.T])
    faulty = ~(np.isfinite(fields).all(axis=1) & np.isfinite(places[:, stated]).all(axis=1))
    if faulty.any():
        raise InputError(
            f"{path}: line {lines[faulty][0]}: a cell is empty or not finite. Fill it in, or export again."
        )
    frequency, theta, phi = np.nan_to_num(places).T
    if phased and components_of(cuts[0]) == ["right", "left"]:
        fields = _either_basis(fields, theta, phi, frequency)
    order = np.argsort(frequency, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(frequency[order])) + 1)
    return [
        Samples(float(frequency[rows[0]]) if stated[0] else None, theta[rows], phi[rows], fields[rows], lines[rows])
        for rows in groups
    ]


def _either_basis(fields: Complexes, theta: Reals, phi: Reals, frequency: Reals) -> Complexes:
    """CST forms left and right from Ludwig's components or from θ and φ, under the same titles.

    On the axis the true field is the same in every cut.
    """
    axis = (np.abs(theta) == np.abs(theta).min()) & (frequency == frequency[0])
    return min((fields, from_spherical(fields, phi)), key=lambda field: np.std(field[axis], axis=0).sum())
