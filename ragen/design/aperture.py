"""The `[aperture]` section: the outline, and the lattice of cells in it."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import Discriminator, Field, Tag, model_validator

from ragen.common.section import Section, at_most_one
from ragen.common.units import Reals
from ragen.geometry.lattice import Lattice

MOST_ELEMENTS = 2_000_000
MOST_STEP_RATIO = 4

Length = Annotated[float, Field(gt=0, le=1e6)]
Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]
Period = Annotated[float, Field(ge=0.01, le=10_000)]


def _form(value: Any) -> str:
    return "(pair)" if isinstance(value, list | tuple) else "(number)"


Periods = Annotated[
    Annotated[Period, Tag("(number)")] | Annotated[tuple[Period, Period], Tag("(pair)")], Discriminator(_form)
]


class Aperture(Section):
    shape: Literal["circle", "ellipse", "rectangle", "polygon"] = Field("circle", description="The outline.")
    diameter_mm: Length | None = Field(None, description="Diameter of a circle.")
    size_mm: tuple[Length, Length] | None = Field(None, description="Extent of an ellipse or a rectangle, [x, y].")
    outline_mm: tuple[tuple[Coordinate, Coordinate], ...] | None = Field(
        None, min_length=3, max_length=1000, description="Corners of a polygon, [[x, y], …]. The feed looks at [0, 0]."
    )
    lattice: Literal["square", "rectangular", "triangular"] = Field(
        "rectangular", description="How the cells lie, in rows along x; triangular shifts every other row."
    )
    period_mm: Periods = Field(
        description="Between cells: [within a row, between rows]. One number makes squares, or equilateral triangles."
    )

    @model_validator(mode="after")
    def _has_an_outline(self) -> Self:
        at_most_one(self, "aperture", "diameter_mm", "size_mm", "outline_mm")
        if self.shape == "circle" and self.diameter_mm is None:
            other = '"polygon" with outline_mm' if self.outline_mm else '"rectangle" or "ellipse" with size_mm'
            raise ValueError(f"aperture.diameter_mm is missing. Give it, or shape = {other}.")
        if self.shape in ("ellipse", "rectangle") and self.size_mm is None:
            raise ValueError(f'aperture.size_mm is missing. shape = "{self.shape}" needs size_mm = [x, y].')
        if self.shape == "polygon":
            if self.outline_mm is None:
                raise ValueError('aperture.outline_mm is missing. shape = "polygon" needs outline_mm = [[x, y], …].')
            if len(set(self.outline_mm)) < 3 or not shapely.Polygon(self.outline_mm).is_valid:
                raise ValueError("aperture.outline_mm crosses itself, or has no area. List its corners in order.")
        return self

    @model_validator(mode="after")
    def _holds_cells(self) -> Self:
        steps_mm, period = lattice_of(self).steps_mm, typed_period(self)
        if self.lattice == "square" and len(set(steps_mm)) > 1:
            raise ValueError(f'aperture.period_mm = {period} is not square. Use lattice = "rectangular".')
        if max(steps_mm) > MOST_STEP_RATIO * min(steps_mm):
            raise ValueError(f"aperture.period_mm = {period} has one step over {MOST_STEP_RATIO} times the other.")
        key = "aperture." + {"circle": "diameter_mm", "polygon": "outline_mm"}.get(self.shape, "size_mm")
        columns, rows = self.grid_shape
        if min(columns, rows) < 1:
            raise ValueError(
                f"{key} spans {min(self.extent_mm):g} mm, less than one cell of period_mm = {period}. "
                "Both are in millimetres."
            )
        count = math.prod(self._counts()) * (math.pi / 4 if self.shape in ("circle", "ellipse") else 1)
        if count > MOST_ELEMENTS:
            raise ValueError(
                f"{key} and period_mm = {period} make about {count:,.0f} elements, and the limit is "
                f"{MOST_ELEMENTS:,}. Both are in millimetres."
            )
        if self.shape == "polygon" and not len(self.centres_mm()):
            raise ValueError(f"{key} holds no cell's centre with period_mm = {period}. Both are in millimetres.")
        return self

    @property
    def extent_mm(self) -> tuple[float, float]:
        """Along x and y, whatever the shape."""
        if self.diameter_mm is not None:
            return self.diameter_mm, self.diameter_mm
        if self.outline_mm is not None:
            along_x, along_y = np.ptp(self.outline_mm, axis=0).tolist()
            return along_x, along_y
        assert self.size_mm is not None
        return self.size_mm

    @property
    def grid_shape(self) -> tuple[int, int]:
        """Columns and rows: as many whole cells as span the aperture."""
        columns, rows = np.floor(np.divide(self.extent_mm, lattice_of(self).steps_mm) + 1e-9).astype(int).tolist()
        return columns, rows

    def centres_mm(self) -> Reals:
        """(x, y) of each cell whose centre is in the outline, row by row from the lowest y, with x rising."""
        lattice, (columns, rows) = lattice_of(self), self._counts()
        if lattice.staggered:
            columns = 2 * columns + (-1 if self.shape == "rectangle" else 1)
        column, row = np.meshgrid(np.arange(columns), np.arange(rows))
        centres = (
            np.column_stack([column.ravel(), row.ravel()]) - [(columns - 1) / 2, (rows - 1) / 2]
        ) * lattice.grid_mm
        if lattice.staggered:  # the middle row is not shifted
            centres = centres[(column + row - rows // 2).ravel() % 2 == (self.shape != "rectangle")]
        if self.shape == "rectangle":
            return centres
        if self.outline_mm is not None:
            return centres[shapely.contains_xy(shapely.Polygon(self.outline_mm), centres)]
        return centres[np.hypot(*(2 * centres / self.extent_mm).T) <= 1 + 1e-12]

    def _counts(self) -> tuple[int, int]:
        """Of the columns and rows about the origin that may hold a cell."""
        lattice, (columns, rows) = lattice_of(self), self.grid_shape
        if self.outline_mm is not None:
            beyond = np.ceil(np.abs(self.outline_mm).max(axis=0) / lattice.steps_mm - np.array([columns, rows]) / 2)
            columns, rows = (2 * beyond.astype(int) + [columns, rows]).tolist()
        # With an odd number of staggered rows, the array is its own mirror image.
        return columns, rows | (lattice.staggered and self.shape != "rectangle")


def lattice_of(aperture: Aperture) -> Lattice:
    period, staggered = aperture.period_mm, aperture.lattice == "triangular"
    steps_mm = period if isinstance(period, tuple) else (period, period * math.sqrt(0.75) if staggered else period)
    return Lattice((float(steps_mm[0]), float(steps_mm[1])), staggered)


def typed_period(aperture: Aperture) -> str:
    """As in the design file."""
    period = aperture.period_mm
    return f"[{period[0]:g}, {period[1]:g}]" if isinstance(period, tuple) else f"{period:g}"


def lattice_words(aperture: Aperture) -> str:
    """Such as "12 mm" or "14 × 12 mm triangular"."""
    return (
        typed_period(aperture).strip("[]").replace(",", " ×") + " mm" + " triangular" * lattice_of(aperture).staggered
    )
