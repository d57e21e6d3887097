"""The antenna's line charts: cuts, figures over the band, the element's curves and the Monte Carlo run."""

from dataclasses import replace

import numpy as np

from ragen.common.colours import ALARM, MUTED, SERIES
from ragen.common.units import Reals, decibels
from ragen.design.polarization import ORTHOGONAL
from ragen.radiation.directions import great_circle, heading
from ragen.results.antenna import Antenna
from ragen.results.check import Check
from ragen.results.tolerances import ToleranceStudy
from ragen.views.plots.chart import Chart, Line, Range
from ragen.views.plots.curves import curve_charts
from ragen.views.plots.levels import Level
from ragen.views.plots.sky import close_up, gain_limits_dbi

MOST_PLANES = 4
PRINCIPAL_PLANES = {0.0: ", E-plane", 90.0: ", H-plane"}  # by the angle from the polarization
CUT = "θ, negative towards φ + 180° (°)"
AXES = {"size_mm": "Size (mm)", "size2_mm": "Second size (mm)", "rotation_deg": "Rotation (°)"}
FREQUENCY, GAIN = "Frequency (GHz)", "Gain (dBi)"


def cuts_chart(antenna: Antenna) -> Chart:
    """From horizon to horizon, through the axis and each beam."""
    check, lines = antenna.main.check, []
    own = check.light.source.polarization
    other = ORTHOGONAL[own.name].upper() if own.is_circular else "cross-polar"
    planes, limits = cut_planes_deg(check), gain_range(check)
    for phi, colour in zip(planes[:MOST_PLANES], SERIES, strict=False):
        cut = check.cut(phi)
        width = 1.6 if len(cut.theta_deg) < 1000 and len(planes) < 3 else 1.0
        name = f"φ = {phi:g}°" + (
            f", {own.name.upper()}" if own.is_circular else PRINCIPAL_PLANES.get((phi - own.plane_deg) % 180, "")
        )
        lines.append(Line(name, cut.theta_deg, cut.co_dbi, colour, width=width))
        unseen = float(cut.cross_dbi.max()) < limits[0] and len(planes) < 3
        lines.append(
            Line(
                other + ", below the scale" * unseen,
                cut.theta_deg,
                cut.cross_dbi,
                colour,
                "dotted",
                width=0.75 * width,
            )
        )
    title = "Cuts through the axis" + f" ({MOST_PLANES} of {len(planes)} planes)" * (len(planes) > MOST_PLANES)
    return Level.of(check).shown(Chart(title, CUT, GAIN, tuple(lines), (-90, 90), limits))


def close_cuts_chart(antenna: Antenna) -> Chart:
    """Two cuts at right angles, through the strongest beam or through the middle of a ring."""
    check, at = antenna.main.check, antenna.main.check.centre
    beam = 0 if check.ring else int(at.gains_dbi.argmax())
    if check.ring and at.null_uv is not None:
        title, origin, name = "Two lobes in every cut", at.null_uv, "the null"
    else:
        origin, name = at.beams_uv[beam], f"beam {beam + 1}" if len(at.beams_uv) > 1 else "the beam"
        title = f"Through {name}"
    half_deg, plane = min(1.25 * float(np.degrees(close_up(check)[1])), 60), _bearing_deg(check, beam)
    angles_deg = np.linspace(-half_deg, half_deg, 241)
    lines = (
        Line(f"along φ = {plane:g}°", angles_deg, _arc_dbi(check, origin, plane, angles_deg), SERIES[0]),
        Line("across it", angles_deg, _arc_dbi(check, origin, plane + 90, angles_deg), SERIES[1], "dashed"),
    )
    return Level.of(check).shown(
        Chart(title, f"Angle from {name} (°)", GAIN, lines, (-half_deg, half_deg), gain_range(check, 40))
    )


