"""The pyramidal horn that stands for the feed: designed to match its pattern, or the user's own."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals, decibels, wavelength_mm, wavenumber
from ragen.design import Design
from ragen.design.parts import cst_of, origin_of
from ragen.feed.horn_guide import choose_guide, cutoff_ghz
from ragen.feed.horn_pattern import E_PLANE, H_PLANE, cut, phase_centre_mm
from ragen.feed.pattern import Pattern

PLANES = (H_PLANE, E_PLANE)
BEAM_DB = -10.0  # the patterns are matched down to this level,
WIDEST_DEG = 60.0  # or out to this angle, beyond which aperture theory says little
GOOD_MATCH_DB = 1.5
STEEPEST_WALL_DEG = 15.0
MOST_DELAY = (3 / 16, 1 / 8)  # wavelengths at the mouth's edge: half an optimum-gain horn's, for a steady phase centre

Pair = tuple[float, float]  # [along the broad wall (H-plane), along the narrow wall (E-plane)]


@dataclass(frozen=True)
class Horn:
    """Inside dimensions. In the feed's own frame the narrow wall, and so the electric field, lies along x."""

    waveguide: str  # a standard name, or "custom"
    guide_mm: Pair
    aperture_mm: Pair
    flare_length_mm: float
    guide_length_mm: float
    wall_mm: float
    phase_centre_mm: float  # behind the mouth
    q: Pair  # of the cos^q patterns nearest to its own
    mismatch_db: float  # largest departure from the feed's pattern, over the main beam
    warnings: tuple[str, ...]

    @property
    def cutoff_ghz(self) -> float:
        return cutoff_ghz(self.guide_mm)

    def corners_mm(self, outside: bool = True) -> Reals:
        """[back of the guide, throat, mouth][corner][x, y, z] about the phase centre, in the feed's own frame."""
        half_mm = np.array([self.guide_mm, self.guide_mm, self.aperture_mm])[:, ::-1] / 2 + outside * self.wall_mm
        depth_mm = np.array([self.flare_length_mm + self.guide_length_mm, self.flare_length_mm, 0.0])
        corners = np.empty((3, 4, 3))
        corners[..., :2] = half_mm[:, None] * [[1, 1], [-1, 1], [-1, -1], [1, -1]]
        corners[..., 2] = self.phase_centre_mm - depth_mm[:, None]
        return corners

    def summary(self) -> dict[str, Any]:
        return {
            "waveguide": self.waveguide,
            "guide_mm": list(self.guide_mm),
            "aperture_mm": list(self.aperture_mm),
            "flare_length_mm": self.flare_length_mm,
            "guide_length_mm": self.guide_length_mm,
            "wall_mm": self.wall_mm,
            "phase_centre_mm": self.phase_centre_mm,
            "q_e": round(self.q[E_PLANE], 2),
            "q_h": round(self.q[H_PLANE], 2),
            "mismatch_db": round(self.mismatch_db, 2),
        }


@dataclass(frozen=True)
class _Beam:
    """The feed's main beam in one principal plane."""

    theta_rad: Reals
    level_db: Reals  # relative to the axis


def feed_horn(design: Design, pattern: Pattern) -> Horn:
    """The horn nearest to `pattern` at the design frequency, keeping whatever `[feed.horn]` gives."""
    own, k, wavelength = design.feed.horn, wavenumber(design.frequency_ghz), wavelength_mm(design.frequency_ghz)
    name, guide, warnings = choose_guide(design)
    beams = [_main_beam(pattern, design.frequency_ghz, plane) for plane in PLANES]
    digits = 3 - math.floor(math.log10(wavelength))  # a thousandth of a wavelength or finer

    if own.aperture_mm is not None:
        mouth = own.aperture_mm
        _check_mouth(design, name, guide, mouth)
    else:
        mouth, flare = guide, own.flare_length_mm or math.inf
        for _ in range(4):  # the mouth sets the flare, whose delay barely moves the mouth
            width, height = (max(round(_fit(p, guide[p], flare, k, beams[p]), digits), guide[p]) for p in PLANES)
            mouth = width, height
            flare = own.flare_length_mm or _flare_mm(guide, mouth, wavelength)
    flare = own.flare_length_mm or round(_flare_mm(guide, mouth, wavelength), digits)

    cuts = [cut(p, mouth[p], guide[p], flare, k, beams[p].theta_rad) for p in PLANES]
    mismatch_db = max(float(abs(decibels(abs(cuts[p]) ** 2) - beams[p].level_db).max()) for p in PLANES)
    (q_h, depth_h), (q_e, depth_e) = (_q_and_depth(p, mouth[p], guide[p], flare, k) for p in PLANES)
    depth_mm = round((depth_h + depth_e) / 2, digits) + 0.0
    if mismatch_db > GOOD_MATCH_DB:
        warnings += (_mismatch_warning(design, name, mismatch_db, q_e, q_h),)
    in_full_wave = design.full_wave is not None and design.full_wave.horn and design.feed.file is None
    if cst_of(design).feed != "horn" and own.aperture_mm is None and not in_full_wave:
        warnings = ()  # nobody will solve or build this horn
    return Horn(
        waveguide=name,
        guide_mm=guide,
        aperture_mm=mouth,
        flare_length_mm=flare,
        guide_length_mm=own.guide_length_mm or round(wavelength, digits),
        wall_mm=own.wall_mm or round(guide[H_PLANE] / 18, digits),
        phase_centre_mm=depth_mm if own.phase_centre_mm is None else own.phase_centre_mm,
        q=(q_h, q_e),
        mismatch_db=mismatch_db,
        warnings=warnings,
    )


