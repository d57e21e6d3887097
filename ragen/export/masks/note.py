"""The one-page fabrication note, and the assembly drawing of a board in tiles."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from ragen.design import Design
from ragen.design.aperture import lattice_words
from ragen.design.feed import feed_words
from ragen.design.parts import beam_polarization, channel_name, channels_of
from ragen.design.polarization import polarizations_words
from ragen.design.requirements import Tolerances
from ragen.elements.base import ranges_words
from ragen.export.masks.boards import TILES_FOLDER, circuit_part, copper_layer, extent_text, gds_layer, layer_part
from ragen.export.masks.job import copper_functions, intentions
from ragen.export.masks.limits import database_unit_nm
from ragen.export.masks.pdf import Bounds, PdfPage
from ragen.layout.board import size_mm
from ragen.layout.copper import Copper
from ragen.layout.layout import Layout
from ragen.layout.lettering import PEN, lettering
from ragen.layout.parts import rim_strip_mm, spacers, washers_mm
from ragen.layout.rules import Rule
from ragen.layout.stack import is_air

A4_MM = (0.0, 0.0, 210.0, 297.0)
COLUMNS = 100  # letters to a line of the note
NAME_COLUMNS = 60
JOINERS = "\u200c\u200d"  # unseen, but part of Persian and Indian spelling


def write_note(layout: Layout, rules: Sequence[Rule], folder: Path) -> list[Path]:
    """`fabrication.pdf`, the same words in `fabrication.txt`, and `tiles/assembly.pdf`. Returns the PDFs."""
    lines = [
        (heading if not row else "", line)
        for heading, text in _paragraphs(layout, rules)
        for row, line in enumerate(textwrap.wrap(text, COLUMNS))
    ]
    text = f"Fabrication note: {_name(layout)}\n\n" + "".join(f"{heading:<14}{line}\n" for heading, line in lines)
    (folder / "fabrication.txt").write_text(text, encoding="utf-8", newline="\n")

    page, top_mm = _headed_page("Fabrication note", layout)
    step_mm = min(4.3, (top_mm - 79) / len(lines))
    for row, (heading, line) in enumerate(lines):
        page.text(heading, (15, top_mm - row * step_mm), 0.72 * step_mm, bold=True)
        page.text(line, (40, top_mm - row * step_mm), 0.72 * step_mm)
    _plan(page, layout, (15, 15, 195, top_mm - 4 - len(lines) * step_mm))
    page.save(folder / "fabrication.pdf")
    return [folder / "fabrication.pdf", *([_write_assembly(layout, folder)] if layout.tiles else [])]


def _name(layout: Layout) -> str:
    """The design's, on one line."""
    letters = (letter if letter.isprintable() or letter in JOINERS else " " for letter in layout.design.name)
    return " ".join("".join(letters).split())


def _headed_page(heading: str, layout: Layout) -> tuple[PdfPage, float]:
    """With the design's name and the board's label; and the height at which its text may begin."""
    page, y_mm = PdfPage(A4_MM, f"{heading}: {_name(layout)}"), 280.0
    page.text(heading, (15, y_mm), 6, bold=True)
    lines = textwrap.wrap(_name(layout), NAME_COLUMNS)
    for line in lines:
        size_mm = min(4.5, 180 / max(map(len, lines)))  # a Chinese letter is as wide as its size
        y_mm -= 1.6 * size_mm
        page.text(line, (15, y_mm), size_mm)
    page.text(layout.label, (15, y_mm - 6), 3.5)
    return page, y_mm - 15


def _write_assembly(layout: Layout, folder: Path) -> Path:
    page, top_mm = _headed_page("Assembly of the tiles", layout)
    steps = (
        f"{len(layout.tiles)} tiles make a board of {extent_text(layout.board)}. Butt their edges, with no gap.",
        *_tile_steps(layout),
    )
    for row, step in enumerate(steps):
        page.text(step, (15, top_mm - 5 * row), 3.5)
    _plan(page, layout, (15, 15, 195, top_mm - 4 - 5 * len(steps)))
    (folder / TILES_FOLDER).mkdir(exist_ok=True)
    path = folder / TILES_FOLDER / "assembly.pdf"
    page.save(path)
    return path


