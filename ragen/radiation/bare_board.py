"""The board's own reflection, by physical optics with both E and H (docs/theory.md, "Far field")."""

import math
from functools import partial

import numpy as np
import scipy
import shapely
from shapely import Polygon

from ragen.common.units import Complexes, Reals, wavelength_mm, wavenumber
from ragen.feed.polarization import Polarization
from ragen.geometry.cells import Cells
from ragen.geometry.stack import Stack
from ragen.radiation.illumination import Illumination
from ragen.radiation.sheet import Sheet
from ragen.solver.lines import downward_impedances

LONGEST_STEP = 0.26  # between samples, in wavelengths
DENSE_SHARE = 0.15  # of the samples' grid; a large board's thin margin has less, and is kept sparse


def bare_sheets(
    light: Illumination, stack: Stack, board: Polygon, offsets_deg: Reals | None = None
) -> tuple[Sheet, ...]:
    """The part of the board that no cell covers, at each frequency. It takes any offset that the cells' phases have."""
    return _sheets(light, light.cells, stack, board, offsets_deg)


def board_sheets(light: Illumination, stack: Stack, board: Polygon) -> tuple[Sheet, ...]:
    """All of the board, under the elements too."""
    return _sheets(light, light.cells.only(slice(0)), stack, board, None)


def _sheets(
    light: Illumination, cells: Cells, stack: Stack, board: Polygon, offsets_deg: Reals | None
) -> tuple[Sheet, ...]:
    source, frequencies = light.source, light.frequencies_ghz
    turns = np.ones(len(frequencies)) if offsets_deg is None else np.exp(1j * np.radians(offsets_deg))
    squares, points_mm, areas_mm2 = board_samples(cells, board, frequencies[-1])
    theta, phi = np.radians(source.incidence_deg(points_mm))
    cosine, radial = np.cos(theta), np.array([np.cos(phi), np.sin(phi)])
    rows = (np.arange(4)[:, None] * len(squares.y_mm) + squares.row).ravel()
    columns, sheets = np.tile(squares.column, 4), []
    for frequency_ghz, turn in zip(frequencies, turns, strict=True):
        incident = turn * source.field(points_mm, frequency_ghz)[:, :2].T
        incident_tm = radial * np.sum(radial * incident, axis=0)
        gamma_te, gamma_tm = bare_reflection(stack, frequency_ghz, theta)
        te, tm = gamma_te * (incident - incident_tm), gamma_tm * incident_tm
        fields = np.concatenate([te + tm, te * cosine + tm / cosine])  # E, and H × z
        strengths = (fields * areas_mm2 / (2 * wavelength_mm(frequency_ghz))).ravel()
        shape = 4 * len(squares.y_mm), len(squares.x_mm)
        if not len(cells) or len(strengths) > DENSE_SHARE * math.prod(shape):
            grid = np.zeros(shape, complex)
            grid[rows, columns] = strengths
        else:
            grid = scipy.sparse.csr_array((strengths, (rows, columns)), shape=shape)
            grid.eliminate_zeros()
        most = float(np.hypot(*np.abs(strengths).reshape(2, 2, -1).swapaxes(0, 1)).sum())
        sheets.append(Sheet(squares.x_mm, squares.y_mm, grid, partial(_radiated, source.polarization), most))
    return tuple(sheets)


def board_samples(cells: Cells, board: Polygon, top_ghz: float) -> tuple[Cells, Reals, Reals]:
    """Small squares on the board outside these cells, with the centroid and the area of each one's part of it."""
    parts = math.ceil(max(cells.lattice.steps_mm) / (LONGEST_STEP * wavelength_mm(top_ghz)))
    squares = _free_squares(cells.divided(parts + parts % 2 * cells.lattice.staggered), board)
    return squares, *_on_board(squares, board)


def bare_reflection(stack: Stack, frequency_ghz: float, theta_rad: Reals) -> tuple[Complexes, Complexes]:
    """Γ₀ of the tangential field, for TE and for TM."""
    k0, cosine = np.array(wavenumber(frequency_ghz)), np.cos(theta_rad)
    te, tm = downward_impedances(stack, k0, k0 * np.sin(theta_rad))
    return (te * cosine - 1) / (te * cosine + 1), (tm - cosine) / (tm + cosine)


def _free_squares(covered: Cells, board: Polygon) -> Cells:
    """Those that touch the board outside these."""
    finer, reach_mm = covered.lattice, np.abs(board.bounds).reshape(2, 2).max(axis=0)
    beyond = np.ceil((reach_mm - [covered.x_mm[-1], covered.y_mm[-1]]) / finer.steps_mm - 0.5).astype(int).clip(0)
    taken = np.zeros((len(covered.y_mm), len(covered.x_mm)), bool)
    taken[covered.row, covered.column] = True
    taken = np.pad(taken, beyond[::-1, None])
    y_mm, x_mm = (
        (np.arange(count) - (count - 1) / 2) * step
        for count, step in zip(taken.shape, finer.steps_mm[::-1], strict=True)
    )
    row, column = np.nonzero(~taken)
    near = shapely.contains_xy(board.buffer(0.72 * max(finer.steps_mm)), x_mm[column], y_mm[row])
    return Cells(finer, x_mm, y_mm, column[near], row[near])


def _on_board(squares: Cells, board: Polygon) -> tuple[Reals, Reals]:
    """The centroid and the area of what each square has of the board."""
    points_mm, lattice = squares.centres_mm.copy(), squares.lattice
    areas_mm2 = np.full(len(squares), lattice.area_mm2)
    edge = np.flatnonzero(~shapely.contains_xy(board.buffer(-0.72 * max(lattice.steps_mm)), points_mm))
    pieces = shapely.intersection(shapely.polygons(points_mm[edge, None] + lattice.corners_mm), board)
    areas_mm2[edge] = shapely.area(pieces)
    filled = areas_mm2[edge] > 0
    points_mm[edge[filled]] = shapely.get_coordinates(shapely.centroid(pieces[filled]))
    return points_mm, areas_mm2


def _radiated(polarization: Polarization, sums: Complexes, u: Reals, v: Reals) -> Complexes:
    """From the sums of E and of H × z. Nothing goes past the horizon."""
    e_x, e_y, h_x, h_y = sums
    height_squared = 1 - u**2 - v**2
    fold = 1 / (1 + np.sqrt(np.maximum(height_squared, 0)))
    across, along = (u * e_y - v * e_x) * fold, (u * h_x + v * h_y) * fold
    field = np.array([e_x + h_x + v * across - u * along, e_y + h_y - u * across - v * along])
    return polarization.split(field * (height_squared > -1e-12))
