"""How a result shows itself in a notebook. It needs no script, which notebooks strip."""

import io

from ragen.antenna import Antenna
from ragen.headlines import headlines
from ragen.html import render
from ragen.plots import sheets
from ragen.report.rendering import png_address, verdict
from ragen.summary import summary


def result_html(antenna: Antenna) -> str:
    figures, png = summary(antenna), io.BytesIO()
    sheets.glance_sheet(antenna, png)
    picture = png_address(png.getvalue())
    return render("result.html", figures=figures, verdict=verdict(antenna), rows=headlines(figures), picture=picture)