def _tile_steps(layout: Layout) -> list[str]:
    if not layout.is_layered:
        return [
            "Each tile's number and axes are printed on its back, if it was made from the Gerber files.",
            "Lay each with its elements towards the feed, and its axes along those below.",
        ]
    steps = [
        f"Tiles of {circuit.name} have their number and axes on the {circuit.numbered_side}, if made from Gerber."
        if circuit.numbered_side
        else f"Tiles of {circuit.name} have elements on both sides, and no printed number: mark each on delivery."
        for circuit in layout.circuits
    ]
    return [*steps, "Lay each with its front (the Gerber top) towards the feed, and its axes along those below."]


def _plan(page: PdfPage, layout: Layout, frame_mm: Bounds) -> None:
    """The board or its numbered tiles, with the holes and the axes, scaled into the frame."""
    left, bottom, right, top = frame_mm
    width, height = size_mm(layout.board)
    scale = min((right - left - 30) / width, (top - bottom - 20) / height)
    low, high = np.reshape(layout.board.bounds, (2, 2))
    centre = np.array([left + right, bottom + top]) / 2 - (low + high) / 2 * scale  # the origin's place

    def on_page(shapes: Sequence[shapely.Geometry]) -> list[np.ndarray]:
        return [shapely.get_coordinates(shape) * scale + centre for shape in shapes]

    page.stroke(on_page([tile.outline for tile in layout.tiles or [layout.whole]]), 0.3)
    radius_mm = max(layout.hole_diameter_mm / 2, 0.15 / scale)
    page.stroke(on_page(shapely.buffer(shapely.points(layout.holes_mm), radius_mm, quad_segs=4)), 0.15)
    for tile in layout.tiles:
        room = shapely.maximum_inscribed_circle(tile.outline, min(size_mm(tile.outline)) / 20)
        digit_mm = min(5.0, scale * room.length / 2)
        x, y = on_page([room])[0][0]
        page.stroke(lettering(str(tile.number), (x, y), digit_mm), PEN * digit_mm)
    x, y = np.clip(0, low, high)
    if layout.design.aperture.outline_mm is not None and not x and not y:
        page.stroke([centre + np.outer([-1.5, 1.5], direction) for direction in np.eye(2)], 0.15)
        page.text("origin", tuple(centre + 1), 2.5)
    for name, direction, start_mm in ("x", 1, complex(high[0], y)), ("y", 1j, complex(x, high[1])):
        arrow = np.array([2, 8, 6 + 1j, 8, 6 - 1j, 11]) * direction + start_mm * scale
        points = np.column_stack([arrow.real, arrow.imag]) + centre
        page.stroke([points[:-1]], 0.3)
        page.text(name, tuple(points[-1] - 1), 3.5)
    page.text("Seen from the feed. Not to scale.", (left, bottom), 3)


def _feed(view: Design) -> str:
    feed, beam, (x, y, z), name = view.feed, beam_polarization(view), view.feed_position_mm, channel_name(view)
    (aim_x, aim_y), plane_wave = feed.aim_mm, f"None: it reflects {feed_words(feed, (x, y, z))}"
    place = (
        f"Phase centre at x = {x:.6g}, y = {y:.6g}, z = {z:.6g} mm, looking at x = {aim_x:g}, y = {aim_y:g} mm "
        f"({math.hypot(x - aim_x, y - aim_y, z):.1f} mm away)"
    )
    field = f", with its electric field along {beam}"
    if beam != feed.polarization or beam not in ("x", "y"):
        field = f". Polarization: {polarizations_words(feed.polarization, beam)}"
    return f"{name}: " * bool(name) + f"{plane_wave if feed.is_plane_wave else place}{field}."


def _paragraphs(layout: Layout, rules: Sequence[Rule]) -> list[tuple[str, str]]:
    design = layout.design
    broken = ", ".join(f"{rule.name} ({rule.worst_mm:.3g} mm)" for rule in rules if not rule.passed)
    paragraphs = [
        ("WARNING", broken and f"These masks were forced, and break the design rules: {broken}."),
        ("Board", _board(layout)),
        ("Order", _order(layout)),
        ("Elements", _elements(layout)),
        *itertools.zip_longest(["Stack"], _stack(layout), fillvalue=""),
        (
            "Finish",
            "No solder mask over the elements: it detunes them. Bare copper, OSP or immersion silver; nickel "
            "(ENIG) adds loss. Add no plating, thieving or order number among the elements, and remove no copper.",
        ),
        ("Etching", _etching(layout, rules)),
        ("Tolerances", _tolerances(layout)),
        ("Holes", _holes(layout)),
        ("Intended", " ".join(intentions(layout.circuits, layout.whole))),
        ("Rim", _rim(layout)),
        ("Feed", " ".join([*map(_feed, channels_of(design)), f"The origin is {_origin(layout)}."])),
        (
            "Files",
            f"All in millimetres, seen from the feed, with that origin. DXF {design.fabrication.dxf_version}: choose "
            f"mm on import, and check the board's size. GDSII: database unit {database_unit_nm(layout)} nm.",
        ),
        ("", _sides(layout)),
    ]
    return [(heading, text) for heading, text in paragraphs if text]


