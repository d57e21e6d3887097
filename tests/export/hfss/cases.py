"""Designs that between them reach every part of the scripts, laid out without solving."""

from functools import cached_property

from ragen.design.parts import state_axes
from ragen.export.hfss import write_antenna_script, write_cell_script
from ragen.feed.horn import feed_horn
from ragen.feed.source import feed_source
from ragen.model.antenna import antenna_model
from ragen.model.cell import cell_model
from tests.export.cst.cases import custom, opening_patch, turning_hook
from tests.export.hfss.calls import run
from tests.export.hfss.replay import Model
from tests.layout.boards import AIR, LAMINATE, TURNING, design_of, polygon, ramp, three_deep

SMALL = {"diameter_mm": 60, "period_mm": 12}
OFFSET = {"position_mm": [-40, 25, 110], "aim_mm": [6, -3], "polarization": "x"}
FEW = {"sweep_points": 9, "sweep_points2": 3, "sweep_rotations": 3}
CHANGES = {
    "offset": {"aperture": SMALL, "feed": OFFSET, "rim": {"height_mm": 5}, "band_ghz": [8.5, 10], "band_points": 3},
    "sheets": {
        "element": {"kind": "square-ring-patch", "copper_um": 0},
        "aperture": polygon(),
        "rim": {"height_mm": 4},
    },
    "layers": {
        "element": custom(three_deep),
        "layer": [LAMINATE, AIR, LAMINATE],
        "aperture": polygon(lattice="triangular"),
    },
    "two sizes": {
        "element": {"kind": "rectangle-patch"},
        "aperture": polygon(lattice="triangular", period_mm=[14, 12]),
    },
    "rhombus": {"element": {"kind": "cross"}, "aperture": polygon(lattice="triangular", period_mm=[16, 8])},
    "turned": {"element": {"kind": "split-ring", "vary": "both"}, "aperture": polygon(period_mm=[14, 12]), **TURNING},
    "hook": {"element": custom(turning_hook), "aperture": SMALL},
    "opening": {"element": custom(opening_patch), "aperture": SMALL},
}


class Case:
    def __init__(self, folder, laid_out=ramp, **changes):
        self.design = design = design_of(**{"cst": FEW} | changes)
        self.folder, self.layout, self.source = folder, laid_out(design), feed_source(design)
        self.horn = None if design.feed.is_plane_wave else feed_horn(design, self.source.pattern)
        write_antenna_script(antenna_model(design, self.layout, self.source, self.horn), design.cst, folder)

    @cached_property
    def cell_script(self):
        write_cell_script(cell_model(self.layout, state_axes(self.design)), self.design.cst, self.folder)
        return self.folder / "cell_hfss.py"

    @cached_property
    def antenna(self):
        return Model(run(self.folder / "antenna_hfss.py"))

    @cached_property
    def cell_calls(self):
        return run(self.cell_script)
