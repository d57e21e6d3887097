"""Beams and side lobes of a pattern that is known only in some directions."""

from dataclasses import dataclass

import numpy as np
import scipy

from ragen.common.units import Flags, Integers, Reals, decibels
from ragen.radiation.directions import heading
from ragen.radiation.lobes import main_lobes
from ragen.results.check import Check

REACH = 1.2  # in lobe widths: how far from ours a beam is looked for
MISSED_DB = 3  # directions in which we have this much less than our peak do not show that beam
TOP_DB = 0.5  # a parabola is fitted to this much of a peak
WIDER_DB = (1.5, 3, 9)  # or to the first of these that has samples on all its sides
SAMPLES_PER_LOBE = 6


@dataclass(frozen=True)
class Peak:
    level_db: float
    uv: Reals | None  # None for a beam that has no one direction


@dataclass(frozen=True)
class Figures:
    beams: tuple[Peak | None, ...]  # None where the directions miss it
    sidelobe_db: float | None  # against the strongest of them


@dataclass(frozen=True)
class Gauge:
    """Where to look in a set of directions, from our pattern. The same gauge then measures the file and each model."""

    uv: Reals
    neighbours: Integers
    beams: tuple[tuple[Integers, Reals | None] | None, ...]  # each one's directions, and its plane if on a ring
    outside: Flags | None  # the main lobes; None where the beam has no peak

    def figures(self, level_db: Reals) -> Figures:
        if self.outside is None:
            return Figures((Peak(float(level_db.max()), None),), None)
        peaks = tuple(beam and _peak(self.uv[beam[0]], level_db[beam[0]], beam[1]) for beam in self.beams)
        is_lobe = self.outside.copy()
        is_lobe[[beam[0][level_db[beam[0]].argmax()] for beam in self.beams if beam]] = False
        for one, other in (self.neighbours.T, self.neighbours.T[::-1]):
            is_lobe[one[level_db[one] < level_db[other]]] = False
        if not (any(peaks) and is_lobe.any()):
            return Figures(peaks, None)
        return Figures(peaks, float(level_db[is_lobe].max()) - max(peak.level_db for peak in peaks if peak))


def gauge_of(check: Check, index: int, uv: Reals, neighbours: Integers, has_beam: bool) -> Gauge:
    """Without a beam, as in a cross-polar field, there is only a highest level."""
    if not (has_beam and check.goal.has_peaks):
        return Gauge(uv, neighbours, (), None)
    far_field, at = check.far_fields[index], check.band[index]
    nearest = np.linalg.norm(uv[:, None] - at.beams_uv, axis=2).argmin(axis=1)
    beams: list[tuple[Integers, Reals | None] | None] = []
    for beam, (beam_uv, plane_deg) in enumerate(zip(at.beams_uv, check.planes_deg, strict=True)):
        own = (nearest == beam) & (np.linalg.norm((uv - beam_uv) / far_field.lobe_width, axis=1) <= REACH)
        if check.ring and own.any():  # it has no peak along itself, so only the beam's own plane counts
            aside = np.abs((uv - beam_uv) @ heading(plane_deg + 90))
            own &= aside <= aside[own].min() + far_field.lobe_width.min() / 20
        is_shown = own.any() and decibels(far_field.gain(uv[own]).max()) > at.totals_dbi[beam] - MISSED_DB
        beams.append((np.flatnonzero(own), heading(plane_deg) if check.ring else None) if is_shown else None)
    return Gauge(uv, neighbours, tuple(beams), ~_in_main_lobes(check, index, uv))


def _in_main_lobes(check: Check, index: int, uv: Reals) -> Flags:
    """Down to their feet, since a cut that grazes one has a peak there which is no side lobe."""
    far_field, beams_uv = check.far_fields[index], check.band[index].beams_uv
    u, v = far_field.sky_axes(SAMPLES_PER_LOBE)
    gain = far_field.gain_map(u, v)
    main = main_lobes(gain, u, v, beams_uv, far_field.gain(beams_uv))
    for _ in range(SAMPLES_PER_LOBE):
        beside = scipy.ndimage.generate_binary_structure(2, 1)
        main |= gain < scipy.ndimage.maximum_filter(gain * main, footprint=beside)
    columns, rows = np.round((uv + 1) / 2 * [len(u) - 1, len(v) - 1]).astype(int).T
    return main[rows, columns]


def _peak(uv: Reals, level_db: Reals, along: Reals | None) -> Peak:
    """Between the samples, by a paraboloid; or by a parabola where they lie along one cut."""
    top = level_db.argmax()
    offsets = uv - uv[top]
    distances = np.linalg.norm(offsets, axis=1)
    found = Peak(float(level_db[top]), uv[top])
    steps = np.unique(distances.round(9))
    if len(steps) < 2:
        return found
    near = (level_db > level_db[top] - TOP_DB) | (distances <= 1.2 * steps[min(2, len(steps) - 1)])
    if along is None:
        for wider in (near, *(level_db > level_db[top] - drop_db for drop_db in WIDER_DB)):
            if peak := _summit(found, offsets[wider], level_db[wider], np.eye(2)):
                return peak
        along = offsets[np.abs(distances - steps[1]).argmin()] / steps[1]
        near &= np.abs(offsets @ [along[1], -along[0]]) <= 0.1 * distances
    return _summit(found, offsets[near], level_db[near], along[None]) or found


def _summit(top: Peak, offsets: Reals, level_db: Reals, axes: Reals) -> Peak | None:
    """None unless the samples fix a maximum, and it lies among them."""
    assert top.uv is not None
    span = np.linalg.norm(offsets, axis=1).max()
    if not span:
        return None
    points, pairs = offsets @ axes.T / span, np.triu_indices(len(axes))
    terms = np.column_stack([np.ones(len(points)), points, points[:, pairs[0]] * points[:, pairs[1]]])
    factors, _, rank, _ = np.linalg.lstsq(terms, level_db, rcond=0.01)
    slope, curvature = factors[1 : 1 + len(axes)], np.zeros((len(axes), len(axes)))
    curvature[pairs] = factors[1 + len(axes) :]
    curvature += curvature.T
    if rank < len(factors) or np.linalg.eigvalsh(curvature).max() >= -1e-6:
        return None
    shift = -np.linalg.solve(curvature, slope)
    if np.linalg.norm(shift) > 0.7:
        return None
    return Peak(float(factors[0] + slope @ shift / 2), top.uv + span * shift @ axes)
