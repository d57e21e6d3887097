"""Gerber X2 and Excellon: the set that a board house takes, and its zip.

Copper is plain dark regions without holes, which leaves no cut-in, polarity or macro for readers to disagree on.
Written by hand: a library makes an object of every vertex, where this formats thousands of them in one call.
"""

import shutil
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry

from ragen.common.runs import starts_of
from ragen.common.units import Integers, Reals
from ragen.common.version import VERSION
from ragen.export.masks.boards import boards, circuit_part, title
from ragen.export.masks.job import copper_functions, drill_function, job_file, polarity, readme
from ragen.export.masks.limits import gerber_decimals, gerber_refusal
from ragen.export.text import filled, filled_runs, write_text
from ragen.layout.copper import Copper, hole_free, loops
from ragen.layout.layout import Layout
from ragen.layout.marks import Marks, tile_marks
from ragen.layout.stack import Circuit
from ragen.layout.tiles import Tile

PROFILE_PEN_MM = 0.1
PLAIN_ZIP_VERTICES = 50_000_000  # beyond them a file may pass 2 GB, which needs the zip format's extension
FUNCTIONS = {
    ".gts": "Soldermask,Top",
    ".gbs": "Soldermask,Bot",
    ".gto": "Legend,Top",
    ".gbo": "Legend,Bot",
    ".gko": "Profile,NP",
}


def write_gerber(layout: Layout, folder: Path, enclosures: Sequence[Path] = ()) -> None:
    """`gerber/` and `gerber.zip`, or a folder and a zip for each of several boards; and a zip for each tile.

    Each set gets a copy of the enclosures.
    """
    if gerber_refusal(layout):
        return
    for circuit in layout.circuits:
        _write_circuit(layout, circuit, folder, enclosures)


def _write_circuit(layout: Layout, circuit: Circuit, folder: Path, enclosures: Sequence[Path]) -> None:
    plain = folder / f"gerber{circuit_part(circuit)}"
    plain.mkdir(exist_ok=True)
    vertices = np.max([shapely.get_num_coordinates(copper.shapes) for copper in layout.mask_coppers], axis=0)
    for tile, path in boards(layout, folder / "gerber.zip", circuit_part(circuit)):
        is_huge = bool(vertices[layout.shape_index[tile.cells]].sum() > PLAIN_ZIP_VERTICES)
        # Level 1 is a fifth larger than the usual 6, in a quarter of the time. Members get the date 1980-01-01.
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, parts in _files(layout, circuit, tile).items():
                with archive.open(name, "w", force_zip64=is_huge) as member:
                    if tile.number:
                        member.writelines(part.encode("ascii") for part in parts)
                    else:
                        write_text(plain / name, parts)
                        with (plain / name).open("rb") as file:
                            shutil.copyfileobj(file, member)
            for enclosure in enclosures:
                with archive.open(enclosure.name, "w") as member:
                    member.write(enclosure.read_bytes())
    for enclosure in enclosures:
        shutil.copyfile(enclosure, plain / enclosure.name)


@dataclass(frozen=True)
class _Plotter:
    title: str
    decimals: int

    def file(self, function: str, body: Iterable[str], pen_mm: float = PROFILE_PEN_MM) -> Iterator[str]:
        yield f"G04 {self.title.replace(',', ' ')}, in mm, seen from the feed*\n"
        yield f"%TF.GenerationSoftware,ragen,ragen,{VERSION}*%\n%TF.SameCoordinates,Original*%\n"
        yield f"%TF.FileFunction,{function}*%\n"
        if not function.startswith("Profile"):
            yield f"%TF.FilePolarity,{polarity(function)}*%\n"
        yield f"%FSLAX4{self.decimals}Y4{self.decimals}*%\n%MOMM*%\n%LPD*%\n"
        if use := {"Copper": "Conductor", "Profile": "Profile"}.get(function.split(",")[0]):
            yield f"%TA.AperFunction,{use}*%\n"
        yield f"%ADD10C,{pen_mm:.6f}*%\nD10*\nG01*\n"
        yield from body
        yield "M02*\n"

    def elements(self, copper: Copper, cells: Integers) -> Iterator[str]:
        for vertices, centres, lengths in copper.outlines_at(cells):
            yield _regions(self._units(vertices) + self._units(centres), lengths)

    def regions(self, area: Geometry) -> Iterator[str]:
        if outlines := loops(hole_free(area)):
            yield _regions(self._units(np.concatenate(outlines)), np.array([*map(len, outlines)]))

    def lines(self, lines: Iterable[Reals]) -> Iterator[str]:
        paths = (self._path(line) for line in lines)
        return (filled(_moves(len(path)), path[None]) for path in paths if len(path) > 1)

    def _path(self, line: Reals) -> Integers:
        """In whole units, without the segments that round to nothing."""
        points = self._units(line)
        moves = (points[1:] != points[:-1]).any(axis=1)
        return points if moves.all() else points[np.append(True, moves)]

    def _units(self, points_mm: Reals) -> Integers:
        return np.rint(points_mm * 10**self.decimals).astype(np.int64)


