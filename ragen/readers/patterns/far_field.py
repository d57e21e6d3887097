"""A whole antenna's far field, as levels in the file's own directions. Nothing is filled in, as it is for a feed."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import FREE_SPACE_OHM, Reals, decibels
from ragen.readers.patterns.blocks import read_tables
from ragen.readers.patterns.choice import choose_cuts, components_of
from ragen.readers.patterns.columns import Column, read_columns
from ragen.readers.patterns.formats import CUT, GRD, READERS, pattern_dialect
from ragen.readers.patterns.grid import on_grid
from ragen.readers.patterns.levels import column_scales
from ragen.readers.patterns.quantities import is_isotropic, preferred, rcs_scale, stated_quantity
from ragen.readers.patterns.sphere import Samples
from ragen.readers.patterns.tables import by_frequency, check_one_reference, part_scale
from ragen.readers.plain import read_lines
from ragen.readers.remarks import Remarks
from ragen.readers.rows import quote
from ragen.readers.sweeps.touchstone import is_touchstone

FLOOR_DB = -100  # below the peak
SAME_DB = 0.5
_NO_PATTERN = re.compile(r"\bs \d|vswr|efficiency")
# The feeds' readers advise on the feed's keys.
_OWN_WORDS = {r"(feed\.)?file_(?=column|scale)": "compare.", "a feed's pattern": "a far field"}


@dataclass(frozen=True)
class Reading:
    """What settles a file's doubts."""

    quantity: str | None = None
    column: str | None = None
    scale: str | None = None
    phi_deg: float | None = None
    e_plane_deg: float | None = 0.0  # None for a circular wave
    is_scattered: bool = False  # the antenna is a reflector under a plane wave


@dataclass(frozen=True)
class Levels:
    frequency_ghz: float | None
    theta_deg: Reals
    phi_deg: Reals
    level_db: Reals  # in dBi or dBsm, unless they are relative


@dataclass(frozen=True)
class FarFieldFile:
    path: Path
    patterns: tuple[Levels, ...]
    quantity: str  # gain, realized-gain, directivity, rcs or relative
    component: str  # total, co, cross, x, y, theta, phi, right or left
    warnings: tuple[str, ...]


def read_far_field(path: Path, reading: Reading) -> FarFieldFile:
    notes = Remarks()
    try:
        lines = read_lines(path)
        with np.errstate(all="ignore"):  # overflows end as values that are not finite, and are reported as such
            if dialect := pattern_dialect(lines):
                samples, quantity = _from_fields(path, dialect, READERS[dialect](path, lines), reading, notes)
                component = "total"
            elif is_touchstone(path, lines):
                raise InputError(f"{path}: line 1: holds S-parameters, not a far field. Export the pattern.")
            else:
                samples, quantity, component = _from_table(path, lines, reading, notes)
            patterns = tuple(_levels(path, each) for each in samples)
    except InputError as error:
        raise InputError(_reworded(str(error))) from error
    if reading.quantity is None and quantity != "relative" and min(abs(p.level_db.max()) for p in patterns) < 0.005:
        raise InputError(
            f"{path}: is titled as {quantity.replace('-', ' ')}, but peaks at just 0 dB, as a normalized pattern does. "
            f'Say which with compare.quantity = "relative" or "{quantity}".'
        )
    return FarFieldFile(path, patterns, quantity, component, tuple(dict.fromkeys(map(_reworded, notes.warnings))))


def _reworded(text: str) -> str:
    for theirs, ours in _OWN_WORDS.items():
        text = re.sub(theirs, ours, text)
    return text


def _from_fields(
    path: Path, dialect: str, samples: list[Samples], reading: Reading, notes: Remarks
) -> tuple[list[Samples], str]:
    """Scaled so that |E|² is the quantity."""
    if reading.column or reading.scale or reading.phi_deg is not None:
        raise InputError(f"{path}: is a {dialect}, which needs no compare.column, scale or phi_deg. Take it out.")
    is_in_volts, has_watts = dialect not in (CUT, GRD), all(each.accepted_w for each in samples)
    is_whole = all(np.abs(each.theta_deg).max() >= 175 and len(np.unique(each.phi_deg)) > 8 for each in samples)
    usual = "relative" if reading.is_scattered else "gain" if has_watts else "directivity" if is_whole else "relative"
    quantity = reading.quantity or usual
    if reading.quantity is None and usual == "relative":
        stated = '"rcs", for a wave of 1 V/m' if reading.is_scattered else '"gain"'
        scale = "" if reading.is_scattered else ", where it was fed with 1 W" if is_in_volts else ", where |E|² is that"
        notes.warnings.append(
            f"has no absolute level, so only its shape is compared. Or set compare.quantity = {stated}{scale}."
        )

    def factor(each: Samples) -> float:
        if quantity == "directivity" and is_whole:
            return 1 / on_grid(path, each, True, Remarks()).mean_power()
        if quantity == "relative" or not is_in_volts:
            return 1.0
        if quantity == "directivity":
            raise InputError(f"{path}: does not cover the whole sphere, so it gives no directivity. Export all of it.")
        watts = (each.accepted_w if quantity == "gain" else each.offered_w) or 1.0
        return 4 * np.pi if quantity == "rcs" else 2 * np.pi / (FREE_SPACE_OHM * watts)

    return [replace(each, field=each.field * np.sqrt(factor(each))) for each in samples], quantity