def _board(layout: Layout) -> str:
    if layout.board_radius_mm is not None:
        text = f"Round, {2 * layout.board_radius_mm:.10g} mm across."
    else:
        shapes = {"ellipse": "Elliptical,", "rectangle": "Rectangular,", "polygon": "A polygon, as drawn below, within"}
        text = f"{shapes[layout.design.aperture.shape]} {extent_text(layout.board)}."
    if layout.tiles:
        width, height = np.max([size_mm(tile.outline) for tile in layout.tiles], axis=0)
        text += f" Made in {len(layout.tiles)} tiles of at most {width:.1f} x {height:.1f} mm: see assembly.pdf."
        if layout.cells.lattice.staggered:
            text += " The cuts zigzag between the elements: their inside corners must be sharp, for the tiles to meet."
    return text


def _order(layout: Layout) -> str:
    """One layer of elements needs no such word."""
    if not layout.is_layered:
        return ""
    sets = [f"{len(each.levels)} copper layers, from gerber{circuit_part(each)}.zip" for each in layout.circuits]
    if len(sets) == 1:
        text = f"One board of {sets[0]}."
    else:
        each = (f"{circuit.letter} has {own}" for circuit, own in zip(layout.circuits, sets, strict=True))
        text = (
            f"{len(sets)} separate boards of one outline: {'; '.join(each)}. Each label ends in its board's letter. "
            "Stack them with A nearest the feed, every label towards the feed and all arrows alike."
        )
        if len(layout.holes_mm):
            text += " The holes register them: fit close pins in two distant ones before you tighten the screws."
    if layout.tiles:
        text += " Order each tile from its own zip in tiles/."
    if any(len(circuit.layers) > 1 for circuit in layout.circuits):
        text += (
            " The design has only the layers below. Any other bonding film shifts the phase: ask what the board house "
            "uses, add it as a [[layer]], and build again."
        )
    return text


def _elements(layout: Layout) -> str:
    design = layout.design
    ranges = ", ".join(ranges_words(design.element, layout.states))
    lattice = f"a {lattice_words(design.aperture)} lattice"
    return f"{len(layout.states):,} {design.element.kind} elements on {lattice}, of {ranges}."


def _origin(layout: Layout) -> str:
    face = "the stack's top face" if layout.is_layered else "the laminate's top face"
    if layout.design.aperture.outline_mm is None:
        return f"the aperture's centre, on {face}"
    left, bottom = layout.board.bounds[:2]
    return f"on {face}, where the board's least x is {left:.2f} mm and its least y is {bottom:.2f} mm"


def _sides(layout: Layout) -> str:
    """Which way round the lower layers' files are."""
    if not layout.is_layered:
        return ""
    text = "No layer is mirrored in Gerber, DXF or GDSII."
    for copper in layout.coppers:
        circuit, film = layout.circuit_of(copper), f"mask{layer_part(copper)}"
        if circuit.is_underside(copper.layer):
            text += f" The film {film} is for an underside, and so is seen from behind: do not mirror it again."
        elif circuit.levels[0] != copper.layer:
            text += f" The film {film} is for the upper face of the laminate under that copper."
    return text


def _foil(layout: Layout, copper: Copper) -> str:
    circuit, copper_um = layout.circuit_of(copper), layout.design.element.copper_um
    foil = f"{copper_um:g} µm copper" if copper_um else "the thinnest copper on offer (designed as a thin sheet)"
    film = "" if circuit.layers else ", as foil or on a thin film"
    if not layout.is_layered:
        return f"Top: {foil}, etched{film}."
    ending = list(copper_functions(circuit))[circuit.levels.index(copper.layer)]
    files = f"{ending}, {copper_layer(copper)}, GDSII {gds_layer(copper)}/0, mask{layer_part(copper)}"
    return f"Layer {copper.layer}: {foil} {circuit.place_of(copper.layer)}{film} ({files})."


