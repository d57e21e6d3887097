"""The finished geometry, as seen from the feed, with the origin at the aperture's centre."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.design import Design
from ragen.design.parts import cells_of, origin_of, stack_of
from ragen.elements.base import shape_of
from ragen.geometry.cells import Cells
from ragen.geometry.stack import Stack
from ragen.layout.board import border_of, hole_diameter_mm
from ragen.layout.copper import Copper
from ragen.layout.holes import inner_holes, margin_holes
from ragen.layout.marks import Marks, board_label, margin_marks
from ragen.layout.stack import board_layers
from ragen.layout.tiles import Tile, split_board

THINNEST_FOIL_MM = 0.018  # stands for the ground's copper where the design's is a thin sheet


@dataclass(frozen=True)
class Layout:
    design: Design
    stack: Stack
    copper: Copper  # as designed: what is solved, modelled and drawn
    mask_copper: Copper  # with the etch compensation: what the masks hold
    board: Polygon  # the outline of every layer and of the ground, without the holes
    opening: Polygon  # the margin's inner edge, which encloses every cell
    rim: Polygon | None  # a band that fits round the board
    holes_mm: Reals  # [hole, (x, y)], through every layer and the ground
    label: str
    marks: Marks  # the label, as far as it fits, and the arrows of the axes
    tiles: tuple[Tile, ...]  # none where the board is made in one piece

    @property
    def cells(self) -> Cells:
        return self.copper.cells

    @cached_property
    def sizes_mm(self) -> Reals:
        return self.copper.states[:, 0]

    @property
    def centres_mm(self) -> Reals:
        """[cell, (x, y)]"""
        return self.copper.centres_mm

    @property
    def shapes(self) -> tuple[MultiPolygon, ...]:
        """One for each distinct state, in rising order, about its own centre."""
        return self.copper.shapes

    @property
    def shape_index(self) -> Integers:
        """Which shape each cell has."""
        return self.copper.shape_index

    @property
    def whole(self) -> Tile:
        return Tile(0, self.board, np.arange(len(self.sizes_mm)), self.holes_mm)

    @property
    def margin_mm(self) -> float:
        return self.board.bounds[2] - self.opening.bounds[2]

    @property
    def board_radius_mm(self) -> float | None:
        """Where the board is a circle, which `board` follows with short sides."""
        return self.board.bounds[2] if self.design.aperture.shape == "circle" else None

    @property
    def hole_diameter_mm(self) -> float:
        return hole_diameter_mm(self.design)

    @property
    def ground_is_plate(self) -> bool:
        """Whether the ground is a separate plate, and not the board's bottom copper."""
        return len(board_layers(self.design)) < len(self.design.layers)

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


def lay_out(design: Design, states: Reals, filled: Integers | slice = slice(None)) -> Layout:
    """`states` has a row for each `filled` cell of the aperture. The board is the same if the others are bare."""
    every = cells_of(design.aperture)
    distinct, shape_index = np.unique(states, axis=0, return_inverse=True)
    copper = Copper(every.only(filled), distinct, drawn_shapes(design, distinct), shape_index.ravel())
    mask_copper = copper.grown(design.fabrication.etch_compensation_um / 1000)

    border = border_of(design, every)
    board = border.outline(border.width_mm)
    rim = Polygon(border.outline(border.width_mm + design.rim.thickness_mm).exterior, [board.exterior.reverse()])

    parts = split_board(design, board, every)
    outlines = [outline for outline, _ in parts]
    holes = margin_holes(design, border, outlines)
    label = board_label(design, states)
    marks = margin_marks(design, border, holes, label)
    widest = mask_copper if design.fabrication.etch_compensation_um > 0 else copper
    holes = np.vstack([holes, inner_holes(design, widest, board, outlines, holes)])
    numbers = copper.cells.find(every.centres_mm)
    tiles = tuple(
        Tile(number, outline, numbers[own][numbers[own] >= 0], holes[shapely.contains_xy(outline, holes)])
        for number, (outline, own) in enumerate(parts, 1)
    )
    return Layout(
        design=design,
        stack=stack_of(design),
        copper=copper,
        mask_copper=mask_copper,
        board=board,
        opening=border.outline(0),
        rim=rim if design.rim.height_mm else None,
        holes_mm=holes,
        label=label,
        marks=marks,
        tiles=tiles,
    )


def drawn_shapes(design: Design, states: Reals) -> tuple[MultiPolygon, ...]:
    """The element in each state. Loading tries only a few sizes, and a user's function may fail between them."""
    shapes = []
    for state in states:
        size = state[0]
        try:
            if not np.isfinite(size) or size <= 0:
                raise ValueError("a size must be a positive number")
            shapes.append(shape_of(design.element, state)[0])
        except ValueError as error:
            raise InputError(
                f"{origin_of(design)}: the element cannot be drawn at a size of {size:g} mm: {error}. "
                "Change its dimensions, or element.size_range_mm."
            ) from error
    return tuple(shapes)