def _regions(points: Integers, lengths: Integers) -> str:
    """Of outlines in whole units, without the segments and the regions that round to nothing."""
    starts, following = starts_of(lengths), np.roll(points, -1, axis=0)
    following[starts + lengths - 1] = points[starts]
    moves = (following[:, 0] != points[:, 0]) | (following[:, 1] != points[:, 1])
    counts = np.add.reduceat(moves, starts)
    solid = counts > 2
    texts = filled_runs("X%dY%dD01*\n", following[moves & solid.repeat(lengths)], counts[solid])
    each = zip(*points[starts[solid]].T.tolist(), texts, strict=True)
    return "".join([f"G36*\nX{x}Y{y}D02*\n{text}G37*\n" for x, y, text in each])


def _moves(points: int) -> str:
    return "X%dY%dD02*\n" + "X%dY%dD01*\n" * (points - 1)


def _files(layout: Layout, circuit: Circuit, tile: Tile) -> dict[str, Iterable[str]]:
    """Each file's text, by its name."""
    functions = FUNCTIONS | copper_functions(circuit) | {"-NPTH.drl": drill_function(circuit)}
    stem = (tile.name if tile.number else "layout") + circuit_part(circuit)
    layers = _layers(layout, circuit, tile, functions)
    job = job_file(layout, circuit, tile, {stem + ending: functions[ending] for ending in layers})
    files = {stem + ending: parts for ending, parts in layers.items()}
    return files | {f"{stem}.gbrjob": [job], "README.txt": [readme(layout, circuit, tile)]}


def _layers(layout: Layout, circuit: Circuit, tile: Tile, functions: dict[str, str]) -> dict[str, Iterable[str]]:
    """Each layer's text, by the ending of its name. None is mirrored."""
    plotter = _Plotter(title(layout, tile, circuit), gerber_decimals(layout))
    # Board houses print no legend on a mask's opening, so mask is left under the marks and nowhere near an element.
    inner = layout.opening.buffer(layout.margin_mm / 10, join_style="mitre").intersection(tile.outline)
    bare, legends = {"front": inner, "back": tile.outline}, {"front": layout.marks[circuit]}
    if tile.number and (side := circuit.numbered_side):
        own = tile_marks(tile.outline, tile.number, circuit)
        bare[side] = bare[side].difference(own.ink.envelope.buffer(1, join_style="mitre"))
        legends[side] = replace(legends[side], strokes=legends[side].strokes + own.strokes) if side in legends else own
    coppers = {copper.layer: copper for copper in layout.mask_coppers}
    bodies = {
        ending: plotter.elements(coppers[layer], tile.cells) if layer else iter(())
        for ending, layer in zip(copper_functions(circuit), circuit.levels, strict=True)
    }
    if circuit.has_ground:
        bodies[".gbl"] = plotter.regions(_ground(layout, tile))
    bodies |= {
        ".gts": plotter.regions(bare["front"]),
        ".gbs": plotter.regions(bare["back"]),
        ".gko": plotter.lines([shapely.get_coordinates(tile.outline)]),
    }
    files: dict[str, Iterable[str]] = {ending: plotter.file(functions[ending], body) for ending, body in bodies.items()}
    for ending, marks in (".gto", legends["front"]), (".gbo", legends.get("back")):
        if marks and (strokes := _strokes_on(tile, marks)):
            files[ending] = plotter.file(functions[ending], plotter.lines(strokes), marks.pen_mm)
    if len(tile.holes_mm):
        files["-NPTH.drl"] = _drill(tile.holes_mm, layout.hole_diameter_mm, functions["-NPTH.drl"])
    return files


def _strokes_on(tile: Tile, marks: Marks) -> list[Reals]:
    inside = tile.outline.buffer(-marks.pen_mm)
    lines = shapely.get_parts(shapely.intersection([shapely.LineString(stroke) for stroke in marks.strokes], inside))
    return [shapely.get_coordinates(line) for line in lines if line.length]


def _ground(layout: Layout, tile: Tile) -> Geometry:
    """Drawn back from the edge and the holes."""
    fabrication = layout.design.fabrication
    # The flat sides of each circle stay outside the clearance.
    radius_mm = 1.002 * (layout.hole_diameter_mm / 2 + fabrication.min_hole_clearance_mm)
    ground = tile.outline.buffer(-fabrication.min_edge_clearance_mm, join_style="mitre")
    return ground.difference(shapely.multipoints(tile.holes_mm).buffer(radius_mm))


def _drill(holes_mm: Reals, diameter_mm: float, function: str) -> Iterator[str]:
    yield f"M48\n; #@! TF.GenerationSoftware,ragen,ragen,{VERSION}\n; #@! TF.FileFunction,{function}\n"
    yield f"FMAT,2\nMETRIC\n;TYPE=NON_PLATED\nT1C{diameter_mm:.3f}\n%\nG90\nG05\nT1\n"
    yield filled("X%.4fY%.4f\n", holes_mm)
    yield "M30\n"