def _stack(layout: Layout) -> list[str]:
    design, lines = layout.design, []
    parts = {number: f"{name}.dxf" for name, number in spacers(layout).items()}
    for circuit in layout.circuits:
        parts |= dict.fromkeys(circuit.layers, "bonded into " * (len(circuit.layers) > 1) + circuit.name)
    for number, layer in enumerate(design.layers, 1):
        lines += [_foil(layout, copper) for copper in layout.coppers if copper.layer == number]
        material = f"{layer.material or 'dielectric'} (design Dk {layer.permittivity:g}, tan d {layer.loss_tangent:g})"
        if is_air(layer):
            count = len(washers_mm(layout))
            material = "air, kept by a plastic frame" + (f" and washers ({count})" if count else "")
        lines.append(f"{layer.thickness_mm:g} mm {material}: {parts[number]}.")
    lowest = layout.circuits[-1]
    if not layout.ground_is_plate:
        seams = " Bridge the tiles' seams with copper tape, and screw the tiles to carrier.dxf." * bool(layout.tiles)
        return [*lines, f"Ground: {lowest.name}'s bottom copper.{seams}"]
    thickness_mm = design.fabrication.ground_thickness_mm
    plate = f"Ground: a flat metal plate, {thickness_mm:g} mm: ground_plate.dxf."
    return [*lines, plate + f" {lowest.name[0].upper()}{lowest.name[1:]}'s back is bare." * lowest.has_bare_back]


def _etching(layout: Layout, rules: Sequence[Rule]) -> str:
    least = [
        f"Smallest {word} {min(values):.3g} mm. "
        for word in ("track", "gap")
        if (values := [rule.worst_mm for rule in rules if rule.name.startswith(word) and rule.worst_mm is not None])
    ]
    etch_um = layout.design.fabrication.etch_compensation_um
    if not etch_um:
        return "".join(least) + "The masks show the finished copper, with no etch compensation."
    moved = f"{abs(etch_um):g} µm {'outwards' if etch_um > 0 else 'inwards'}"
    return "".join(least) + f"The masks are compensated already, each edge by {moved}: add no more."


def _tolerances(layout: Layout) -> str:
    given = layout.design.tolerances
    tolerances = given or Tolerances.model_validate({})
    has_gap = any(layer.is_spacer for layer in layout.design.layers)
    return (
        f"Each copper edge ±{tolerances.etch_um:g} µm; Dk ±{tolerances.permittivity_percent:g} %; laminate thickness "
        f"±{tolerances.laminate_percent:g} %{f'; air or foam ±{tolerances.air_gap_mm:g} mm' if has_gap else ''}."
        + ("" if given else " These are usual values; their effect on this antenna has not been analysed.")
    )


def _holes(layout: Layout) -> str:
    if not len(layout.holes_mm):
        return "None. The arrows X and Y in the margin show which way round the board goes."
    loose = [str(tile.number) for tile in layout.tiles if len(tile.holes_mm) < 2]
    named = ", ".join(loose[:12]) + " and more" * (len(loose) > 12)
    text = (
        f"{len(layout.holes_mm)} of {layout.hole_diameter_mm:g} mm, unplated, through the whole stack; use plastic "
        "screws. One pair lies close together, so the parts fit only one way round. The arrows X and Y in the margin "
        "show the axes."
    )
    if loose:
        text += f" The elements leave no room to screw down tile {named}: bond {'them' if len(loose) > 1 else 'it'}."
    spans_air = any(map(is_air, layout.design.layers))
    if (
        spans_air
        and not len(washers_mm(layout))
        and min(size_mm(layout.board)) > layout.design.fabrication.support_pitch_mm
    ):
        text += " The elements leave no room for spacers among them: keep the gap even with pads of foam."
    return text


def _rim(layout: Layout) -> str:
    if layout.rim is None:
        return ""
    length_mm, width_mm = rim_strip_mm(layout, layout.rim)
    rim = layout.design.rim
    return (
        f"A metal strip, {length_mm:.10g} x {width_mm:g} x {rim.thickness_mm:g} mm (rim.dxf), bent round the stack. "
        f"It stands {rim.height_mm:g} mm above the board. Join it to the ground all round, with solder or copper tape."
    )
