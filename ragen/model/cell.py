"""The unit cell for a field solver: its solids, its Floquet port, and the element as formulas of its size."""

import math
from dataclasses import dataclass

import numpy as np

from ragen.common.units import Reals, wavelength_mm
from ragen.geometry.lattice import Lattice
from ragen.layout.layout import Layout
from ragen.model.antenna import band_ghz
from ragen.model.formulas import Span, spans
from ragen.model.solids import Slab, foil, slabs


@dataclass(frozen=True)
class CellModel:
    name: str
    lattice: Lattice
    slabs: tuple[Slab, ...]
    foil: Slab
    sizes_mm: Reals  # to sweep
    spans: tuple[Span, ...]
    frequency_ghz: float
    frequencies_ghz: Reals  # to export
    range_ghz: tuple[float, float]
    space_mm: float  # from the copper's top to the port, where the cell's near field has died away
    modes: int  # of the port: all that can propagate, at any angle


def cell_model(layout: Layout, size_range_mm: tuple[float, float], sizes: int) -> CellModel:
    design, lattice = layout.design, layout.cells.lattice
    sizes_mm = np.linspace(round(size_range_mm[0], 6), round(size_range_mm[1], 6), sizes)
    range_ghz, longest_mm = band_ghz(design), max(lattice.steps_mm)
    orders = math.ceil(2 * longest_mm / wavelength_mm(range_ghz[1])) - 1
    return CellModel(
        name=design.name,
        lattice=lattice,
        slabs=slabs(layout),
        foil=foil(layout),
        sizes_mm=sizes_mm,
        spans=tuple(spans(design.element, sizes_mm)),
        frequency_ghz=design.frequency_ghz,
        frequencies_ghz=design.frequencies_ghz,
        range_ghz=range_ghz,
        space_mm=float(f"{max(longest_mm, wavelength_mm(design.frequency_ghz) / 2):.2g}"),
        modes=2 * (2 * orders + 1) ** 2,
    )
