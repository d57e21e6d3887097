"""Maps of the aperture, with one colour for each cell."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection

from ragen.common.errors import InputError
from ragen.common.typography import number
from ragen.common.units import Reals
from ragen.elements.base import state_names
from ragen.geometry.cells import Cells
from ragen.layout.layout import Layout, cell_outline_mm
from ragen.results.antenna import Antenna
from ragen.views.plots import style
from ragen.views.plots.chart import Range, ticks

NARROWEST = 0.6  # of a map's axes, against their longer side
LEAST_ERROR_DEG = 5.0  # a finer scale would make the rounding of sizes look like a fault
# For each number of a state: its picture's name, its title and its unit.
STATE_MAPS = {
    "size_mm": ("size", "Size", "mm"),
    "size2_mm": ("size2", "Second size", "mm"),
    "rotation_deg": ("rotation", "Rotation", "°"),
}


@dataclass(frozen=True)
class CellMap:
    title: str
    unit: str
    values: Reals
    limits: Range
    colours: str  # a matplotlib colour map

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})"

    @property
    def ticks(self) -> Reals:
        return ticks(self.limits, self.label, 5)


def cell_maps(antenna: Antenna) -> dict[str, CellMap]:
    sizing = antenna.main.sizing
    error_deg = max(float(np.abs(sizing.error_deg).max()), LEAST_ERROR_DEG)
    maps = {
        "phase": CellMap("Required phase", "°", sizing.required_deg, (-180, 180), style.PHASE_COLOURS),
        **_state_maps(antenna),
        "error": CellMap("Phase error", "°", sizing.error_deg, (-error_deg, error_deg), style.ERROR_COLOURS),
    }
    if whole := antenna.main.full_wave:
        most_deg = max(float(np.percentile(np.abs(whole.difference_deg), 99)), LEAST_ERROR_DEG)
        title = "Full wave less array theory"
        maps["difference"] = CellMap(title, "°", whole.difference_deg, (-most_deg, most_deg), style.ERROR_COLOURS)
    return maps


def _state_maps(antenna: Antenna) -> dict[str, CellMap]:
    """The size, and any other number of the state that varies."""
    maps, axes = {}, {axis.name: axis for axis in antenna.main.table.state_axes}
    for name, values in zip(state_names(antenna.design.element), antenna.layout.states.T, strict=True):
        view, title, unit = STATE_MAPS[name]
        if (axis := axes[name]).is_free:
            scale = style.PHASE_COLOURS if axis.is_rotation else style.SIZE_COLOURS
            maps[view] = CellMap(title, unit, values, (axis.low, axis.high), scale)
        elif view == "size":
            maps[view] = CellMap(title, unit, values, (0.9 * axis.low, 1.1 * axis.high), style.SIZE_COLOURS)
    return maps


def draw_map(name: str, antenna: Antenna, ax: Axes) -> Axes:
    if (cell_map := cell_maps(antenna).get(name)) is None:
        raise InputError(f'The picture "{name}" needs an element whose {name} varies from cell to cell.')
    title = cell_map.title
    if name == "error":
        title += f": {np.sqrt(np.mean(cell_map.values**2)):.1f}° rms, {np.abs(cell_map.values).max():.1f}° at most"
    elif name == "difference":
        title = f"Where the models differ in phase: {np.sqrt(np.mean(cell_map.values**2)):.0f}° rms"
    style.dress(ax, title, "x (mm)", "y (mm)")
    cells = antenna.layout.cells
    image = _outlined(antenna.layout, cell_map, ax) if cells.lattice.staggered else _gridded(cells, cell_map, ax)
    (x, y), half_mm = cells.centres_mm.min(axis=0) / 2 + cells.centres_mm.max(axis=0) / 2, cells.extent_mm / 2
    half_x, half_y = 1.03 * np.maximum(half_mm, NARROWEST * half_mm.max())
    ax.set(xlim=(x - half_x, x + half_x), ylim=(y - half_y, y + half_y), aspect="equal")
    ax.locator_params(nbins=5 if half_x >= half_y else 4, steps=[1, 2, 5, 10])
    style.colour_bar(ax, image, cell_map.label).set_ticks(
        cell_map.ticks.tolist(), labels=list(map(number, cell_map.ticks))
    )
    return ax


def _gridded(cells: Cells, cell_map: CellMap, ax: Axes) -> ScalarMappable:
    grid = np.full((len(cells.y_mm), len(cells.x_mm)), np.nan)
    grid[cells.row, cells.column] = cell_map.values
    half_x, half_y = np.multiply(grid.shape[::-1], cells.lattice.steps_mm) / 2
    return ax.imshow(
        grid,
        cmap=cell_map.colours,
        vmin=cell_map.limits[0],
        vmax=cell_map.limits[1],
        origin="lower",
        extent=(-half_x, half_x, -half_y, half_y),
        # Where cells share a pixel their colours are mixed: the mean of -179° and 179° is not 0°.
        interpolation="nearest" if max(grid.shape) < 130 else "antialiased",
        interpolation_stage="rgba",
    )


def _outlined(layout: Layout, cell_map: CellMap, ax: Axes) -> ScalarMappable:
    corners_mm = layout.centres_mm[:, None] + cell_outline_mm(layout.coppers)
    # Smoothed edges would let the background show between the cells.
    tiling = PolyCollection(corners_mm, array=cell_map.values, cmap=cell_map.colours, linewidths=0, antialiased=False)  # type: ignore[arg-type]
    tiling.set_clim(cell_map.limits)
    ax.add_collection(tiling, autolim=False)
    return tiling
