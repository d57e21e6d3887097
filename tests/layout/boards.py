"""Layouts with no symmetry, made without a solver."""

import shapely
from shapely.affinity import translate

from ragen.design.loading import from_keys
from ragen.elements import KINDS
from ragen.layout.layout import lay_out

EVERY_KIND = sorted(KINDS)
LAMINATE = {"material": "RO4003C", "thickness_mm": 1.524}
AIR = {"material": "air", "thickness_mm": 2.0}
ODD_NAME = 'آنتن "دو پرتو"\n*%<b>(é)\\\r\n  0\nEOF'


def lopsided(size_mm):
    """A plate with round and square holes, an island in one of them, and a triangle beside it."""
    plate = shapely.box(-0.5, -0.4, 0.25, 0.5) - shapely.box(-0.4, 0.05, 0.0, 0.4)
    plate -= shapely.Point(-0.3, -0.2).buffer(0.11) | shapely.Point(0.05, -0.13).buffer(0.09)
    pieces = [plate, shapely.box(-0.3, 0.15, -0.12, 0.3), shapely.Polygon([(0.33, -0.45), (0.5, -0.4), (0.35, 0.1)])]
    return [shapely.transform(piece, lambda points: points * size_mm) for piece in pieces]


def design_of(kind="hex-rings", **keys):
    element = {"kind": kind, **({"function": lopsided, "size_range_mm": [5, 11]} if kind == "custom" else {})}
    aperture = {"shape": "ellipse", "size_mm": [76, 50], "period_mm": 12}
    return from_keys(
        {"name": "ramp", "frequency_ghz": 9, "aperture": aperture, "layer": [LAMINATE, AIR], "element": element} | keys
    )


def ramp(design):
    """The design laid out with sizes that rise along x, and faster along y."""
    x, y = design.aperture.centres_mm().T
    smallest, largest = design.size_range_mm
    slope = x + 2.3 * y - (x + 2.3 * y).min()
    return lay_out(design, (smallest + (largest - smallest) * slope / (slope.max() or 1)).round(3)[:, None])


def ramp_of(kind="hex-rings", **keys):
    return ramp(design_of(kind, **keys))


def rectangle(x_mm, y_mm, period_mm=12):
    return {"shape": "rectangle", "size_mm": [x_mm, y_mm], "period_mm": period_mm}


def elements_of(layout):
    """Each cell's copper, drawn anew from the design and the sizes."""
    design = layout.design
    cells = zip(layout.sizes_mm, design.aperture.centres_mm(), strict=True)
    return [translate(design.element.copper(size), *centre) for size, centre in cells]


def copper_of(layout):
    return shapely.union_all(elements_of(layout))


def assert_same_area(found, expected, within_mm=0.001):
    """Each lies within the tolerance of the other, and they have the same pieces and holes."""
    assert expected.buffer(within_mm, join_style="mitre").contains(found)
    assert found.buffer(within_mm, join_style="mitre").contains(expected)
    assert _topology(found) == _topology(expected)


def _topology(area):
    return sorted(shapely.get_num_interior_rings(shapely.get_parts(area)).tolist())