def band_cuts_chart(antenna: Antenna) -> Chart:
    """The first beam's plane at both ends of the band and at the design frequency."""
    check = antenna.main.check
    plane, lobe_deg = _bearing_deg(check, 0), float(np.degrees(check.far_field().lobe_width.max()))
    places_deg = np.degrees(np.arcsin(np.clip([at.beams_uv[0] @ heading(plane) for at in check.band], -1, 1)))
    low, high = max(places_deg.min() - 10 * lobe_deg, -90), min(places_deg.max() + 10 * lobe_deg, 90)
    lines = []
    for index, colour in zip(_shown_frequencies(check), SERIES, strict=False):
        cut = check.cut(plane, index)
        near = (cut.theta_deg >= low) & (cut.theta_deg <= high)
        lines.append(Line(f"{cut.frequency_ghz:g} GHz", cut.theta_deg[near], cut.total_dbi[near], colour))
    limits = gain_range(check, 45)[0], max(float(line.y.max()) for line in lines) + 1
    return Level.of(check).shown(Chart(f"The cut at φ = {plane:g}°", "θ (°)", GAIN, tuple(lines), (low, high), limits))


def gain_chart(antenna: Antenna) -> Chart:
    check, bandwidth = antenna.main.check, antenna.main.check.bandwidth
    lines = _of_each_beam(check, check.gains_dbi, "weakest", "strongest")
    required = antenna.design.requirements
    least_dbi = None if required.min_rcs_dbsm is None else required.min_rcs_dbsm - Level.of(check).offset_db
    lines += limit_line(check, required.min_gain_dbi) + limit_line(check, least_dbi)
    levels = np.concatenate([line.y for line in lines])
    limits = float(levels.min()) - 1, float(levels.max()) + 0.5
    if bandwidth is None:
        return Level.of(check).shown(
            Chart(f"Only {check.centre.frequency_ghz:g} GHz was analysed", FREQUENCY, GAIN, lines, y_range=limits)
        )
    whose = " of the weakest" * (check.gains_dbi.shape[1] > 1)
    name = f"1 dB band{whose}: {'at least ' * bandwidth.at_least}{bandwidth.percent:.1f} %"
    shaded = name, (bandwidth.low_ghz, bandwidth.high_ghz)
    return Level.of(check).shown(Chart("Gain over the band", FREQUENCY, GAIN, lines, y_range=limits, shaded=shaded))


def squint_chart(antenna: Antenna) -> Chart:
    check = antenna.main.check
    lines = _of_each_beam(check, check.strays_deg, "least", "most")
    label = f"From its place at {check.centre.frequency_ghz:g} GHz (°)"
    return Chart("Squint", FREQUENCY, label, lines, y_range=(0, max(1.1 * check.strays_deg.max(), 0.1)))


def axial_ratio_chart(antenna: Antenna) -> Chart:
    check = antenna.main.check
    lines = _of_each_beam(check, check.axial_ratios_db, "least", "most")
    lines += limit_line(check, antenna.design.requirements.max_axial_ratio_db)
    title = f"Axial ratio of the {check.light.source.polarization.name.upper()} beam"
    return Chart(
        title, FREQUENCY, "At its peak (dB)", lines, y_range=(0, max(3.2, *(1.1 * line.y.max() for line in lines)))
    )


def levels_chart(antenna: Antenna) -> Chart:
    """Side lobes, cross-polarization and nulls."""
    check = antenna.main.check
    levels_db: dict[str, list[float | None]] = {
        "side lobes": [at.sidelobe_db for at in check.band],
        "cross-polar": [at.cross_polar_db for at in check.band],
        "null": [at.null_db for at in check.band],
        "shallowest null": [max(at.asked_nulls_db, default=None) for at in check.band],
    }
    lines = tuple(
        Line(name, check.light.frequencies_ghz, np.array(values, float), colour, dots=True)
        for (name, values), colour in zip(levels_db.items(), SERIES, strict=False)
        if any(value is not None for value in values)
    )
    lines += limit_line(check, antenna.design.requirements.max_sidelobe_db)
    chart = Chart("Side lobes and cross-polarization", FREQUENCY, "Against the strongest beam (dB)", lines)
    return replace(chart, y_range=(chart.y_limits[0] - 1, max(chart.y_limits[1], 0)))