def _from_table(path: Path, lines: list[str], reading: Reading, notes: Remarks) -> tuple[list[Samples], str, str]:
    every = [column for table in read_tables(path, lines) for column in read_columns(path, table, notes)]
    every = [c for c in every if c.part not in ("phase", "angle") and not _NO_PATTERN.search(" ".join(c.title.words))]
    if not every:
        raise InputError(f"{path}: holds angles, but no gain or field. Export the gain too.")
    cuts = choose_cuts(path, every if reading.column else _of_one_quantity(every, reading), reading.column)
    used = [column for cut in cuts for column in cut]
    quantity = _quantity(path, used, every, reading, notes)
    levels = [column for column in used if column.part == "level"]
    areas = [rcs_scale(path, column.title) for column in levels if quantity == "rcs"]
    if areas and all(areas) and reading.scale in (None, areas[0] and areas[0].name):
        level_scales = iter([scale for scale in areas if scale])
    else:
        level_scales = iter(column_scales(path, levels, every, reading.scale, None, notes))
    amplitudes = []
    for cut in cuts:
        scales = [next(level_scales) if column.part == "level" else part_scale(path, column) for column in cut]
        check_one_reference(path, cut, scales)
        if quantity != "relative" and any(scale.reference for scale in scales):
            raise InputError(
                f"{path}: {quote(cut[0].title.text)} is in volts or watts, and so is no {quantity.replace('-', ' ')}. "
                'Export that, or set compare.quantity = "relative".'
            )
        pairs = zip(cut, scales, strict=True)
        amplitudes.append([replace(_placed(path, c, reading), values=scale.amplitude(c.values)) for c, scale in pairs])
    # A column that was chosen by name keeps its component.
    own = {column.title: column.component for column in every}
    kinds = {"total" if len(components_of(cut)) > 1 or cut[0].plane else own[cut[0].title] for cut in cuts}
    if len(kinds) > 1:
        raise InputError(
            f"{path}: its cuts hold different components. Export the total, or choose with compare.column."
        )
    return by_frequency(path, amplitudes, phased=False), quantity, kinds.pop()


def _of_one_quantity(columns: list[Column], reading: Reading) -> list[Column]:
    """Where a table has several, as of gain and of directivity, each is right, and one is enough."""
    totals = [column for column in columns if column.component == "total"]
    for among in (totals, columns):
        stated = [stated_quantity(column.title) for column in among]
        if best := reading.quantity if reading.quantity in stated else preferred(set(stated), reading.is_scattered):
            return [column for column, own in zip(among, stated, strict=True) if own == best]
    return columns


def _quantity(path: Path, used: list[Column], every: list[Column], reading: Reading, notes: Remarks) -> str:
    title = used[0].title
    stated = stated_quantity(title)
    if stated is None and used[0].component != "total":  # CST names it only in the total's title
        others = {stated_quantity(column.title) for column in every if column.title.unit == title.unit} - {None}
        stated = others.pop() if len(others) == 1 else None
    if stated and reading.quantity not in (None, stated, "relative"):
        raise InputError(
            f'{path}: {quote(title.text)} is {stated.replace("-", " ")}, but compare.quantity = "{reading.quantity}". '
            "Take it out."
        )
    quantity = reading.quantity or stated or ("gain" if is_isotropic(title) else None)
    if quantity is None:
        notes.warnings.append(
            f"{quote(title.text)} has no absolute level, so only its shape is compared. "
            "If it has one, set compare.quantity."
        )
    return quantity or "relative"


def _placed(path: Path, column: Column, reading: Reading) -> Column:
    """With the plane that a title or the user implies."""
    phi_deg, is_stated = reading.phi_deg, not np.isnan(column.places[:, 2]).all()
    is_principal = column.plane is not None and np.isnan(column.row_places[:, 2]).all()
    if phi_deg is not None and is_stated:
        raise InputError(f"{path}: states its planes, so it needs no compare.phi_deg. Take it out.")
    if is_principal and reading.e_plane_deg is not None:
        phi_deg = (reading.e_plane_deg + 90 * (column.plane == "h")) % 180
    elif is_principal:
        raise InputError(f"{path}: a circular wave has no E- or H-plane. Title each cut with its angle, as in phi=90.")
    elif phi_deg is None and not is_stated:
        raise InputError(f"{path}: does not say in which plane its cut lies. Add a column phi, or set compare.phi_deg.")
    return column if phi_deg is None else replace(column, fixed=(*column.fixed[:2], phi_deg))


def _levels(path: Path, samples: Samples) -> Levels:
    power = np.sum(np.abs(samples.field) ** 2, axis=1)
    if not 1e-18 < power.max() < 1e30:
        raise InputError(f"{path}: line {samples.lines[0]}: the field is zero or unbounded. Was the port excited?")
    if not (np.abs([samples.theta_deg, samples.phi_deg]) <= 360).all():
        raise InputError(f"{path}: has angles beyond a whole turn. Export theta and phi in degrees.")
    level_db = np.maximum(decibels(power / power.max()), FLOOR_DB) + decibels(power.max())
    order = np.lexsort((samples.theta_deg, samples.phi_deg))
    theta, phi, level_db, lines = (
        each[order] for each in (samples.theta_deg, samples.phi_deg, level_db, samples.lines)
    )
    clash = np.flatnonzero((np.diff(theta) == 0) & (np.diff(phi) == 0) & (np.abs(np.diff(level_db)) > SAME_DB))
    if clash.size:
        raise InputError(
            f"{path}: line {lines[clash[0] + 1]}: gives another level than line {lines[clash[0]]} for the same "
            "direction and frequency. Export one antenna, with one set of parameters."
        )
    return Levels(samples.frequency_ghz, theta, phi, level_db)
