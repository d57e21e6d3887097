"""How large each solver's mesh will be. These are counts from the geometry and rules of thumb, not measurements."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from ragen.common.units import Reals, wavelength_mm
from ragen.export.cst.mesh import Mesh
from ragen.model.antenna import AntennaModel
from ragen.model.solids import Dielectric

MOST_GB = 16
BESIDE = 4  # cells of one size across an edge or a face: CST keeps two on either side
TRIANGLES_PER_SQUARE = 2.3  # equilateral ones
STEPS_PER_SEGMENT = 4  # a triangle or a tetrahedron on a track is about so many times as long as it is wide


@dataclass(frozen=True)
class Cost:
    cells: int
    noun: str
    memory_gb: float

    @property
    def fits(self) -> bool:
        return self.memory_gb < MOST_GB

    @property
    def text(self) -> str:
        return f"about {_rough(self.cells / 1e6):,.12g} million {self.noun} and {self.memory_gb:,.12g} GB"


@dataclass(frozen=True)
class Bulk:
    """What there is to mesh. Triples run along the model's axes."""

    box_mm: Reals  # with the space that CST adds
    array_mm: Reals  # what the copper spans
    board_mm2: float
    layers: tuple[tuple[float, float], ...]  # each one's thickness in mm, and its refractive index
    edges_mm: Reals  # of the copper, on each foil
    walls_mm2: float  # of the horn and the rim
    is_tilted: bool

    @classmethod
    def of(cls, model: AntennaModel) -> Self:
        def placed_mm(points_mm: Reals, *heights_mm: float) -> Reals:
            return np.vstack([model.frame.placed_mm(np.insert(points_mm, 2, z, axis=1)) for z in heights_mm])

        prisms, horn_mm = model.prisms, [model.horn.outside_mm] if model.horn else []
        points_mm = [
            placed_mm(shapely.get_coordinates(each.outside.ring), each.slab.bottom_mm, each.slab.top_mm)
            for each in prisms
        ]
        walls_mm2 = sum(
            each.outside.ring.length * (each.slab.top_mm - each.slab.bottom_mm) for each in prisms if each.opening
        )
        for _, throat, mouth in horn_mm:
            extent_mm = np.ptp(throat, axis=0) + np.ptp(mouth, axis=0)
            walls_mm2 += extent_mm.sum() * abs(throat[0, 2] - mouth[0, 2])
        cells = model.coppers[0].cells
        cell_mm = np.ptp(placed_mm(cells.lattice.brick_mm, 0), axis=0)
        return cls(
            box_mm=np.ptp(np.vstack([*points_mm, *itertools.chain(*horn_mm)]), axis=0)
            + wavelength_mm(sum(model.range_ghz) / 2) / 2,
            array_mm=np.ptp(placed_mm(cells.centres_mm, 0), axis=0) + cell_mm,
            board_mm2=shapely.Polygon(prisms[0].outside.ring).area,
            layers=tuple(
                (each.slab.top_mm - each.slab.bottom_mm, math.sqrt(each.slab.material.permittivity))
                for each in prisms
                if isinstance(each.slab.material, Dielectric)
            ),
            edges_mm=np.array([shapely.length(each.shapes)[each.shape_index].sum() for each in model.coppers]),
            walls_mm2=walls_mm2,
            is_tilted=model.frame.is_tilted,
        )

    def cubes(self, side_mm: float) -> float:
        """That fill the box, with that side in air and a shorter one in a dielectric."""
        denser_mm3 = sum(self.board_mm2 * thickness_mm * (index**3 - 1) for thickness_mm, index in self.layers)
        return float(self.box_mm.prod() + denser_mm3) / side_mm**3


def cost_of(solver: str, bulk: Bulk, mesh: Mesh, mirrors: int) -> Cost:
    count, noun, bytes_each = SOLVERS[solver]
    cells = count(bulk, mesh) / 2**mirrors
    return Cost(int(_rough(cells)), noun, _rough(0.5 + cells * bytes_each / 1e9))


def _cartesian(bulk: Bulk, mesh: Mesh) -> float:
    """Each edge's lines run through the whole box, and so many unlike elements leave no room between theirs."""
    lines = bulk.array_mm / min(mesh.step_mm, mesh.largest_mm) + (bulk.box_mm - bulk.array_mm) / mesh.largest_mm
    lines[2] += BESIDE * (len(bulk.layers) + 1)
    return float(lines.prod())


def _lumped(bulk: Bulk, mesh: Mesh) -> float:
    """TLM's cells double in size with their distance from an edge, or from a face that lies along no axis."""
    sides_mm = mesh.step_mm * 2.0 ** np.arange(max(math.ceil(math.log2(mesh.largest_mm / mesh.step_mm)), 1))
    in_a_foil = np.minimum(BESIDE * bulk.edges_mm[:, None] / sides_mm, bulk.board_mm2 / sides_mm**2)
    slanting_mm2 = bulk.walls_mm2 + bulk.is_tilted * bulk.board_mm2 * (len(bulk.layers) + 1)
    deep = BESIDE + math.log2(mesh.step_mm / mesh.height_mm)  # cells that grow from the copper's thickness
    return float(bulk.cubes(mesh.largest_mm) + deep * in_a_foil.sum() + BESIDE * (slanting_mm2 / sides_mm**2).sum())


def _tetrahedra(bulk: Bulk, mesh: Mesh) -> float:
    """Six to a cube of a quarter wavelength and 40 about each piece of an edge, which adaptation then doubles."""
    return 2 * (6 * bulk.cubes(mesh.shortest_wave_mm / 4) + 40 * _segments(bulk, mesh))


def _triangles(bulk: Bulk, mesh: Mesh) -> float:
    """A tenth of a wavelength wide on each face, and four beside each piece of an edge."""
    faces_mm2 = 2 * bulk.walls_mm2 + bulk.board_mm2 * (1 + sum(2 * n**2 for _, n in bulk.layers if n > 1))
    return TRIANGLES_PER_SQUARE * faces_mm2 / (mesh.shortest_wave_mm / 10) ** 2 + 4 * _segments(bulk, mesh)


def _segments(bulk: Bulk, mesh: Mesh) -> float:
    return float(bulk.edges_mm.sum()) / (STEPS_PER_SEGMENT * mesh.step_mm)


def _rough(value: float) -> float:
    return float(f"{value:.2g}")


# What counts each solver's cells, what they are called, and the bytes that one takes.
SOLVERS: dict[str, tuple[Callable[[Bulk, Mesh], float], str, int]] = {
    "time": (_cartesian, "cells", 120),
    "tlm": (_lumped, "cells", 250),
    "frequency": (_tetrahedra, "tetrahedra", 20_000),
    "integral": (_triangles, "triangles", 30_000),
}
