"""Layouts with no symmetry, made without a solver."""

import numpy as np
import shapely
from shapely.affinity import rotate, scale, translate

from ragen.design.loading import from_keys
from ragen.design.parts import state_axes
from ragen.elements import KINDS
from ragen.elements.base import state_names
from ragen.geometry.shapes import StateAxis
from ragen.layout.layout import lay_out

EVERY_KIND = sorted(KINDS)
LAMINATE = {"material": "RO4003C", "thickness_mm": 1.524}
AIR = {"material": "air", "thickness_mm": 2.0}
FOAM = {"permittivity": 1.07, "thickness_mm": 3.0}
TURNING = {"feed": {"polarization": "rhcp"}}
ODD_NAME = 'آنتن "دو پرتو"\n*%<b>(é)\\\r\n  0\nEOF'


def lopsided(size_mm):
    """A plate with round and square holes, an island in one of them, and a triangle beside it."""
    plate = shapely.box(-0.5, -0.4, 0.25, 0.5) - shapely.box(-0.4, 0.05, 0.0, 0.4)
    plate -= shapely.Point(-0.3, -0.2).buffer(0.11) | shapely.Point(0.05, -0.13).buffer(0.09)
    pieces = [plate, shapely.box(-0.3, 0.15, -0.12, 0.3), shapely.Polygon([(0.33, -0.45), (0.5, -0.4), (0.35, 0.1)])]
    return [shapely.transform(piece, lambda points: points * size_mm) for piece in pieces]


def three_deep(size_mm):
    """Unlike on each layer, and none its own mirror image. The lowest reaches farthest."""
    hook = shapely.Polygon([(-0.5, -0.45), (0.48, -0.5), (0.5, 0.5), (0.2, 0.5), (0.2, -0.1), (-0.5, -0.1)])
    flag = shapely.Polygon([(-0.4, -0.3), (0.4, -0.1), (-0.2, 0.45)])
    return {
        1: lopsided(0.8 * size_mm),
        2: scale(flag, size_mm, size_mm, origin=(0, 0)),
        3: scale(hook, size_mm, size_mm, origin=(0, 0)),
    }


def on_layers(*layers):
    """The keys of an element with the lowest of `three_deep`'s shapes on these layers."""

    def function(size_mm):
        return dict(zip(layers, list(three_deep(size_mm).values())[-len(layers) :], strict=True))

    return {"kind": "custom", "function": function, "size_range_mm": [6, 9.5]}


def polygon(scale=1, **keys):
    """With a bay, no symmetry, and the origin far from its middle."""
    corners = np.array([[-20, -14], [62, -22], [75, 50], [44, 58], [38, 18], [14, 20], [6, 52], [-26, 38]])
    return {"shape": "polygon", "outline_mm": (scale * corners).tolist(), "period_mm": 12} | keys


def design_of(kind="hex-rings", **keys):
    element = {"kind": kind, **({"function": lopsided, "size_range_mm": [5, 11]} if kind == "custom" else {})}
    aperture = {"shape": "ellipse", "size_mm": [76, 50], "period_mm": 12}
    return from_keys(
        {"name": "ramp", "frequency_ghz": 9, "aperture": aperture, "layer": [LAMINATE, AIR], "element": element} | keys
    )


def ramp(design):
    """The design laid out with sizes that rise along x, and faster along y. The other numbers slope other ways."""
    states = []
    for axis, gradient in zip(state_axes(design), [(1, 2.3), (-1.7, 1), (1, -0.4)], strict=False):
        slope = design.aperture.centres_mm() @ gradient
        states.append(axis.low + (axis.high - axis.low) * (slope - slope.min()) / (np.ptp(slope) or 1))
    return lay_out(design, np.column_stack(states).round(3))


def scattered(design):
    """The design laid out with states at random."""
    low, high = np.transpose([(axis.low, axis.high) for axis in state_axes(design)])
    return lay_out(design, np.random.default_rng(1).uniform(low, high, (len(design.aperture.centres_mm()), len(low))))


def ramp_of(kind="hex-rings", **keys):
    return ramp(design_of(kind, **keys))


def sizes_within(low_mm, high_mm):
    return (StateAxis("size_mm", low_mm, high_mm),)


def rectangle(x_mm, y_mm, period_mm=12):
    return {"shape": "rectangle", "size_mm": [x_mm, y_mm], "period_mm": period_mm}


def elements_of(layout, layer=None):
    """Each cell's copper on that layer, or else the highest: drawn anew from the design, and turned by shapely."""
    design, found = layout.design, []
    for state, centre in zip(layout.states, design.aperture.centres_mm(), strict=True):
        named = dict(zip(state_names(design.element), state, strict=True))
        upright = design.element.copper(named["size_mm"], named.get("size2_mm"), 0, layer)
        found.append(translate(rotate(upright, named.get("rotation_deg", 0), origin=(0, 0)), *centre))
    return found


def copper_of(layout, layer=None):
    return shapely.union_all(elements_of(layout, layer))


def assert_same_area(found, expected, within_mm=0.001):
    """Each lies within the tolerance of the other, and they have the same pieces and holes."""
    assert expected.buffer(within_mm, join_style="mitre").contains(found)
    assert found.buffer(within_mm, join_style="mitre").contains(expected)
    assert _topology(found) == _topology(expected)


def _topology(area):
    return sorted(shapely.get_num_interior_rings(shapely.get_parts(area)).tolist())
