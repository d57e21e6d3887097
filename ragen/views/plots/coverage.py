"""A shaped beam: its contours over the coverage, and a cut beside its profile."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ragen.common import colours
from ragen.common.typography import number
from ragen.common.units import decibels
from ragen.radiation.directions import heading
from ragen.results.check import Check
from ragen.synthesis.coverage import Coverage
from ragen.views.plots import style
from ragen.views.plots.chart import Chart, Line
from ragen.views.plots.levels import Level
from ragen.views.plots.sky import TAG, U_LABEL, V_LABEL, draw_gain

OUTLINE, QUIET = "#00c2ff", "#7dff9b"
BELOW_DB = np.array([10, 3, 0])  # contours under the lowest gain


def draw_coverage(check: Check, coverage: Coverage, ax: Axes) -> Axes:
    far_field, level, figures = check.far_field(), Level.of(check), check.centre.own["coverage"]
    near = coverage.widened(2.5 * far_field.lobe_width)
    if coverage.quiet is not None:
        near = near.union(coverage.quiet.intersection(near.buffer(0.3)))
    low, high = np.reshape(near.bounds, (2, 2)).clip(-1, 1)
    u, v = ((low + high)[:, None] + max(high - low) * np.linspace(-1, 1, 281)) / 2
    gain_dbi = decibels(far_field.gain_map(u, v, co_polar=True))
    style.dress(ax, f"The coverage at {far_field.frequency_ghz:g} GHz", U_LABEL, V_LABEL)
    image = draw_gain(check, u, v, gain_dbi, ax)
    above_db = np.arange(3, figures["highest_gain_dbi"] - figures["lowest_gain_dbi"], 3)
    contours_db = figures["lowest_gain_dbi"] + level.offset_db + np.r_[-BELOW_DB, above_db]
    inks = [colours.INK if each > image.get_clim()[1] - 9 else "white" for each in contours_db]
    contours = ax.contour(
        u, v, gain_dbi + level.offset_db, contours_db, colors=inks, linewidths=0.7, linestyles="solid"
    )
    ax.clabel(contours, fmt=lambda value: number(value, ".1f"), fontsize=8)
    key = []
    for name, region, colour in (("coverage", coverage.region, OUTLINE), ("quiet", coverage.quiet, QUIET)):
        if region is not None:
            look: style.Look = {"color": colour, "linewidth": 1.8}
            if not region.area:
                look |= {"linestyle": "", "marker": ".", "markersize": 3}
            for line in shapely.get_rings(shapely.get_parts(region)) if region.area else [region]:
                ax.plot(*shapely.get_coordinates(line).T, **look)
            key.append(Line2D([], [], label=name, **look))
    ax.legend(handles=key, loc="lower left", fontsize=9, framealpha=TAG["alpha"], edgecolor="none")
    ax.set(xlim=u[[0, -1]], ylim=v[[0, -1]], aspect="equal")
    style.colour_bar(ax, image, f"{level.name}, co-polar ({level.unit})")
    return ax


def profile_charts(check: Check, coverage: Coverage) -> list[Chart]:
    """Two cuts at right angles through the coverage, with the shape at the level of its lowest gain."""
    far_field, charts, level = check.far_field(), [], Level.of(check)
    held, shape_db = coverage.held(far_field.lobe_width / 4)
    floor_db = 0 if coverage.limits else float((held.gains_dbi(far_field, co_polar=True) - shape_db).min())
    depths = shapely.distance(coverage.region.boundary, shapely.points(held.uv)) if coverage.region.area else 0
    middle = held.uv[(0.1 * np.hypot(*(held.uv - check.goal.beams_uv[0]).T) - depths).argmin()]
    ways = (
        np.eye(2) if coverage.upwards is None else np.array([heading(check.planes_deg[0] + turn) for turn in (0, 90)])
    )
    for way in ways:
        reach = np.array([(held.uv @ way).min(), (held.uv @ way).max()]) + 3 * far_field.lobe_width.max() * np.array(
            [-1, 1]
        )
        along = np.linspace(max(reach[0], -1), min(reach[1], 1), 301)
        uv = middle + np.outer(along - middle @ way, way)
        nearest, apart = shapely.STRtree(shapely.points(held.uv)).query_nearest(
            shapely.points(uv), return_distance=True, all_matches=False
        )
        inside = shapely.intersects_xy(coverage.region, uv) | (apart < far_field.lobe_width.min() / 8)
        asked_db = shape_db[nearest[1]] if coverage.upwards is None else coverage.cosecant_db(uv)
        lines = (
            Line("co-polar", along, decibels(far_field.gain(uv, co_polar=True)), colours.SERIES[0]),
            Line(
                "lower limit" if coverage.limits else "profile",
                along,
                np.where(inside, floor_db + asked_db, np.nan),
                colours.SERIES[1],
                "dashed",
            ),
        )
        name = {(1, 0): "u", (0, 1): "v"}.get(
            tuple(way.round(9)), f"sin θ, towards φ = {np.degrees(np.arctan2(*way[::-1])) % 360:.0f}°"
        )
        limits = check.centre.held_dbi[0] - 20, check.centre.gains_dbi[0] + 2
        title = f"Through ({number(middle[0], '.2f')}, {number(middle[1], '.2f')})"
        charts.append(level.shown(Chart(title, name, "Gain (dBi)", lines, y_range=limits)))
    return charts
