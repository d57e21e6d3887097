"""The grid round the antenna. It follows the board, since the copper's resonances suffer most from a staircase."""

import math
from dataclasses import dataclass

import numpy as np

from ragen.common.units import Reals, wavelength_mm
from ragen.export.openems.lines import SMALLEST, Axis, edge_errors_mm, mesh_lines
from ragen.export.openems.port import Port
from ragen.layout.copper import Copper
from ragen.model.antenna import AntennaModel
from ragen.model.solids import Dielectric, Metal, Slab
from ragen.model.symmetry import Mirror

ABSORBER_CELLS = 8
BOX_CELLS = 3  # from the absorber in to the box on which the near field is kept
WAVE_CELLS = 3  # from there in to the box that holds a plane wave, outside which only the scattered field is left
CLEAR_WAVES = 0.3  # from the antenna to the absorber
HORN_STEP = 0.4  # of the step in the air
ALONG_THE_HORN = 0.8  # the cosine beyond which an axis does not count as across it
DIGITS = 6  # of a millimetre; a sheet exists only where its height is exactly a line's


@dataclass(frozen=True)
class Mesh:
    lines_mm: tuple[Reals, ...]  # along x, y and z
    fine_mm: float
    coarse_mm: float
    box: list[tuple[int, int]]  # for each axis, the first and the last line of the near field's box
    edge_error_mm: float | None  # rms, of the copper's edges that run along x or y

    @property
    def cells(self) -> int:
        return math.prod(len(lines) for lines in self.lines_mm)

    @property
    def wave_box_mm(self) -> Reals:
        """[lowest or highest, axis]"""
        ends = zip(self.lines_mm, self.box, strict=True)
        return np.transpose([lines[[first + WAVE_CELLS, last - WAVE_CELLS]] for lines, (first, last) in ends])


def is_sheet(slab: Slab, fine_mm: float) -> bool:
    return isinstance(slab.material, Metal) and slab.top_mm - slab.bottom_mm < SMALLEST * fine_mm


def mesh_of(
    model: AntennaModel, port: Port | None, walls: tuple[Mirror, ...], fine_mm: float, coarse_mm: float
) -> Mesh:
    clear_mm = max(
        CLEAR_WAVES * wavelength_mm(model.band_ghz[0]), (BOX_CELLS + 3 + WAVE_CELLS * (not port)) * coarse_mm
    )
    ends_mm = extent_mm(model, port) + np.array([-clear_mm, clear_mm])
    absorber_mm = coarse_mm * np.arange(1, ABSORBER_CELLS + 1)
    every, box, edges, errors = [], [], [], []
    for index, (low, high) in enumerate(ends_mm):
        wall = next((each.wall for each in walls if each.axis == index), None)
        # An electric wall lies on the first line, and a magnetic one halfway between the first two.
        low = {None: low, "electric": 0.0, "magnetic": fine_mm / 2}[wall]
        if index == 2:
            axis = _upright(model, port, [low, high], fine_mm, coarse_mm)
        else:
            axis = _across(model, port, index, [low, high], fine_mm, coarse_mm)
        before = {None: low - absorber_mm[::-1], "electric": np.empty(0), "magnetic": np.array([-low])}[wall]
        lines = np.concatenate([before, mesh_lines(axis, fine_mm, coarse_mm), high + absorber_mm]).round(DIGITS) + 0.0
        every.append(lines)
        box.append((len(before) + (0 if wall else BOX_CELLS), len(lines) - 1 - ABSORBER_CELLS - BOX_CELLS))
        edges.append(axis.edges[:, 2])
        errors.append(edge_errors_mm(lines, axis.edges))
    weights = np.concatenate(edges)
    error_mm = math.sqrt(np.average(np.concatenate(errors) ** 2, weights=weights)) if len(weights) else None
    return Mesh(tuple(every), fine_mm, coarse_mm, box, error_mm)


def extent_mm(model: AntennaModel, port: Port | None) -> Reals:
    """[axis, (lowest, highest)] of everything solid."""
    points = [port.outside_mm().reshape(-1, 3)] if port else []
    for prism in model.prisms:
        heights = [prism.slab.bottom_mm, prism.slab.top_mm]
        points.append(np.column_stack([np.reshape(prism.outside.ring.bounds, (2, 2)), heights]))
    every = np.vstack(points)
    return np.column_stack([every.min(axis=0), every.max(axis=0)])


