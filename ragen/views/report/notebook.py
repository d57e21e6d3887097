"""How a result shows itself in a notebook. It needs no script, which notebooks strip."""

import io

from ragen.common.html import render
from ragen.results.antenna import Antenna
from ragen.results.comparison import marks_note, other_rows, side_by_side
from ragen.results.summary import summary
from ragen.results.words import headlines
from ragen.views.plots import sheets
from ragen.views.report.rendering import png_address, verdict


def result_html(antenna: Antenna) -> str:
    figures, png = summary(antenna), io.BytesIO()
    sheets.glance_sheet(antenna, png)
    picture = png_address(png.getvalue())
    rows = headlines(figures) if "channels" in figures else []
    for own in figures.get("channels", [figures]):
        rows += [("Channel", own["name"])] * ("channels" in figures)
        if "full_wave" in own:
            both = side_by_side(own)
            rows += [(name, f"{whole} by full wave; {theory} by array theory") for name, theory, whole in both]
            rows += [("", note) for note in [marks_note(both)] if note]
        rows += other_rows(own)
    return render("result.html", figures=figures, verdict=verdict(antenna), rows=rows, picture=picture)
