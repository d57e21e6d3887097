"""Our masks as other people's programs see them, in millimetres."""

import re
import shutil
import subprocess
import warnings

import gerbonara
import klayout.db as db
import numpy as np
import pytest
import shapely
from PIL import Image


def klayout_area(path, layer):
    """A DXF layer by its name, or a GDSII layer by its number, merged."""
    options, layout = db.LoadLayoutOptions(), db.Layout()
    options.dxf_unit, options.dxf_dbu = 1000, 0.01
    layout.read(str(path), options)
    index = layout.find_layer(layer) if isinstance(layer, str) else layout.find_layer(layer, 0)
    if index is None:
        return shapely.Polygon()

    def points(vertices):
        return np.array([(point.x, point.y) for point in vertices]) * layout.dbu / 1000

    return shapely.MultiPolygon(
        [
            (points(piece.each_point_hull()), [points(piece.each_point_hole(hole)) for hole in range(piece.holes())])
            for piece in db.Region(layout.top_cell().begin_shapes_rec(index)).merged().each()
        ]
    )


def gerber_objects(path):
    """By gerbonara, which must find nothing to warn of."""
    kind = gerbonara.ExcellonFile if path.suffix == ".drl" else gerbonara.GerberFile
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*G90 header statement found after end of header")  # where KiCad has it too
        return kind.open(path).objects


def gerber_area(path):
    return shapely.union_all([shapely.Polygon(region.outline) for region in gerber_objects(path)], grid_size=1e-7)


def run(program, *arguments):
    """The program's output. It must have no complaint."""
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, encoding="utf-8", check=True)
    # gerbv 2.9 does not know X2's attributes, says so, and reads on.
    assert [line for line in done.stderr.splitlines() if line and not re.search("extension found %T[FA]%", line)] == []
    return done.stdout


def gerbv_picture(path, half_mm, pixel_mm):
    """True where gerbv draws, in a square about the origin."""
    picture, inches = path.with_name(f"{path.name}.png"), half_mm / 25.4
    window = f"--origin={-inches:g}x{-inches:g}", f"--window_inch={2 * inches:g}x{2 * inches:g}"
    colours = "--background=#FFFFFF", "--foreground=#000000FF"
    run("gerbv", "--export=png", f"--dpi={25.4 / pixel_mm:g}", "--border=0", *window, *colours, "-o", picture, path)
    return is_dark(picture)


def is_dark(picture):
    with Image.open(picture) as image:
        return np.asarray(image.convert("L")) < 128


def assert_within_a_pixel(dark, top_left_mm, pixel_mm, area, window):
    """Inside the window, each pixel that lies more than a pixel from the area's edge has the right colour."""
    x, y = ((np.arange(count) + 0.5) * pixel_mm for count in dark.shape[::-1])
    x, y = np.meshgrid(top_left_mm[0] + x, top_left_mm[1] - y)
    inside = shapely.contains_xy(area, x, y)
    wrong = (dark != inside) & shapely.contains_xy(window, x, y)
    assert (dark & inside).sum() > 100
    edge = area.boundary
    shapely.prepare(edge)
    assert shapely.dwithin(edge, shapely.points(x[wrong], y[wrong]), pixel_mm).all()
