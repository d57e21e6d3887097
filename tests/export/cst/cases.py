"""Designs that between them reach every part of the macros. Their sizes are a ramp, which no mirror or turn keeps."""

import math
from functools import cached_property

import numpy as np
import shapely
from shapely import affinity

from ragen.design.parts import cst_of, state_axes
from ragen.export.cst import plan_of, write_cst
from ragen.feed.horn import feed_horn
from ragen.feed.source import feed_source
from ragen.layout.layout import lay_out
from ragen.model.antenna import antenna_model
from ragen.model.cell import cell_model
from tests.export.cst.replay import Model


def turning_hook(size_mm):
    """Not linear in its size, and without any symmetry."""
    hook = shapely.box(-size_mm / 2, -0.4, size_mm / 2, 0.4) | shapely.box(0.5, 0, 1.2, math.sqrt(size_mm))
    return affinity.rotate(hook, 12 * size_mm, origin=(0, 0))


def opening_patch(size_mm):
    """Has a kink at 5.03 mm, and gains a hole at 6.51 mm."""
    patch = shapely.box(-size_mm / 2, -2, size_mm / 2, min(size_mm, 5.03) / 2)
    return patch - shapely.box(0, 0, size_mm - 6, 1) if size_mm > 6.51 else patch


def custom(function):
    return {"kind": "custom", "function": function, "size_range_mm": [4, 8]}


SMALL = {"diameter_mm": 60}
OBLONG = {"shape": "rectangle", "diameter_mm": None, "size_mm": [60, 36]}
HIGH = {"f_over_d": 2}
CHANGES = {
    "paper": {},
    "offset": {
        "aperture": {**OBLONG, "shape": "ellipse"},
        "feed": {"f_over_d": None, "position_mm": [-40, 25, 110], "aim_mm": [6, -3], "polarization": "x"},
        "element": {"kind": "ring", "copper_um": 35},
        "layer": [
            {"material": "RO4003C", "thickness_mm": 0.508},
            {"permittivity": 1.07, "loss_tangent": 0.001, "thickness_mm": 2},
            {"material": "RO4003C", "thickness_mm": 0.813},
        ],
        "fabrication": {"etch_compensation_um": 20},
        "cst": {"sweep_theta_deg": [0, 20, 40], "sweep_phi_deg": [0, 45, 90], "sweep_points": 11},
    },
    "imported": {
        "aperture": SMALL,
        "feed": {"f_over_d": None, "position_mm": [30, -50, 100]},
        "cst": {"dxf_above": 0, "solver": "time"},
    },
    "source": {
        "aperture": OBLONG,
        "feed": {"f_over_d": None, "position_mm": [20, -45, 90], "q": None, "q_e": 4, "q_h": 7},
        "element": {"kind": "square-ring-patch", "copper_um": 0},
        "band_points": 3,
        "cst": {"feed": "source"},
    },
    "bare": {
        "aperture": OBLONG,
        "band_ghz": None,
        "rim": {"height_mm": 0},
        "element": {"kind": "cross"},
        "cst": {"feed": "none"},
    },
    "hook": {"aperture": SMALL, "feed": HIGH, "element": custom(turning_hook)},
    "opening": {"aperture": SMALL, "feed": HIGH, "element": custom(opening_patch)},
}


def ramp(design):
    count, axes = len(design.aperture.centres_mm()), state_axes(design)
    ramps = [np.roll(np.linspace(axis.low, axis.high, count), 5 * place) for place, axis in enumerate(axes)]
    return np.column_stack(ramps).round(4)


def rings(design):
    """Sizes that follow the radius, and so have both mirrors."""
    radii_mm, (low, high) = np.hypot(*design.aperture.centres_mm().T), design.size_range_mm
    return (low + (high - low) * radii_mm / radii_mm.max())[:, None].round(4)


class Case:
    def __init__(self, design, folder, basic=None, states=ramp):
        self.design, self.folder, self.basic = design, folder, basic
        self.layout = lay_out(design, states(design))
        self.source = feed_source(design)
        self.horn = None if design.feed.is_plane_wave else feed_horn(design, self.source.pattern)
        model = antenna_model(design, self.layout, self.source, self.horn)
        self.plan = plan_of(model, cst_of(design))
        write_cst(model, cell_model(self.layout, state_axes(design)), cst_of(design), folder)

    def macro(self, name):
        return (self.folder / f"{name}.mcr").read_text(encoding="ascii")

    @cached_property
    def histories(self):
        return {name: self.basic.run(self.macro(name)) for name in ("antenna", "cell")}

    @cached_property
    def antenna(self):
        return Model(self.basic.run(self.macro("antenna")), self.folder)

    def cell(self, **parameters):
        return Model(self.histories["cell"], self.folder, **parameters)
