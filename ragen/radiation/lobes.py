"""The beams, null, side lobes and cross-polarization at one frequency."""

from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ragen.common.units import Flags, Reals, decibels
from ragen.radiation.directions import great_circle, heading, unit_vector
from ragen.radiation.far_field import FarField, power
from ragen.radiation.peaks import highest_peaks, lobes_beside, local_maxima

MAIN_LOBE_DB = 6  # whatever joins a beam above this much below its peak is part of it
SHOULDER_DB = 3  # where the pattern falls by less than this in a lobe width, it counts as a side lobe
FAINT = 0.03  # of the beam's field. A large array's bare board has less even in phase, which it never is
DEEPEST_DB = -80.0  # a perfect null or a pure polarization is reported as this, not as rounding noise


@dataclass(frozen=True)
class Snapshot:
    frequency_ghz: float
    beams_uv: Reals
    gains_dbi: Reals  # co-polar, which is what counts
    totals_dbi: Reals  # of both polarizations
    null_uv: Reals | None
    # These are relative to the strongest beam's co-polar gain.
    null_db: float | None
    sidelobe_db: float | None  # None where the main lobe fills the sky
    sidelobe_uv: Reals | None
    cross_polar_db: float
    asked_nulls_db: Reals
    aim_db: float | None = None  # where a method's own null was asked for, which may not be where it is
    lowest_dbi: Reals | None = None  # what counts in place of the beams' gains, as the lowest over a coverage does
    own: dict[str, Any] = field(default_factory=dict)  # the figures that only its goal has, as plain data

    @property
    def held_dbi(self) -> Reals:
        return self.gains_dbi if self.lowest_dbi is None else self.lowest_dbi


@dataclass(frozen=True)
class Ring:
    """A main lobe that closes round its null, so that every cut through the null shows two beams."""

    highest_dbi: float
    highest_uv: Reals
    lowest_dbi: float


def snapshot(
    far_field: FarField, beams_uv: Reals, null_uv: Reals | None, quiet_uv: Reals, main: Geometry | None = None
) -> Snapshot:
    """`main` is a region of u and v that holds no side lobe, if the beams' own skirts do not tell."""
    gains, cross = power(far_field.field(beams_uv))
    strongest = max(gains.max(), 1e-20)

    def relative_db(gain: Reals) -> Reals:
        return np.maximum(decibels(gain / strongest), DEEPEST_DB)

    u, v = far_field.sky_axes(samples_per_lobe=4, least=101)
    parts = far_field.for_search(FAINT * np.sqrt(strongest)).power_map(u, v)
    sidelobe_uv = _highest_sidelobe(far_field, parts.sum(axis=0), u, v, beams_uv, main)
    return Snapshot(
        far_field.frequency_ghz,
        beams_uv,
        decibels(gains),
        decibels(gains + cross),
        null_uv,
        null_db=None if null_uv is None else float(relative_db(far_field.gain(null_uv))),
        sidelobe_db=None if sidelobe_uv is None else float(relative_db(far_field.gain(sidelobe_uv))),
        sidelobe_uv=sidelobe_uv,
        cross_polar_db=float(relative_db(parts[1].max())),
        asked_nulls_db=relative_db(far_field.gain(quiet_uv)),
    )


def find_ring(far_field: FarField, beam_uv: Reals) -> Ring | None:
    """The ring that this beam is part of, if it is."""
    steps = np.minimum(far_field.lobe_width / 12, 0.02)
    u, v = (axis[abs(axis) < 1.03] for axis in beam_uv[:, None] + np.outer(steps, np.arange(-150, 151)))
    gain = far_field.gain_map(u, v)
    beside = ~main_lobes(gain, u, v, beam_uv[None], far_field.gain(beam_uv[None]))
    hollow = beside & ~_joined(beside, np.pad(np.zeros_like(beside[1:-1, 1:-1]), 1, constant_values=True))
    if not hollow.any():
        return None
    rows, columns = np.nonzero(hollow)
    centre = np.array([u[columns].mean(), v[rows].mean()])
    order = int(np.hypot(*(beam_uv - centre)) / far_field.lobe_width.max() / 0.6) + 1
    ridge = lobes_beside(far_field, centre, np.array([heading(phi) for phi in range(0, 360, 5)]), order)
    gains_dbi = decibels(far_field.gain(ridge, co_polar=True))
    return Ring(float(gains_dbi.max()), ridge[gains_dbi.round(6).argmax()], float(gains_dbi.min()))


