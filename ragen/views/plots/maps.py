"""Maps of the aperture, with one colour for each cell."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from ragen.common.typography import number
from ragen.common.units import Reals
from ragen.results.antenna import Antenna
from ragen.views.plots import style
from ragen.views.plots.chart import Range, ticks

NARROWEST = 0.6  # of a map's axes, against their longer side
LEAST_ERROR_DEG = 5.0  # a finer scale would make the rounding of sizes look like a fault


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
        "size": CellMap("Size", "mm", sizing.sizes_mm, antenna.size_range_mm, style.SIZE_COLOURS),
        "error": CellMap("Phase error", "°", sizing.error_deg, (-error_deg, error_deg), style.ERROR_COLOURS),
    }
    if whole := antenna.main.full_wave:
        most_deg = max(float(np.percentile(np.abs(whole.difference_deg), 99)), LEAST_ERROR_DEG)
        title = "Full wave less array theory"
        maps["difference"] = CellMap(title, "°", whole.difference_deg, (-most_deg, most_deg), style.ERROR_COLOURS)
    return maps


def draw_map(name: str, antenna: Antenna, ax: Axes) -> Axes:
    cell_map, cells = cell_maps(antenna)[name], antenna.main.check.light.cells
    title = cell_map.title
    if name == "error":
        title += f": {np.sqrt(np.mean(cell_map.values**2)):.1f}° rms, {np.abs(cell_map.values).max():.1f}° at most"
    elif name == "difference":
        title = f"Where the models differ in phase: {np.sqrt(np.mean(cell_map.values**2)):.0f}° rms"
    style.dress(ax, title, "x (mm)", "y (mm)")
    grid = np.full((len(cells.y_mm), len(cells.x_mm)), np.nan)
    grid[cells.row, cells.column] = cell_map.values
    half_x, half_y = cells.extent_mm / 2
    image = ax.imshow(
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
    half_x, half_y = 1.03 * np.maximum([half_x, half_y], NARROWEST * max(half_x, half_y))
    ax.set(xlim=(-half_x, half_x), ylim=(-half_y, half_y), aspect="equal")
    ax.locator_params(nbins=5 if half_x >= half_y else 4, steps=[1, 2, 5, 10])
    style.colour_bar(ax, image, cell_map.label).set_ticks(
        cell_map.ticks.tolist(), labels=list(map(number, cell_map.ticks))
    )
    return ax
