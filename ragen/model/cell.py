"""The unit cell for a field solver: its solids, its Floquet port, and the element as formulas of its sizes."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ragen.common.units import Reals, wavelength_mm
from ragen.design.parts import state_axes
from ragen.design.size_range import Axes, sampled_states
from ragen.elements.base import state_names
from ragen.geometry.lattice import Lattice
from ragen.layout.layout import Layout
from ragen.layout.shapes import drawn_shapes
from ragen.model.antenna import band_ghz
from ragen.model.formulas import Span, spans
from ragen.model.solids import Slab, foils, slabs

ABOUT_A_FIXED_SIZE = np.array([0.98, 1, 1.02])  # it is a parameter too, for trimming


@dataclass(frozen=True)
class CellModel:
    name: str
    lattice: Lattice
    outline_mm: Reals  # of the slabs: it tiles the plane, and holds the element in every state
    paired_mm: Reals  # the same, for a solver that links each whole side to the opposite one
    slabs: tuple[Slab, ...]
    foils: tuple[Slab, ...]
    sweeps: dict[str, Reals]  # for each number of the state; one value where it is fixed
    spans: tuple[Span, ...]  # of the element before it is turned
    frequency_ghz: float
    frequencies_ghz: Reals  # to export
    range_ghz: tuple[float, float]
    space_mm: float  # from the top of all solids to the port, where the cell's near field has died away
    highest_order: int  # of the Floquet waves that can propagate, at any angle

    @property
    def modes(self) -> int:
        """Of the port: TE and TM of each order."""
        return 2 * (2 * self.highest_order + 1) ** 2

    @property
    def top_mm(self) -> float:
        return max(slab.top_mm for slab in (*self.slabs, *self.foils))


def cell_model(layout: Layout, axes: Axes) -> CellModel:
    """Over those ranges, and the design's own for any number of the state that they leave out."""
    design, lattice, cst = layout.design, layout.cells.lattice, layout.design.cst
    axes = tuple(
        {axis.name: axis for axis in (*state_axes(design), *axes)}[name] for name in state_names(design.element)
    )
    counts = {"size_mm": cst.sweep_points, "size2_mm": cst.sweep_points2, "rotation_deg": cst.sweep_rotations}
    sweeps = {
        axis.name: np.linspace(
            round(axis.low, 6), round(axis.high, 6), counts[axis.name] if axis.is_free else 1, not axis.is_rotation
        )
        for axis in axes
    }
    fitted = [sweeps[axis.name] * (1 if axis.is_free else ABOUT_A_FIXED_SIZE) for axis in axes if not axis.is_rotation]
    range_ghz, longest_mm = band_ghz(design), max(lattice.steps_mm)
    outline_mm, paired_mm = _outlines_mm(layout, axes)
    return CellModel(
        name=design.name,
        lattice=lattice,
        outline_mm=outline_mm,
        paired_mm=paired_mm,
        slabs=slabs(layout),
        foils=foils(layout),
        sweeps=sweeps,
        spans=tuple(spans(design.element, *fitted)),
        frequency_ghz=design.frequency_ghz,
        frequencies_ghz=design.frequencies_ghz,
        range_ghz=range_ghz,
        space_mm=float(f"{max(longest_mm, wavelength_mm(design.frequency_ghz) / 2):.2g}"),
        highest_order=math.ceil(2 * longest_mm / wavelength_mm(range_ghz[1])) - 1,
    )


def _outlines_mm(layout: Layout, axes: Axes) -> tuple[Reals, Reals]:
    lattice = layout.cells.lattice
    if not lattice.staggered:
        return lattice.brick_mm, np.roll(lattice.brick_mm, 2, axis=0)  # its first side runs along +x
    points_mm = shapely.get_coordinates(drawn_shapes(layout.design, sampled_states(axes, 2)))
    holder_mm = lattice.holder_mm(points_mm)
    if len(holder_mm) == 6:
        # Two sides vanish where the cell is a rhombus.
        return holder_mm, holder_mm[np.hypot(*(holder_mm - np.roll(holder_mm, 1, axis=0)).T) > 1e-6]
    # A brick's top meets two neighbours. A ridge makes two sides of it, and takes half of the element's room.
    x, y = holder_mm[0]
    ridge_mm = np.clip((y - np.abs(points_mm[:, 1]).max()) / 2, y / 1000, y / 4)
    half_mm = np.array([(x, y - ridge_mm), (0, y + ridge_mm), (-x, y - ridge_mm)])
    return holder_mm, np.vstack([half_mm, -half_mm])
