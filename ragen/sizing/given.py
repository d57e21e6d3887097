"""An existing layout, held to the design's lattice and to what its element can be."""

from dataclasses import dataclass

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Flags, Integers, Reals
from ragen.design import Design
from ragen.design.size_range import check_size_range
from ragen.elements.base import state_names
from ragen.geometry.cells import Cells
from ragen.readers.layout import LayoutFile, read_layout

NEAR = 1e-3  # of the period: room for the digits that a file keeps, and too little to change an antenna


@dataclass(frozen=True)
class GivenLayout:
    file: LayoutFile
    cells: Integers  # rising, among the aperture's
    rows: Integers  # the file's row for each of them

    @property
    def states(self) -> Reals:
        return self.file.states[self.rows]

    def check_within(self, range_mm: tuple[float, float], whose: str) -> None:
        sizes_mm = self.file.states[:, 0]
        outside = (sizes_mm < range_mm[0] - 1e-6) | (sizes_mm > range_mm[1] + 1e-6)
        fault = (
            f"has a size of {sizes_mm[outside.argmax()]:g} mm, outside {whose}, {range_mm[0]:g} to {range_mm[1]:g} mm"
        )
        _refuse(self.file, outside, f"{fault}. Widen that range, or check the element's kind.")

    def covering(self, design: Design) -> Design:
        """The design, with a range of sizes that holds the layout's."""
        if design.element.table is not None:
            return design
        if design.element.size_range_mm is not None:
            self.check_within(design.element.size_range_mm, "element.size_range_mm")
        low, high = design.size_range_mm
        range_mm = min(low, float(self.states[:, 0].min())), max(high, float(self.states[:, 0].max()))
        if design.element.size_range_mm is not None or range_mm == (low, high):
            return design
        try:
            check_size_range(design.element, range_mm, design.aperture, design.fabrication.min_gap_mm)
        except ValueError as error:
            reason = str(error).replace("element.size_range_mm", "their range")
            raise InputError(
                f"{self.file.path}: its sizes do not suit a {design.element.kind} element: {reason}"
            ) from None
        return design.model_copy(update={"element": design.element.model_copy(update={"size_range_mm": range_mm})})


def given_layout(design: Design, every: Cells) -> GivenLayout | None:
    if design.layout is None:
        return None
    file = read_layout(design.layout.file, state_names(design.element))
    places, found = every.places(file.centres_mm), every.find(file.centres_mm)
    x, y = (axis[len(axis) // 2] for axis in (every.x_mm, every.y_mm))
    _refuse(
        file,
        np.abs(places - np.rint(places)).max(axis=1) > NEAR,
        f"is not on the lattice, which has a cell at ({x:g}, {y:g}) and every {every.lattice.pitch_mm:g} mm. Check "
        "aperture.period_mm, and the aperture's size, which decides whether a cell lies on each axis.",
    )
    _refuse(file, found < 0, "lies outside the aperture. Enlarge [aperture], or delete the row.")
    cells, rows = np.unique(found, return_index=True)
    _refuse(file, ~np.isin(np.arange(len(found)), rows), "is given twice. Keep one row for each cell.")
    return GivenLayout(file, cells, rows)


def _refuse(file: LayoutFile, faulty: Flags, fault: str) -> None:
    if faulty.any():
        row = faulty.argmax()
        x, y = file.centres_mm[row]
        others = f" {faulty.sum():,} rows in all have this fault." * bool(faulty.sum() > 1)
        raise InputError(f"{file.path}: line {file.lines[row]}: the element at ({x:g}, {y:g}) mm {fault}{others}")