def element_charts(antenna: Antenna) -> tuple[Chart, Chart]:
    """Phase and loss along the element's curve: over the band, and at the incidence of the most oblique cell."""
    table, light, curve = antenna.main.table, antenna.main.check.light, antenna.main.curve
    (normal, oblique), curves = antenna.main.charted_incidences_deg.T, {}
    cases = [(index, *normal) for index in _shown_frequencies(antenna.main.check)]
    if len(table.theta_deg) > 1:
        cases.append((light.centre, *oblique))
    for index, theta, phi in cases:
        name = f"{light.frequencies_ghz[index]:g} GHz" + f", θ = {theta:.0f}°" * bool(theta)
        name += f", φ = {phi:.0f}°" * bool(theta and len(table.phi_deg) > 1)
        gamma = table.at(curve.states, index, *np.outer([theta, phi], np.ones(len(curve.states))))
        curves[name] = light.source.co_reflection(gamma)
    first = dict(zip(table.axes, curve.states[0], strict=True))
    values = antenna.main.sizing.states[:, list(first).index(curve.axis.name)]
    used = "used" if curve.axis.is_rotation else "sizes used", (float(values.min()), float(values.max()))
    held = "".join(f", with {name} = {value:.4g}" for name, value in first.items() if name != curve.axis.name)
    phase, loss = (
        replace(chart, x_label=AXES[curve.axis.name] + held, shaded=used)
        for chart in curve_charts(curve.values, curves)
    )
    return phase, loss


def trials_chart(antenna: Antenna, study: ToleranceStudy) -> Chart:
    shares = np.linspace(0, 100, min(len(study.gains_dbi), 401))
    nominal_dbi = np.full(2, antenna.main.check.centre.held_dbi.min())
    lines = (
        Line(f"{len(study.gains_dbi):,} boards", np.percentile(study.gains_dbi, shares), 100 - shares, SERIES[0]),
        Line("as designed", nominal_dbi, np.array([0.0, 100.0]), MUTED, "dashed"),
    )
    return Level.of(antenna.main.check).shown(
        Chart("Monte Carlo", "Gain at the weakest (dBi)", "Boards that reach it (%)", lines, y_range=(0, 102))
    )


def cut_planes_deg(check: Check) -> list[float]:
    """The beams' planes; and the one across, where that meets the main lobe too."""
    planes = [_bearing_deg(check, check.planes_deg.index(plane)) for plane in dict.fromkeys(check.planes_deg)]
    on_axis = np.hypot(*close_up(check)[0]) < check.far_field().lobe_width.min() / 4
    if len(planes) == 1 and on_axis and (check.centre.null_uv is None or check.ring):
        planes.append((planes[0] + 90) % 180)
    return planes


def _bearing_deg(check: Check, beam: int) -> float:
    """Of the two values of φ that name a beam's plane, that which gives the beam a positive θ."""
    plane = check.planes_deg[beam]
    behind = check.centre.beams_uv[beam] @ heading(plane) < -check.far_field().lobe_width.min() / 4
    return plane + 180 * bool(behind)


def _arc_dbi(check: Check, origin_uv: Reals, towards_deg: float, angles_deg: Reals) -> Reals:
    """The gain along the great circle that leaves the origin towards that φ, as far as the horizon."""
    directions = great_circle(origin_uv, towards_deg, np.radians(angles_deg))
    return np.where(directions[:, 2] >= 0, decibels(check.far_field().gain(directions[:, :2])), np.nan)


def gain_range(check: Check, most_db: float = 80) -> Range:
    low, high = gain_limits_dbi(check)
    return max(low - 8, high - most_db), 5 * float(np.ceil((high + 0.5) / 5))


def _shown_frequencies(check: Check) -> list[int]:
    return list(dict.fromkeys([check.light.centre, 0, len(check.band) - 1]))


def _of_each_beam(check: Check, values: Reals, least: str, most: str) -> tuple[Line, ...]:
    """From [frequency, beam]. Of more beams than there are colours, only the extremes."""
    count = values.shape[1]
    noun = (
        "focus"
        if "foci" in check.centre.own
        else "lowest over the coverage"
        if "coverage" in check.centre.own
        else "beam"
    )
    series = {f"{noun} {beam + 1}" if count > 1 else noun: values[:, beam] for beam in range(count)}
    if count > len(SERIES):
        series = {f"{least} of {count} beams": values.min(axis=1), most: values.max(axis=1)}
    # Every other one is dashed, since mirrored beams lie on each other.
    return tuple(
        Line(name, check.light.frequencies_ghz, line, SERIES[index], "dashed" if index % 2 else "solid", dots=True)
        for index, (name, line) in enumerate(series.items())
    )


def limit_line(check: Check, limit: float | None) -> tuple[Line, ...]:
    if limit is None:
        return ()
    frequencies = check.light.frequencies_ghz
    return (Line("required", frequencies, np.full(len(frequencies), limit), ALARM, "dotted", len(frequencies) == 1),)