def _main_beam(pattern: Pattern, frequency_ghz: float, plane: int) -> _Beam:
    def level_db(theta_rad: Reals) -> Reals:
        phi_rad = np.full_like(theta_rad, math.pi / 2 if plane == H_PLANE else 0.0)
        sides = [pattern.field(frequency_ghz, theta_rad, phi_rad + turn) for turn in (0.0, math.pi)]
        power_db = decibels(np.sum(np.abs(sides) ** 2, axis=(0, 1)))
        return power_db - power_db[0]

    theta_rad = _beam_angles(level_db)
    return _Beam(theta_rad, level_db(theta_rad))


def _beam_angles(level_db: Callable[[Reals], Reals]) -> Reals:
    """Even steps from the axis to where a pattern first falls to BEAM_DB."""
    search_rad = math.radians(WIDEST_DEG) * np.linspace(0, 1, 241) ** 2
    below = np.flatnonzero(level_db(search_rad) < BEAM_DB)
    return np.linspace(0, search_rad[max(below[0] - 1, 1) if len(below) else -1], 21)


def _fit(plane: int, guide_mm: float, flare_mm: float, k: float, beam: _Beam) -> float:
    """The side of the mouth whose pattern is nearest to the beam, by least squares in dB."""
    # A wider mouth than this has its first null inside the beam.
    null_mm = (3 if plane == H_PLANE else 2) * math.pi / (k * math.sin(beam.theta_rad[-1]))
    low, high = guide_mm, max(null_mm, guide_mm)
    for _ in range(5):
        sides = np.linspace(low, high, 11)
        levels_db = decibels(abs(cut(plane, sides, guide_mm, flare_mm, k, beam.theta_rad)) ** 2)
        best = int(np.sum((levels_db - beam.level_db) ** 2, axis=1).argmin())
        low, high = sides[max(best - 1, 0)], sides[min(best + 1, 10)]
    return float(sides[best])


def _flare_mm(guide: Pair, mouth: Pair, wavelength: float) -> float:
    """The shortest flare whose walls are gentle and whose mouth is nearly in phase."""
    gentle = [(mouth[p] - guide[p]) / (2 * math.tan(math.radians(STEEPEST_WALL_DEG))) for p in PLANES]
    in_phase = [mouth[p] * (mouth[p] - guide[p]) / (8 * MOST_DELAY[p] * wavelength) for p in PLANES]
    return max(*gentle, *in_phase, wavelength / 2)


def _q_and_depth(plane: int, mouth_mm: float, guide_mm: float, flare_mm: float, k: float) -> Pair:
    """The exponent and the phase centre that describe the horn's own main beam in one plane."""
    theta_rad = _beam_angles(lambda theta: decibels(abs(cut(plane, mouth_mm, guide_mm, flare_mm, k, theta)) ** 2))
    field, log_cosine = cut(plane, mouth_mm, guide_mm, flare_mm, k, theta_rad), np.log(np.cos(theta_rad))
    q = float(np.log(abs(field)) @ log_cosine / (log_cosine @ log_cosine))
    return max(q, 0.0), phase_centre_mm(field, k, theta_rad)


def _check_mouth(design: Design, name: str, guide: Pair, mouth: Pair) -> None:
    if mouth[H_PLANE] < guide[H_PLANE] or mouth[E_PLANE] < guide[E_PLANE]:
        raise InputError(
            f"{origin_of(design)}: feed.horn.aperture_mm = [{mouth[0]:g}, {mouth[1]:g}] is smaller than the "
            f"{name} guide, {guide[0]:g} × {guide[1]:g} mm. Give the mouth's inside in millimetres, the broad "
            "wall's side first."
        )


def _mismatch_warning(design: Design, name: str, mismatch_db: float, q_e: float, q_h: float) -> str:
    nearest = f"q_e = {q_e:.3g} and q_h = {q_h:.3g}"
    if design.feed.horn.aperture_mm is not None:
        return (
            f"The horn in [feed.horn] has a pattern of about {nearest}, up to {mismatch_db:.1f} dB from the feed that "
            "was analysed. To design for this horn, put these in [feed], or set feed.horn.own_pattern = true."
        )
    return (
        f"No pyramidal horn on the {name} guide matches the feed's pattern. The nearest has {nearest}, and is up to "
        f'{mismatch_db:.1f} dB off. For the exact pattern in CST, set cst.feed = "source".'
    )
