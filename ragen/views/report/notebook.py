"""How a result shows itself in a notebook. It needs no script, which notebooks strip."""

import io

from ragen.common.html import render
from ragen.results.antenna import Antenna
from ragen.results.summary import summary
from ragen.results.words import headlines
from ragen.views.plots import sheets
from ragen.views.report.rendering import png_address, verdict


def result_html(antenna: Antenna) -> str:
    figures, png = summary(antenna), io.BytesIO()
    sheets.glance_sheet(antenna, png)
    picture = png_address(png.getvalue())
    return render("result.html", figures=figures, verdict=verdict(antenna), rows=headlines(figures), picture=picture)
