"""The finished geometry, as seen from the feed, with the origin at the aperture's centre."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon

from ragen.common.units import Integers, Reals
from ragen.design import Design
from ragen.design.parts import cells_of, stack_of
from ragen.elements.base import copper_layers
from ragen.geometry.cells import Cells
from ragen.geometry.stack import Stack
from ragen.layout.board import border_of, hole_diameter_mm
from ragen.layout.copper import Copper
from ragen.layout.holes import inner_holes, margin_holes
from ragen.layout.marks import Marks, board_label, circuit_label, margin_marks
from ragen.layout.shapes import drawn_shapes
from ragen.layout.stack import Circuit, circuits
from ragen.layout.tiles import Tile, split_board

THINNEST_FOIL_MM = 0.018  # stands for the ground's copper where the design's is a thin sheet


@dataclass(frozen=True)
class Layout:
    design: Design
    stack: Stack
    coppers: tuple[Copper, ...]  # for each foil, as designed: what is solved, modelled and drawn
    mask_coppers: tuple[Copper, ...]  # with the etch compensation: what the masks hold
    circuits: tuple[Circuit, ...]  # the printed boards, from the top
    board: Polygon  # the outline of every layer and of the ground, without the holes
    opening: Polygon  # the margin's inner edge, which encloses every cell
    margin_mm: float
    rim: Polygon | None  # a band that fits round the board
    holes_mm: Reals  # [hole, (x, y)], through every layer and the ground
    label: str
    marks: dict[Circuit, Marks]  # each one's label, as far as it fits, and the arrows of the axes
    tiles: tuple[Tile, ...]  # none where the board is made in one piece

    @property
    def cells(self) -> Cells:
        return self.coppers[0].cells

    @cached_property
    def states(self) -> Reals:
        """[cell, number]"""
        return self.coppers[0].states

    @property
    def sizes_mm(self) -> Reals:
        return self.states[:, 0]

    @property
    def centres_mm(self) -> Reals:
        """[cell, (x, y)]"""
        return self.cells.centres_mm

    @property
    def shape_index(self) -> Integers:
        """Which shape each cell has, on every layer. There is one for each distinct state, in rising order."""
        return self.coppers[0].shape_index

    @property
    def widest_coppers(self) -> tuple[Copper, ...]:
        """The board's or the masks', whichever comes nearer to everything else."""
        return self.mask_coppers if self.design.fabrication.etch_compensation_um > 0 else self.coppers

    @property
    def is_layered(self) -> bool:
        """Whether any copper lies below the top."""
        return self.coppers[-1].layer > 1

    @property
    def top_marks(self) -> Marks:
        return self.marks[self.circuits[0]]

    def circuit_of(self, copper: Copper) -> Circuit:
        return next(circuit for circuit in self.circuits if copper.layer in circuit.levels)

    @property
    def whole(self) -> Tile:
        return Tile(0, self.board, np.arange(len(self.sizes_mm)), self.holes_mm)

    @property
    def board_radius_mm(self) -> float | None:
        """Where the board is a circle, which `board` follows with short sides."""
        return self.board.bounds[2] if self.design.aperture.shape == "circle" else None

    @property
    def hole_diameter_mm(self) -> float:
        return hole_diameter_mm(self.design)

    @property
    def ground_is_plate(self) -> bool:
        """Whether the ground is a separate plate, and not the lowest board's bottom copper."""
        return not self.circuits[-1].has_ground

    @property
    def ground_z_mm(self) -> tuple[float, float]:
        foil_mm = self.stack.foils[0].thickness_mm or THINNEST_FOIL_MM
        top = self.stack.layer_z_mm[-1][0]
        return round(top - (self.design.fabrication.ground_thickness_mm if self.ground_is_plate else foil_mm), 9), top

    @property
    def rim_z_mm(self) -> tuple[float, float]:
        """The rim starts at the ground's underside, so that it meets the ground's edge."""
        return self.ground_z_mm[0], self.design.rim.height_mm


def board_outline(design: Design) -> Polygon:
    border = border_of(design, cells_of(design.aperture))
    return border.outline(border.width_mm)


def coppers_of(design: Design, cells: Cells, states: Reals) -> tuple[Copper, ...]:
    """For each foil. `states` has a row for each of these cells."""
    distinct, shape_index = np.unique(states, axis=0, return_inverse=True)
    layers = zip(drawn_shapes(design, distinct), copper_layers(design.element), strict=True)
    return tuple(Copper(cells, distinct, shapes, shape_index.ravel(), layer) for shapes, layer in layers)


def lay_out(design: Design, states: Reals, filled: Integers | slice = slice(None)) -> Layout:
    """`states` has a row for each `filled` cell of the aperture. The board is the same if the others are bare."""
    every = cells_of(design.aperture)
    cells = every.only(filled)
    coppers = coppers_of(design, cells, states)
    mask_coppers = tuple(copper.grown(design.fabrication.etch_compensation_um / 1000) for copper in coppers)

    border = border_of(design, every)
    board = border.outline(border.width_mm)
    rim = Polygon(border.outline(border.width_mm + design.rim.thickness_mm).exterior, [board.exterior.reverse()])

    panel = design.fabrication.panel_mm
    parts = split_board(design, panel, board, every, cell_outline_mm(coppers)) if panel else []
    outlines = [outline for outline, _ in parts]
    holes = margin_holes(design, border, outlines)
    label = board_label(design, states)
    marks = {each: margin_marks(design, border, holes, circuit_label(label, each)) for each in circuits(design)}
    widest = mask_coppers if design.fabrication.etch_compensation_um > 0 else coppers
    holes = np.vstack([holes, inner_holes(design, widest, board, outlines, holes)])
    numbers = cells.find(every.centres_mm)
    tiles = tuple(
        Tile(number, outline, numbers[own][numbers[own] >= 0], holes[shapely.contains_xy(outline, holes)])
        for number, (outline, own) in enumerate(parts, 1)
    )
    return Layout(
        design=design,
        stack=stack_of(design),
        coppers=coppers,
        mask_coppers=mask_coppers,
        circuits=tuple(marks),
        board=board,
        opening=border.outline(0),
        margin_mm=border.width_mm,
        rim=rim if design.rim.height_mm else None,
        holes_mm=holes,
        label=label,
        marks=marks,
        tiles=tiles,
    )


def cell_outline_mm(coppers: Sequence[Copper]) -> Reals:
    """The corners of the cell or of its brick, whichever leaves these elements more room."""
    points_mm = np.vstack([shapely.get_coordinates(copper.shapes) for copper in coppers])
    return coppers[0].cells.lattice.holder_mm(points_mm)
