"""The place, size and power of a focal spot."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ragen.common.units import Reals

Intensity = Callable[[Reals], Reals]  # |E|² at points [..., xyz]

ALONG = np.linspace(-1, 1, 33)
ACROSS = np.linspace(-1, 1, 13)
FINE = np.linspace(-1, 1, 161)


@dataclass(frozen=True)
class Spot:
    place_mm: Reals  # of its peak, which lies nearer to the board than the point that the phases aim at
    widths_mm: tuple[float, float]  # at half power, along the two `axes_of` that lie across it
    depth_mm: float | None  # at half power, along its axis; None where that has no end
    power_percent: float  # of the feed's, within the half-power contour across it


def axes_of(point_mm: Reals) -> Reals:
    """Rows: x and y turned to lie across the line from the origin to the point, and then that line."""
    along = point_mm / np.linalg.norm(point_mm)
    across = np.eye(3)[:2] - np.outer(along[:2] / (1 + along[2]), along + np.array([0, 0, 1]))
    return np.vstack([across, along])


def spot_near(intensity: Intensity, point_mm: Reals, wavelength_mm: float, aperture_mm: Reals) -> Spot:
    """Across the axis, then along it, and across it again."""
    place_mm = _across(intensity, point_mm, wavelength_mm, aperture_mm)[0]
    place_mm, depth_mm = _along(intensity, place_mm, wavelength_mm, float(aperture_mm.max()))
    place_mm, widths_mm, share = _across(intensity, place_mm, wavelength_mm, aperture_mm)
    return Spot(place_mm, widths_mm, depth_mm, 100 * share)


def usual_width_mm(point_mm: Reals, wavelength_mm: float, aperture_mm: Reals) -> Reals:
    """Of a spot there, along the two axes across it."""
    distance_mm, seen = np.linalg.norm(point_mm), np.linalg.norm(axes_of(point_mm)[:2, :2] * aperture_mm, axis=1)
    return 1.1 * wavelength_mm * np.hypot(distance_mm / seen, 0.5)


def _across(
    intensity: Intensity, centre_mm: Reals, wavelength_mm: float, aperture_mm: Reals
) -> tuple[Reals, tuple[float, float], float]:
    sides_mm = axes_of(centre_mm)[:2] * 1.1 * usual_width_mm(centre_mm, wavelength_mm, aperture_mm)[:, None]
    points_mm = centre_mm + ACROSS[:, None, None] * sides_mm[0] + ACROSS[:, None] * sides_mm[1]
    levels = scipy.interpolate.RectBivariateSpline(ACROSS, ACROSS, intensity(points_mm), kx=5, ky=5)(FINE, FINE)
    first, second = np.unravel_index((levels * (np.hypot(FINE[:, None], FINE) < 0.8)).argmax(), levels.shape)
    regions, _ = scipy.ndimage.label(levels >= levels[first, second] / 2)
    steps_mm = np.linalg.norm(sides_mm, axis=1) * (FINE[1] - FINE[0])
    one, other = (
        np.ptp(_half_power(line, peak)) for line, peak in ((levels[:, second], first), (levels[first], second))
    )
    share = levels[regions == regions[first, second]].sum() * steps_mm.prod() / (4 * np.pi)
    return centre_mm + FINE[[first, second]] @ sides_mm, (one * steps_mm[0], other * steps_mm[1]), float(share)


def _along(
    intensity: Intensity, point_mm: Reals, wavelength_mm: float, aperture_mm: float
) -> tuple[Reals, float | None]:
    """The field is smooth in one over the distance. Far away no peak is left, and the point itself is taken."""
    distance_mm = float(np.linalg.norm(point_mm))
    reach = 12 * wavelength_mm * (1 / aperture_mm**2 + 1 / (2 * distance_mm) ** 2)
    nearest = min(1 / distance_mm + reach, point_mm[2] / distance_mm / (1.5 * wavelength_mm))
    ends = max(1 / distance_mm - reach, 0.1 / distance_mm), nearest
    coarse, fine = (np.interp(steps, [-1, 1], ends) for steps in (ALONG, np.linspace(-1, 1, 2001)))
    levels = scipy.interpolate.CubicSpline(coarse, intensity(np.outer(1 / (coarse * distance_mm), point_mm)))(fine)
    peak = int(np.searchsorted(fine, 1 / distance_mm))
    while 0 < peak < len(fine) - 1 and (step := int(levels[peak - 1 : peak + 2].argmax()) - 1):
        peak += step
    if fine[peak] * distance_mm > 3 or peak in (0, len(fine) - 1):
        return point_mm, None
    low, high = _half_power(levels, int(peak))
    depth_mm = float(np.ptp(1 / np.interp([low, high], np.arange(len(fine)), fine)))
    return point_mm / (fine[peak] * distance_mm), depth_mm if low > 0 and high < len(fine) - 1 else None


def _half_power(levels: Reals, peak: int | np.intp) -> tuple[float, float]:
    """The places on either side at which a line falls to half, or its ends."""
    places = []
    for way in (-1, 1):
        side = levels[peak::way] / levels[peak]
        below = np.flatnonzero(side < 0.5)
        far = below[0] - (0.5 - side[below[0]]) / (side[below[0] - 1] - side[below[0]]) if len(below) else len(side) - 1
        places.append(float(peak + way * far))
    return places[0], places[1]
