"""Charts of a simulated or measured far field over ours."""

import numpy as np

from ragen.common.colours import SERIES
from ragen.common.units import Reals
from ragen.results.overlay.overlay import Overlay
from ragen.results.overlay.summary import MODELS, QUANTITIES
from ragen.views.plots.chart import Chart, Line
from ragen.views.plots.charts import CUT, FREQUENCY

RANGE_DB = 50
FEW_SAMPLES = 75  # are shown one by one


def compared_cuts(overlay: Overlay) -> list[Chart]:
    """In the file's own planes, so that none of its levels is interpolated."""
    top_db = max(float(np.nanmax(level_db)) for cut in overlay.cuts for _, level_db in cut.lines.values())
    high_db = 5 * float(np.ceil((top_db + 0.5) / 5))
    charts = []
    for cut in overlay.cuts:
        lines = tuple(_line(overlay, name, *each) for name, each in reversed(cut.lines.items()))
        axes = " of the model's axes" * (overlay.axes == "model")
        title = f"The cut at φ = {cut.phi_deg:g}°{axes}, {overlay.main.frequency_ghz:g} GHz"
        ends_deg = float(lines[-1].x.min()) - 0.5, float(lines[-1].x.max()) + 0.5
        charts.append(Chart(title, CUT, _label(overlay), lines, ends_deg, (high_db - RANGE_DB, high_db)))
    return charts


def compared_band(overlay: Overlay) -> list[Chart]:
    """The weakest beam, where the file has true levels at several frequencies."""
    band = [at for at in overlay.band if any(at.file.beams)]
    if len(band) < 2 or overlay.quantity == "relative":
        return []
    frequencies_ghz = np.array([at.frequency_ghz for at in band])
    series = {name: [at.models[name].figures for at in band] for name in band[0].models} | {
        "file": [at.file for at in band]
    }
    lines = (
        _line(overlay, name, frequencies_ghz, np.array([min(p.level_db for p in at.beams if p) for at in figures]))
        for name, figures in series.items()
    )
    return [Chart("The weakest beam", FREQUENCY, _label(overlay), tuple(lines))]


def _line(overlay: Overlay, name: str, x: Reals, y: Reals) -> Line:
    dots = len(x) <= FEW_SAMPLES
    if name == "file":
        return Line(overlay.name, x, y, SERIES[2], dots=dots)
    is_theory = name == "array_theory"
    return Line(MODELS[name], x, y, SERIES[is_theory], "dashed" if is_theory else "solid", dots)


def _label(overlay: Overlay) -> str:
    if overlay.quantity == "relative":
        return "Level, with the file's peak at ours (dB)"
    return f"{QUANTITIES[overlay.quantity]} ({'dBsm' if overlay.quantity == 'rcs' else 'dBi'})"
