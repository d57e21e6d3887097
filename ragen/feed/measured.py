"""A simulated or measured pattern, turned into the feed's own frame and referred to its phase centre."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import RectBivariateSpline

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals, decibels, wavelength_mm
from ragen.design import Design
from ragen.design.polarization import HANDS, polarization_words
from ragen.feed.pattern import Pattern, with_hand
from ragen.readers.patterns.centre import coarse_grid, lost_phase, phase_centre
from ragen.readers.patterns.pattern import FeedFile, read_pattern
from ragen.readers.patterns.sphere import GriddedPattern
from ragen.readers.remarks import span

SAME_FREQUENCY = 0.01  # a horn's pattern hardly changes over this share of its frequency
NEARLY_LINEAR = 0.2  # minor over major axis
_PAD = 4  # cuts repeated at both ends, which makes a spline over φ periodic


@dataclass(frozen=True)
class _Spline:
    """One frequency's co- and cross-polar field, at any direction."""

    last_theta_deg: float
    parts: tuple[RectBivariateSpline, ...]  # real and imaginary, of each

    def __call__(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        values = np.array([part(theta_deg, phi_deg % 360, grid=False) for part in self.parts])
        return (values[0::2] + 1j * values[1::2]) * (theta_deg <= self.last_theta_deg + 1e-9)


@dataclass(frozen=True)
class MeasuredPattern:
    """Between its frequencies the field is blended, and beyond them it is held."""

    frequencies_ghz: Reals
    splines: tuple[_Spline, ...]
    turn_deg: float  # the file's φ along which the feed's own x lies
    warnings: tuple[str, ...] = ()

    def field(self, frequency_ghz: float, theta_rad: Reals, phi_rad: Reals) -> tuple[Complexes, Complexes]:
        position = float(np.interp(frequency_ghz, self.frequencies_ghz, np.arange(len(self.splines))))
        lower, share = int(position), position % 1
        theta_deg, phi_deg = np.broadcast_arrays(np.degrees(theta_rad), np.degrees(phi_rad) + self.turn_deg)
        field = self.splines[lower](theta_deg, phi_deg)
        if share:
            upper = self.splines[lower + 1](theta_deg, phi_deg)
            # The power is blended apart, since fields that differ in phase would partly cancel.
            power = (1 - share) * np.sum(np.abs(field) ** 2, axis=0) + share * np.sum(np.abs(upper) ** 2, axis=0)
            field = (1 - share) * field + share * upper
            field *= np.sqrt(power / np.maximum(np.sum(np.abs(field) ** 2, axis=0), 1e-300))
        (co, cross), cos, sin = field, np.cos(phi_rad), np.sin(phi_rad)
        return co * cos + cross * sin, cross * cos - co * sin


def measured_pattern(design: Design) -> Pattern:
    path = design.feed.file
    assert path is not None
    feed = read_pattern(path, design.feed.file_column, design.feed.file_scale, phase_unit=design.feed.file_phase_unit)
    warnings = list(feed.remarks.warnings)
    patterns = _by_frequency(design, path, feed, warnings)
    nearest_ghz = min(patterns, key=lambda frequency: abs(frequency - design.frequency_ghz))
    main, edge_deg = patterns[nearest_ghz], _edge_angle_deg(design)
    _check_beam(path, main, edge_deg, warnings)
    tilt_deg, turn_deg, is_circular = _orientation(design, path, main, feed.oriented, warnings)
    centre = phase_centre(main.turned(tilt_deg), edge_deg)
    if feed.has_phase:
        if reason := lost_phase(main.turned(tilt_deg), centre, edge_deg):
            raise InputError(f"{path}: {reason}")
        warnings += coarse_grid(main)
    if np.linalg.norm(centre) > 0.1:
        x, y, z = np.round(centre * wavelength_mm(nearest_ghz), 1) + 0.0
        warnings.append(
            f"its phase centre lies at ({x:g}, {y:g}, {z:g}) mm in the file's axes. "
            "Mount the feed with that point, not the file's origin, at the feed's position."
        )
    splines = tuple(
        _spline(pattern.turned(tilt_deg), centre * frequency / nearest_ghz) for frequency, pattern in patterns.items()
    )
    found = MeasuredPattern(np.array(list(patterns)), splines, turn_deg, tuple(f"{path.name}: {w}" for w in warnings))
    return found if is_circular else with_hand(found, design.feed.polarization)


def _orientation(
    design: Design, path: Path, main: GriddedPattern, is_known: bool, warnings: list[str]
) -> tuple[float, float, bool]:
    """The tilt of the file's field, the φ to take as the feed's own x, and whether it is circular as asked."""
    asked = design.feed.polarization
    tilt_deg, ellipticity = main.polarization() if is_known else (0.0, 0.0)
    ratio = f"axial ratio {-decibels(ellipticity**2):.1f} dB"
    if asked in HANDS and ellipticity > NEARLY_LINEAR:
        if main.hand() != asked:
            raise InputError(
                f'{path}: holds a {polarization_words(main.hand())} wave ({ratio}), not "{asked}". '
                "feed.polarization names the feed's own wave. If the file's time is exp(-iωt), turn its phases' sign."
            )
        return 0.0, 0.0, True
    if asked in HANDS:
        state = "is linearly polarized" if is_known else "does not say how the feed is polarized"
        warnings.append(f'{state}, so "{asked}" is made of two such feeds at right angles, with no error in either.')
    elif ellipticity > NEARLY_LINEAR:
        warnings.append(
            f"is not linearly polarized ({ratio}). Its major axis is put along {asked}, and the rest counts as "
            f'cross-polar. For a circular feed, set polarization = "{main.hand()}".'
        )
    elif not is_known:
        turn_deg = 90.0 * (asked == "y")
        warnings.append(
            f"does not say how the feed is polarized, so its E-plane is taken as phi = {turn_deg:g}°, "
            f'to match polarization = "{asked}".'
        )
        return 0.0, turn_deg, False
    return tilt_deg, tilt_deg, False


def _by_frequency(design: Design, path: Path, feed: FeedFile, warnings: list[str]) -> dict[float, GriddedPattern]:
    """The patterns that bear on the design's band, by rising frequency."""
    stated = design.feed.file_frequencies_ghz
    count, centre = len(feed.patterns), design.frequency_ghz
    key = "feed.file_frequencies_ghz"
    frequencies = stated or tuple(pattern.frequency_ghz or centre for pattern in feed.patterns)
    if len(set(frequencies)) != count or len(frequencies) != count:
        raise InputError(
            f"{path}: holds {count} patterns, and {'the design' if stated else 'it'} does not give each a frequency of "
            f"its own. List {count} different ones in {key}, in the file's order."
        )
    own = sorted(pattern.frequency_ghz for pattern in feed.patterns if pattern.frequency_ghz)
    if stated and own and not np.allclose(own, sorted(stated)[: len(own)], rtol=SAME_FREQUENCY):
        warnings.append(f"is for {span(own, 'GHz')}, and is used for {span(sorted(stated), 'GHz')}, as {key} asks.")
    low, high = min(frequencies) * (1 - SAME_FREQUENCY), max(frequencies) * (1 + SAME_FREQUENCY)
    known, band = span(sorted(frequencies), "GHz"), design.frequencies_ghz
    if not low <= centre <= high:
        scaled = ", ".join(f"{frequency * centre / frequencies[count // 2]:.4g}" for frequency in frequencies[:12])
        raise InputError(
            f"{path}: its frequencies, {known}, miss frequency_ghz = {centre:g}. Export the pattern at the design "
            f"frequency. For a feed scaled to that frequency, set {key} = [{scaled}{', ...' * (count > 12)}]."
        )
    if not (stated or own):
        warnings.append(f"states no frequency, and is used at every one of the design's. Confirm that with {key}.")
    elif band[0] < low or band[-1] > high:
        warnings.append(f"covers only part of the band ({known}). For the rest, the nearest pattern is used.")
    first = max((frequency for frequency in frequencies if frequency <= band[0]), default=0)
    last = min((frequency for frequency in frequencies if frequency >= band[-1]), default=np.inf)
    pairs = sorted(zip(frequencies, feed.patterns, strict=True), key=lambda pair: pair[0])
    return {frequency: pattern for frequency, pattern in pairs if first <= frequency <= last}


def _edge_angle_deg(design: Design) -> float:
    """How far off the feed's axis the outermost cell lies."""
    position = np.array(design.feed_position_mm)
    rays = np.pad(design.aperture.centres_mm(), ((0, 0), (0, 1))) - position
    axis = np.array([*design.feed.aim_mm, 0.0]) - position
    cosines = rays @ axis / (np.linalg.norm(rays, axis=1) * np.linalg.norm(axis))
    return float(np.degrees(np.arccos(np.clip(cosines.min(), -1, 1))))


def _check_beam(path: Path, pattern: GriddedPattern, edge_deg: float, warnings: list[str]) -> None:
    if pattern.theta_deg[-1] < edge_deg - 1e-6:
        raise InputError(
            f"{path}: ends at theta = {pattern.theta_deg[-1]:g}°, but the outermost cells lie {edge_deg:.1f}° off the "
            "feed's axis. Export the pattern further out, best up to 180°."
        )
    power = pattern.power
    theta, phi = np.unravel_index(power.argmax(), power.shape)
    below_db = -float(decibels(power[0].mean() / power.max()))
    peak = (
        f"peaks at theta = {pattern.theta_deg[theta]:g}°, phi = {pattern.phi_deg[phi]:g}°, {below_db:.1f} dB above its "
        "level along z, and z is the axis that is aimed at the board."
    )
    if below_db > 6:
        raise InputError(f"{path}: {peak} Export the pattern with z along the beam.")
    if below_db > 1:
        warnings.append(peak)


def _spline(pattern: GriddedPattern, centre: Reals) -> _Spline:
    """Scaled to directivity, with the phase taken about `centre` and as 0 on the axis."""
    field = pattern.about(centre).field
    field *= np.exp(-1j * np.angle(field[0, :, 0].mean())) / np.sqrt(pattern.mean_power())
    phi_deg = pattern.phi_deg
    if len(phi_deg) < 24 and np.allclose(np.diff(phi_deg), 360 / len(phi_deg)):
        # A horn has few harmonics in φ, so a few even cuts give the rest exactly.
        orders = np.fft.fftfreq(len(phi_deg), 1 / len(phi_deg))
        phases = np.outer(np.radians(np.arange(0, 360, 5.0)), orders)
        waves = np.where(2 * np.abs(orders) == len(phi_deg), np.cos(phases), np.exp(1j * phases))
        field = np.einsum("pm,tmc->tpc", waves, np.fft.fft(field, axis=1) / len(phi_deg))
        phi_deg = phi_deg[0] + np.arange(0, 360, 5.0)
    turns, columns = np.divmod(np.arange(-_PAD - int(np.sum(phi_deg >= 360)), len(phi_deg) + _PAD), len(phi_deg))
    parts = (part(field[:, columns, axis]) for axis in (0, 1) for part in (np.real, np.imag))
    splines = tuple(RectBivariateSpline(pattern.theta_deg, phi_deg[columns] + 360 * turns, part) for part in parts)
    return _Spline(float(pattern.theta_deg[-1]), splines)
