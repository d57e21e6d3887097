"""The gain over the whole front half-space, and close to the main lobe, in direction cosines."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import Circle

from ragen.common import colours
from ragen.common.typography import number
from ragen.common.units import Reals, decibels
from ragen.radiation.directions import heading, to_uv
from ragen.results.antenna import Antenna
from ragen.results.check import Check
from ragen.views.plots import style
from ragen.views.plots.chart import Range
from ragen.views.plots.levels import Level

U_LABEL, V_LABEL = "u = sin θ cos φ", "v = sin θ sin φ"
TAG = {"boxstyle": "round,pad=0.25", "facecolor": "white", "alpha": 0.92, "linewidth": 0}
MOST_NUMBERED_BEAMS = 16


def peak_dbi(check: Check) -> float:
    """The highest gain in any direction, which may be a lobe that nobody asked for."""
    beam_dbi = float(check.centre.gains_dbi.max())
    return max(beam_dbi + max(check.centre.sidelobe_db or 0, 0), check.ring.highest_dbi if check.ring else beam_dbi)


def gain_limits_dbi(check: Check) -> Range:
    """A larger aperture has lower side lobes, and so gets a longer scale."""
    peak = peak_dbi(check)
    return peak - float(np.clip(peak + 12, 30, 60)), peak


def close_up(check: Check) -> tuple[Reals, float]:
    """The centre in u-v and the half width that show the null with its lobes, or else the strongest beam."""
    at, lobe = check.centre, float(check.far_field().lobe_width.max())
    if at.null_uv is None:
        return at.beams_uv[at.gains_dbi.argmax()], min(2.5 * lobe, 1)
    return at.null_uv, min(float(np.linalg.norm(at.beams_uv - at.null_uv, axis=1).max()) + 1.6 * lobe, 1)


def draw_sky(check: Check, ax: Axes) -> Axes:
    sky, level = check.sky(), Level.of(check)
    ring = ": the main lobe is a ring" if check.ring else ""
    style.dress(ax, f"{level.name} at {sky.frequency_ghz:g} GHz{ring}", U_LABEL, V_LABEL)
    image = draw_gain(check, sky.u, sky.v, sky.total_dbi, ax)
    _draw_graticule(ax)
    _mark_beams(check, ax)
    quarters = [-1, -0.5, 0, 0.5, 1]
    ax.set(xlim=(-1.02, 1.02), ylim=(-1.02, 1.02), xticks=quarters, yticks=quarters, aspect="equal")
    style.colour_bar(ax, image, level.label, ticks=_tens(image.get_clim()))
    return ax


def draw_close_sky(antenna: Antenna, ax: Axes) -> None:
    """In the colours of the whole map, with the line of half power."""
    check = antenna.main.check
    centre, half = close_up(check)
    u, v = centre[:, None] + np.linspace(-half, half, 161)
    gain_dbi = decibels(check.far_field().gain_map(u, v))
    style.dress(ax, "The ring" if check.ring else "Close-up", U_LABEL, V_LABEL)
    draw_gain(check, u, v, gain_dbi, ax)
    ax.contour(u, v, gain_dbi, [gain_dbi.max() - 3], colors=colours.INK, linewidths=0.8, linestyles="solid")
    ax.text(0.03, 0.03, "line: −3 dB", transform=ax.transAxes, color=colours.INK, size=8.5, va="bottom", bbox=TAG)
    ax.set(xlim=u[[0, -1]], ylim=v[[0, -1]], aspect="equal")
    ax.locator_params(nbins=4, steps=[1, 2, 5, 10])


def draw_gain(check: Check, u: Reals, v: Reals, gain_dbi: Reals, ax: Axes) -> AxesImage:
    offset_db = Level.of(check).offset_db
    low, high = np.add(gain_limits_dbi(check), offset_db)
    half_u, half_v = (u[1] - u[0]) / 2, (v[1] - v[0]) / 2
    image = ax.imshow(
        np.maximum(gain_dbi + offset_db, low).astype(np.float32),
        cmap=style.GAIN_COLOURS,
        vmin=low,
        vmax=high,
        origin="lower",
        extent=(u[0] - half_u, u[-1] + half_u, v[0] - half_v, v[-1] + half_v),
        interpolation="bilinear",
        interpolation_stage="data",
    )
    image.set_clip_path(Circle((0, 0), 1, transform=ax.transData))
    return image


def _draw_graticule(ax: Axes) -> None:
    turn, gap = np.exp(1j * np.radians(np.arange(361))), [np.nan * 1j]
    circles = [np.append(np.sin(np.radians(theta)) * turn, gap) for theta in (30, 60)]
    lines = np.concatenate([*circles, [-1, 1], gap, [-1j, 1j]])
    ax.plot(lines.real, lines.imag, color="white", alpha=0.35, linewidth=0.6)
    for theta in (30, 60):
        u, v = to_uv([theta, -45])
        ax.text(u, v, f"θ = {theta}°", color="white", size=8.5, ha="center", va="bottom", rotation=45, alpha=0.9,
                rotation_mode="anchor")  # fmt: skip
    ax.text(0.98, 0.01, "φ = 0°", color="white", size=8.5, ha="right", va="bottom")
    ax.text(0.015, 0.97, "φ = 90°", color="white", size=8.5, va="top")


def _mark_beams(check: Check, ax: Axes) -> None:
    """Labels stand clear of the lobes, so that none hides what it names."""
    at, level = check.centre, Level.of(check)
    lobe = min(float(check.far_field().lobe_width.max()), 0.2)

    def tag(text: str, uv: Reals, away: Reals) -> None:
        away = away / np.hypot(*away) if np.hypot(*away) > 1e-3 else heading(45)
        if abs(away[1]) < 0.5:  # a label is wider than it is tall, and so finds room above or below
            away = np.array([0.5 * away[0], 0.87])
        if np.hypot(*(uv + away * (lobe + 0.1))) > 0.85:
            away = -away
        leader = {"arrowstyle": "-", "color": "white", "linewidth": 0.9, "shrinkA": 0, "shrinkB": 2}
        look: style.Look = {"color": colours.INK, "size": 9.5, "ha": "center", "bbox": TAG, "arrowprops": leader}
        place = uv + away * (lobe + 0.1) + [0.1 * away[0], 0]
        ax.annotate(text, tuple(uv), tuple(place), va="bottom" if away[1] > 0 else "top", **look)

    if lobe > 0.05:
        ax.plot(*at.beams_uv.T, "o", markersize=2.5, color=colours.INK)
    if check.ring:
        centre = np.zeros(2) if at.null_uv is None else at.null_uv
        arm = complex(*(at.beams_uv[0] - centre)) * np.exp(0.25j * np.pi * (at.null_uv is not None))
        away = np.array([arm.real, arm.imag])
        low, high = check.ring.lowest_dbi + level.offset_db, check.ring.highest_dbi + level.offset_db
        tag(f"ring\n{low:.1f} to {high:.1f} {level.unit}", centre + away, away)
    elif len(at.beams_uv) <= MOST_NUMBERED_BEAMS:
        middle = at.beams_uv.mean(axis=0)
        for count, (uv, gain_dbi) in enumerate(zip(at.beams_uv, at.gains_dbi, strict=True), 1):
            tag(
                f"{count}: " * (len(at.beams_uv) > 1) + f"{number(gain_dbi + level.offset_db, '.1f')} {level.unit}",
                uv,
                uv - middle,
            )
    if check.rcs_over_gain_db is not None:
        mirror_uv = check.light.source.axes[2, :2]
        for uv, marker, name in ((-mirror_uv, "^", "source"), (mirror_uv, "o", "mirror"))[: 1 + mirror_uv.any()]:
            ax.plot(*uv, marker, markerfacecolor="none", color="white", markersize=7)
            ax.annotate(
                name, tuple(uv), (0, -8), textcoords="offset points", color="white", size=8.5, ha="center", va="top"
            )
    if nulls_deg := check.goal.beam.nulls_deg:
        ax.plot(*to_uv(nulls_deg).T, "x", color="white", markersize=6)
        ax.text(-0.99, -0.99, "× null asked for", color=colours.MUTED, size=8.5)


def _tens(limits: Range) -> Reals:
    return np.arange(np.ceil(limits[0] / 10), limits[1] / 10) * 10 + 0.0
