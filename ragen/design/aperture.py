"""The `[aperture]` section: the outline, and the square lattice of cells in it."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ragen.common.section import Section, at_most_one
from ragen.common.units import Reals

MOST_ELEMENTS = 2_000_000

Length = Annotated[float, Field(gt=0, le=1e6)]


class Aperture(Section):
    shape: Literal["circle", "ellipse", "rectangle"] = Field("circle", description="The outline.")
    diameter_mm: Length | None = Field(None, description="Diameter of a circle.")
    size_mm: tuple[Length, Length] | None = Field(None, description="Extent of an ellipse or a rectangle, [x, y].")
    period_mm: float = Field(ge=0.01, le=10_000, description="Distance between the cells of the square lattice.")

    @model_validator(mode="after")
    def _holds_cells(self) -> Self:
        at_most_one(self, "aperture", "diameter_mm", "size_mm")
        if self.shape == "circle" and self.diameter_mm is None:
            raise ValueError(
                'aperture.diameter_mm is missing. Give it, or shape = "rectangle" or "ellipse" with size_mm.'
            )
        if self.shape != "circle" and self.size_mm is None:
            raise ValueError(f'aperture.size_mm is missing. shape = "{self.shape}" needs size_mm = [x, y].')
        key = "aperture.diameter_mm" if self.shape == "circle" else "aperture.size_mm"
        columns, rows = self.grid_shape
        if min(columns, rows) < 1:
            raise ValueError(
                f"{key} spans {min(self.extent_mm):g} mm, less than one cell of period_mm = {self.period_mm:g}. "
                "Both are in millimetres."
            )
        count = columns * rows * (1 if self.shape == "rectangle" else math.pi / 4)
        if count > MOST_ELEMENTS:
            raise ValueError(
                f"{key} and period_mm = {self.period_mm:g} make about {count:,.0f} elements, and the limit is "
                f"{MOST_ELEMENTS:,}. Both are in millimetres."
            )
        return self

    @property
    def extent_mm(self) -> tuple[float, float]:
        """Along x and y, whatever the shape."""
        if self.diameter_mm is not None:
            return self.diameter_mm, self.diameter_mm
        assert self.size_mm is not None
        return self.size_mm

    @property
    def grid_shape(self) -> tuple[int, int]:
        """Columns and rows: as many whole cells as span the aperture."""
        columns, rows = (math.floor(extent / self.period_mm + 1e-9) for extent in self.extent_mm)
        return columns, rows

    def centres_mm(self) -> Reals:
        """(x, y) of each cell whose centre is in the outline, row by row from the lowest y, with x rising."""
        x, y = np.meshgrid(*((np.arange(count) - (count - 1) / 2) * self.period_mm for count in self.grid_shape))
        centres = np.column_stack([x.ravel(), y.ravel()])
        if self.shape == "rectangle":
            return centres
        return centres[np.hypot(*(2 * centres / self.extent_mm).T) <= 1 + 1e-12]