def _across(
    model: AntennaModel, port: Port | None, index: int, ends_mm: list[float], fine_mm: float, coarse_mm: float
) -> Axis:
    spans = [
        [*prism.outside.ring.bounds[index::2], _step_in_mm(prism.slab.material, fine_mm, coarse_mm)]
        for prism in model.prisms
        if isinstance(prism.slab.material, Dielectric)
    ]
    spans += _horn_spans_mm(port, index, fine_mm, coarse_mm)
    found = [_copper_edges(copper, index) for copper in model.coppers]
    edges, slanted = (np.vstack(parts) for parts in zip(*found, strict=True))
    edges = edges[edges[:, 0] > ends_mm[0]] / [1, 1, wavelength_mm(model.frequency_ghz) / 4]
    near = np.vstack([edges[:, [0, 0]], slanted]) + np.array([-fine_mm, fine_mm]) / 2
    spans_mm = np.vstack([np.reshape(spans, (-1, 3)), np.column_stack([near, np.full(len(near), fine_mm)])])
    return Axis(_with_room(ends_mm, _flat_faces_mm(port, index), fine_mm), spans_mm, edges)


def _upright(model: AntennaModel, port: Port | None, ends_mm: list[float], fine_mm: float, coarse_mm: float) -> Axis:
    # The thirds rule holds where the cells at a sheet are as high as they are wide.
    spans = [[foil.bottom_mm - fine_mm, foil.bottom_mm + fine_mm, fine_mm] for foil in model.foils]
    spans += _horn_spans_mm(port, 2, fine_mm, coarse_mm)
    fixed, wished = list(ends_mm), []
    for slab in (prism.slab for prism in model.prisms):
        if isinstance(slab.material, Dielectric):
            fixed += [slab.bottom_mm, slab.top_mm]
            spans.append([slab.bottom_mm, slab.top_mm, _step_in_mm(slab.material, fine_mm, coarse_mm)])
        else:
            wished += [slab.top_mm, slab.bottom_mm]
    return Axis(_with_room(fixed, wished + _flat_faces_mm(port, 2), fine_mm), np.array(spans))


def _step_in_mm(material: Dielectric, fine_mm: float, coarse_mm: float) -> float:
    """Waves cross little of a laminate, so it can do with fewer steps to its own wavelength than the air."""
    return max(1.5 * coarse_mm / math.sqrt(material.permittivity), fine_mm)


def _horn_spans_mm(port: Port | None, index: int, fine_mm: float, coarse_mm: float) -> list[list[float]]:
    """The steps of its flare are the largest error of all. They are as high as the cells across its walls."""
    if port is None or abs(port.axes[2, index]) > ALONG_THE_HORN:
        return []
    places = port.outside_mm()[1:, :, index]
    return [[places.min(), places.max(), max(HORN_STEP * coarse_mm, fine_mm)]]


def _flat_faces_mm(port: Port | None, index: int) -> list[float]:
    """The guide's walls and the mouth, where they lie square to this axis."""
    if port is None:
        return []
    inside = port.inside_mm()[..., index]
    along_field, along_broad, along_axis = np.isclose(np.abs(port.axes[:, index]), 1, rtol=0, atol=1e-9)
    return [inside[0].min(), inside[0].max()] if along_field or along_broad else [inside[2, 0]] if along_axis else []


def _with_room(fixed_mm: list[float], wished_mm: list[float], fine_mm: float) -> list[float]:
    """Adds each wish that leaves no sliver of a cell."""
    kept = list(fixed_mm)
    for place in wished_mm:
        if min(kept) < place < max(kept) and min(abs(place - other) for other in kept) >= SMALLEST * fine_mm:
            kept.append(place)
    return kept


def _copper_edges(copper: Copper, index: int) -> tuple[Reals, Reals]:
    """[edge, (place, side, length)] of those square to this axis, and [span, (from, to)] of those that are slanted."""
    edges, spans = [np.empty((0, 3))], [np.empty((0, 2))]
    for shape, centres_mm in copper.by_shape(np.arange(len(copper.cells))):
        if not (loops := copper.nested[shape]):
            continue
        starts, ends = np.vstack(loops), np.vstack([np.roll(loop, -1, axis=0) for loop in loops])
        run, rise = (ends - starts)[:, index], (ends - starts)[:, 1 - index]
        square, slanted = (abs(run) < 1e-9) & (abs(rise) > 1e-9), (abs(run) > 1e-9) & (abs(rise) > 1e-9)
        centres, counts = np.unique(centres_mm[:, index], return_counts=True)
        side = np.sign(rise[square]) * (1 - 2 * index)  # the copper lies to the left of its outline
        columns = centres[:, None] + starts[square, index], side, counts[:, None] * abs(rise[square])
        edges.append(np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, 3))
        if slanted.any():
            reach = np.append(starts[slanted, index], ends[slanted, index])
            spans.append(centres[:, None] + [reach.min(), reach.max()])
    every = np.vstack(edges)
    distinct, which = np.unique(every[:, :2].round(DIGITS), axis=0, return_inverse=True)
    return np.column_stack([distinct, np.bincount(which.ravel(), every[:, 2])]), np.vstack(spans)
