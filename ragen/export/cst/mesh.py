"""The cells that the copper needs, and those that will do everywhere else."""

import math
from dataclasses import dataclass

from ragen.common.units import wavelength_mm
from ragen.design.cst import Cst
from ragen.model.antenna import AntennaModel
from ragen.model.solids import Dielectric

STEPS_PER_WAVE, FEWEST_PER_WAVE = 15, 10
EDGE_RATIO = 6  # of the largest cell to those at an edge, in CST's template for planar antennas


@dataclass(frozen=True)
class Mesh:
    steps_per_wave: int
    shortest_wave_mm: float
    step_mm: float  # the smallest cell along the board, which the copper's edges get
    height_mm: float  # the smallest one through it

    @property
    def largest_mm(self) -> float:
        return self.shortest_wave_mm / self.steps_per_wave

    @property
    def smallest_mm(self) -> tuple[float, float, float]:
        return self.step_mm, self.step_mm, self.height_mm

    @property
    def edge_ratio(self) -> int:
        """CST counts its refinement at edges in fractions of the largest cell."""
        return math.ceil(self.largest_mm / self.step_mm)


def mesh_of(model: AntennaModel, cst: Cst) -> Mesh:
    wave_mm = wavelength_mm(model.range_ghz[1])
    step_mm = cst.mesh_step_mm or model.finest_detail_mm(wave_mm / STEPS_PER_WAVE / EDGE_RATIO)
    # Faces that are nearer than the smallest cell share a mesh plane. No plane follows those of a tilted board.
    slabs = [each.slab for each in model.prisms if isinstance(each.slab.material, Dielectric)]
    slabs += model.foils
    thicknesses_mm = [slab.top_mm - slab.bottom_mm for slab in slabs if not model.frame.is_tilted]
    height_mm = min([step_mm, *(round(0.9 * each, 6) for each in thicknesses_mm if each > 0)])
    return Mesh(STEPS_PER_WAVE, wave_mm, step_mm, height_mm)
