"""Charts of the full wave over array theory."""

from dataclasses import replace

import numpy as np

from ragen.common.colours import MUTED, SERIES
from ragen.common.errors import InputError
from ragen.results.antenna import Antenna
from ragen.results.check import Check
from ragen.results.full_wave import FullWaveCheck
from ragen.views.plots.chart import Chart, Line
from ragen.views.plots.charts import CUT, FREQUENCY, GAIN, MOST_PLANES, cut_planes_deg, gain_range, limit_line


def cut_overlays(antenna: Antenna, whole: FullWaveCheck) -> list[Chart]:
    """One for each beam's plane."""
    charts = []
    for phi_deg in cut_planes_deg(whole.check)[:MOST_PLANES]:
        full, theory = whole.check.cut(phi_deg), antenna.main.check.cut(phi_deg)
        lines = (
            Line("full wave", full.theta_deg, full.co_dbi, SERIES[0]),
            Line("array theory", theory.theta_deg, theory.co_dbi, SERIES[1], "dashed"),
            Line("cross-polar, full wave", full.theta_deg, full.cross_dbi, SERIES[0], "dotted", width=1.1),
        )
        title = f"The cut at φ = {phi_deg:g}°, {full.frequency_ghz:g} GHz"
        charts.append(Chart(title, CUT, GAIN, lines, (-90, 90), gain_range(whole.check)))
    return charts


def band_overlays(antenna: Antenna, whole: FullWaveCheck) -> list[Chart]:
    """The weakest beam, S11, the side lobes and the power, against frequency."""
    models: list[tuple[Line, Check]] = [
        (Line("full wave", np.empty(0), np.empty(0), SERIES[0], dots=True), whole.check),
        (Line("array theory", np.empty(0), np.empty(0), SERIES[1], "dashed", dots=True), antenna.main.check),
    ]
    if whole.tuning and whole.tuning.improved:
        models.append((replace(models[0][0], label="full wave, before tuning", colour=MUTED), whole.tuning.before))
    gains = [replace(line, x=check.light.frequencies_ghz, y=check.gains_dbi.min(axis=1)) for line, check in models]
    if whole.check.s11 is not None:
        gains.insert(1, replace(gains[0], label="realized", y=whole.check.realized_dbi.min(axis=1), colour=SERIES[2]))
    lobes = [
        replace(line, x=check.light.frequencies_ghz, y=np.array([at.sidelobe_db for at in check.band], float))
        for line, check in models
    ]
    shares = {"lost": "lost_percent", "surface waves": "surface_wave_percent", "past the board": "spilled_percent"}
    if whole.bodies:
        del shares["surface waves"]
    powers = tuple(
        Line(
            name,
            whole.check.light.frequencies_ghz,
            np.array([getattr(at, key) for at in whole.powers]),
            colour,
            dots=True,
        )
        for (name, key), colour in zip(shares.items(), SERIES[2:], strict=False)
    )
    needs, most = antenna.design.requirements, max(float(line.y.max()) for line in powers)
    least_dbi = needs.min_realized_gain_dbi if needs.min_gain_dbi is None else needs.min_gain_dbi
    return [
        Chart("The weakest beam", FREQUENCY, GAIN, (*gains, *limit_line(whole.check, least_dbi))),
        *([] if whole.check.s11 is None else [s11_chart(antenna, whole)]),
        Chart(
            "Side lobes",
            FREQUENCY,
            "Against the strongest beam (dB)",
            (*lobes, *limit_line(whole.check, needs.max_sidelobe_db)),
        ),
        Chart("Power that is not radiated", FREQUENCY, "Of the feed's (%)", powers, y_range=(0, 1.1 * most + 0.1)),
    ]


def s11_chart(antenna: Antenna, whole: FullWaveCheck) -> Chart:
    check = whole.check
    if check.s11_db is None:
        raise InputError("That picture needs the horn in the full wave, which this design leaves out.")
    lines = [Line("full wave", check.light.frequencies_ghz, check.s11_db, SERIES[0], dots=True)]
    if whole.tuning and whole.tuning.improved and whole.tuning.before.s11_db is not None:
        lines.append(replace(lines[0], label="before tuning", y=whole.tuning.before.s11_db, colour=MUTED))
    lines += limit_line(check, antenna.design.requirements.max_s11_db)
    lowest_db = min(float(line.y.min()) for line in lines)
    return Chart("Reflection at the horn's port", FREQUENCY, "S11 (dB)", tuple(lines), y_range=(lowest_db - 2, 0))
