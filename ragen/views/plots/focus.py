"""The field round the foci, across the axis and along it."""

import numpy as np
import scipy
from matplotlib.axes import Axes

from ragen.common.typography import number
from ragen.common.units import Reals, decibels, wavelength_mm
from ragen.radiation.spots import axes_of, usual_width_mm
from ragen.results.check import Check
from ragen.synthesis.goals.focus import Focus
from ragen.views.plots import style

RANGE_DB = 25
SAMPLES = 49


def draw_across(check: Check, goal: Focus, ax: Axes) -> Axes:
    """In the plane of the first spot that is parallel to the board, wide enough for all."""
    place_mm, half_mm = _first_spot(check)
    low, high = (ends(np.vstack([goal.points_mm, place_mm])[:, :2], axis=0) for ends in (np.min, np.max))
    x, y = (low + high)[:, None] / 2 + (max(high - low) / 2 + half_mm) * np.linspace(-1, 1, SAMPLES)
    style.dress(ax, f"Across, at z = {number(place_mm[2], '.4g')} mm", "x (mm)", "y (mm)")
    _draw_field(check, goal, x, y, np.stack(np.meshgrid(x, y, place_mm[2:]), axis=-1)[:, :, 0], ax)
    ax.plot(*goal.points_mm[:, :2].T, "+", color="#00c2ff", markersize=9)
    ax.set_aspect("equal")
    return ax


def draw_along(check: Check, goal: Focus, ax: Axes) -> Axes:
    """From near the board to beyond the first point, on the line through it."""
    point_mm, half_mm = goal.points_mm[0], _first_spot(check)[1]
    distance_mm, axes = float(np.linalg.norm(point_mm)), axes_of(point_mm)
    nearest_mm = max(0.3 * distance_mm, 1.5 * wavelength_mm(check.centre.frequency_ghz) / axes[2, 2])
    along, across = np.linspace(nearest_mm, 2 * distance_mm, 2 * SAMPLES), half_mm * np.linspace(-1, 1, SAMPLES)
    points_mm = along[:, None] * axes[2] + across[:, None, None] * axes[0]
    points_mm[..., 2] = np.maximum(points_mm[..., 2], 1e-3 * distance_mm)
    style.dress(ax, "Along the axis; + is the point asked for", "From the board's centre (mm)", "Across (mm)")
    _draw_field(check, goal, along, across, points_mm, ax)
    ax.plot(distance_mm, 0, "+", color="#00c2ff", markersize=9)
    return ax


def _first_spot(check: Check) -> tuple[Reals, float]:
    place_mm, far_field = np.array(check.centre.own["foci"][0]["place_mm"]), check.far_field()
    return place_mm, 2.5 * float(
        usual_width_mm(place_mm, wavelength_mm(far_field.frequency_ghz), far_field.extent_mm).max()
    )


def _draw_field(check: Check, goal: Focus, x: Reals, y: Reals, points_mm: Reals, ax: Axes) -> None:
    far_field, (fine_x, fine_y) = check.far_field(), (np.linspace(axis[0], axis[-1], 4 * len(axis)) for axis in (x, y))
    peak = goal.intensity(far_field, _first_spot(check)[0])
    spline = scipy.interpolate.RectBivariateSpline(y, x, goal.intensity(far_field, points_mm) / peak)
    levels_db = decibels(spline(fine_y, fine_x))
    look: style.Look = {"cmap": style.GAIN_COLOURS, "vmin": -RANGE_DB, "vmax": 0, "origin": "lower", "aspect": "auto"}
    image = ax.imshow(levels_db, extent=(x[0], x[-1], y[0], y[-1]), interpolation="bilinear", **look)
    if levels_db.max() > -3:
        ax.contour(fine_x, fine_y, levels_db, [-3], colors="black", linewidths=0.8, linestyles="solid")
    style.colour_bar(ax, image, "Against the spot's peak (dB); line at −3")