def beamwidth_deg(far_field: FarField, beam_uv: Reals, towards_deg: float) -> float | None:
    """Width at half power, on the great circle that leaves the beam towards that φ; None if it has no end."""
    cos_theta = unit_vector(beam_uv)[2]
    angles = np.linspace(0, min(4 * far_field.lobe_width.max() / max(cos_theta, 0.2), np.pi / 2), 200)
    width = 0.0
    for way in (angles, -angles):
        directions = great_circle(beam_uv, towards_deg, way)
        gain = far_field.gain(directions[directions[:, 2] >= 0, :2], co_polar=True)
        below = np.flatnonzero(gain < gain[0] / 2)
        if not len(below):
            return None
        pair = [below[0], below[0] - 1]
        width += np.interp(gain[0] / 2, gain[pair], angles[pair])
    return float(np.degrees(width))


def _highest_sidelobe(
    far_field: FarField, gain: Reals, u: Reals, v: Reals, beams_uv: Reals, main: Geometry | None
) -> Reals | None:
    """The highest peak or shoulder outside the main lobes. A shoulder is a peak once the map is tilted."""
    if main is not None:
        outside = np.where(shapely.contains_xy(main, u, v[:, None]), 0, gain)
        row, column = np.unravel_index(outside.argmax(), outside.shape)
        return np.array([u[column], v[row]]) if outside.any() else None
    outside = ~main_lobes(gain, u, v, beams_uv, far_field.gain(beams_uv))
    width_u, width_v = far_field.lobe_width
    squares = (((u - beam_u) / width_u) ** 2 + ((v[:, None] - beam_v) / width_v) ** 2 for beam_u, beam_v in beams_uv)
    tilt = np.exp(np.sqrt(reduce(np.minimum, squares)).clip(max=100) * (SHOULDER_DB * np.log(10) / 10))
    places = highest_peaks(far_field, u, v, gain, (local_maxima(gain) | local_maxima(gain * tilt)) & outside, count=6)
    return places[0] if len(places) else None


def main_lobes(gain: Reals, u: Reals, v: Reals, beams_uv: Reals, peaks: Reals) -> Flags:
    main = np.zeros(gain.shape, bool)
    for (beam_u, beam_v), peak in zip(beams_uv, peaks, strict=True):
        top = np.zeros(gain.shape, bool)
        top[np.abs(v - beam_v).argmin(), np.abs(u - beam_u).argmin()] = True
        main |= _joined(gain > peak * 10 ** (-MAIN_LOBE_DB / 10), top)
    return main


def _joined(region: Flags, seeds: Flags) -> Flags:
    """What of it can be reached from the seeds. Importing scipy.ndimage for this would add a tenth to a small build."""
    row, column = np.nonzero(region)
    runs = []  # for each point the number of its unbroken run, along the rows and along the columns
    for line, place in ((row, column), (column, row)):
        order, run = np.argsort(line, kind="stable"), np.empty_like(line)
        run[order] = np.cumsum(np.diff((line * (max(region.shape) + 1) + place)[order], prepend=-2) != 1)
        runs.append(run)
    reached, before = seeds[row, column], 0
    while reached.sum() > before:
        before = reached.sum()
        for run in runs:
            reached = np.bincount(run, reached)[run] > 0
    joined = np.zeros_like(region)
    joined[row, column] = reached
    return joined
