"""Design rules: over a range of sizes before any solving, and on the final copper."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import MultiPolygon

from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.size_range import last_good_size
from ragen.elements import Element
from ragen.layout.clearances import Nearest, between_elements, to_holes, to_outline
from ragen.layout.copper import grown
from ragen.layout.layout import Layout, drawn_shapes
from ragen.layout.widths import GAP, TRACK, narrowest

# The flat sides of a drawn circle make a curved strip up to 0.12 % narrower than stated, which is no violation.
SLACK = 2e-3
RANGE_SAMPLES = 33

# For each rule: its key in [fabrication], and what it measures.
_RULES = {
    "track": ("min_track_mm", "the narrowest track"),
    "gap within an element": ("min_gap_mm", "the narrowest gap within an element"),
    "gap between elements": ("min_gap_mm", "the narrowest gap between elements"),
    "copper to edge": ("min_edge_clearance_mm", "the clearance from copper to the edge"),
    "copper to hole": ("min_hole_clearance_mm", "the clearance from copper to a mounting hole"),
    "copper to rim": ("min_rim_clearance_mm", "the clearance from copper to the rim"),
    "hole to edge": ("min_edge_clearance_mm", "the clearance from a mounting hole to the edge"),
}


@dataclass(frozen=True)
class Rule:
    """How a design stands against one rule. Every field is plain data, fit for JSON."""

    name: str
    key: str  # the design file's key that sets the limit
    limit_mm: float
    worst_mm: float | None  # None where there is nothing to measure, such as a gap within a patch
    place_mm: tuple[float, float] | None  # on the board; None before the cells have sizes
    size_mm: float | None  # of the element concerned
    passed: bool
    message: str  # with the remedy, where it failed


def keeps_limit(value_mm: float, limit_mm: float) -> bool:
    """Copper that touches or has gone breaks even a limit of 0."""
    return value_mm >= limit_mm * (1 - SLACK) and value_mm > 1e-9


def track_and_gap_mm(element: Element, sizes_mm: Reals) -> tuple[Reals, Reals]:
    """The narrowest track and the narrowest gap within the element at each size. A patch's gap is infinite."""
    widths = narrowest([element.copper(size) for size in sizes_mm]).width_mm
    return widths[:, TRACK], widths[:, GAP]


def range_violations(design: Design, size_range_mm: tuple[float, float]) -> list[Rule]:
    """The rules that some size in the range breaks, whichever cell it goes to."""
    sizes = np.linspace(*size_range_mm, RANGE_SAMPLES)
    rules = []
    for name, values in _alone(design, sizes).items():
        rule = _judged(design, name, float(values.min()), None, float(sizes[values.round(9).argmin()]))
        if not rule.passed:
            rules.append(_with_remedy(design, rule, _size_remedy(design, rule, size_range_mm)))
    return rules


def check_rules(layout: Layout) -> list[Rule]:
    """Every rule that applies, measured on the board or on the mask, whichever is worse."""
    design = layout.design
    widest = layout.mask_copper if design.fabrication.etch_compensation_um > 0 else layout.copper
    track, gap = _within_elements(layout)
    outer = to_outline(widest, layout.whole)
    edges = [outer, *(to_outline(widest, tile) for tile in layout.tiles)]
    found = {
        "track": track,
        "gap within an element": gap,
        "gap between elements": between_elements(widest),
        "copper to edge": min(edges, key=lambda edge: edge.distance_mm),
    }
    if len(layout.holes_mm):
        hole = to_holes(widest, layout.holes_mm)
        found["copper to hole"] = replace(hole, distance_mm=hole.distance_mm - layout.hole_diameter_mm / 2)
        found["hole to edge"] = _hole_to_edge(layout)
    if layout.rim is not None:
        found["copper to rim"] = outer

    rules = []
    for name, worst in found.items():
        size_mm = None if worst.cell is None else float(layout.sizes_mm[worst.cell])
        rule = _judged(design, name, worst.distance_mm, worst.place_mm, size_mm)
        at_seam = name == "copper to edge" and worst is not outer
        rules.append(rule if rule.passed else _with_remedy(design, rule, _remedy(layout, rule, at_seam)))
    return rules


def _widths(design: Design, nominal: Sequence[MultiPolygon], mask: Sequence[MultiPolygon]) -> tuple[Reals, Reals]:
    """Width and place [shape, TRACK or GAP], the worse of the board's and the mask's."""
    fabrication = design.fabrication
    growth_mm = 2 * fabrication.etch_compensation_um / 1000
    reach_mm = 1.5 * max(fabrication.min_track_mm, fabrication.min_gap_mm) + abs(growth_mm)
    # All shapes are searched as far as the limits matter, and a spread of them for widths of any size.
    spread = np.unique(np.linspace(0, len(nominal) - 1, 9).astype(int))
    found, in_full = narrowest(nominal, reach_mm), narrowest([nominal[index] for index in spread])
    width, place = found.width_mm, found.place_mm
    width[spread], place[spread] = in_full.width_mm, in_full.place_mm
    if growth_mm:
        # The mask alone would not show a gap that has closed, or a track that has gone.
        side = GAP if growth_mm > 0 else TRACK
        width[:, side] = np.maximum(width[:, side] - abs(growth_mm), 0)
        on_mask = narrowest(mask, reach_mm)
        place = np.where(on_mask.width_mm < width, on_mask.place_mm, place)
        width = np.minimum(on_mask.width_mm, width)
    return width, np.stack([place.real, place.imag], axis=-1)


def _within_elements(layout: Layout) -> list[Nearest]:
    width, place = _widths(layout.design, layout.shapes, layout.mask_copper.shapes)
    worst = []
    for side, shape in enumerate(width.round(9).argmin(axis=0)):
        cell = int(np.argmax(layout.shape_index == shape))
        x, y = layout.centres_mm[cell] + place[shape, side]
        worst.append(Nearest(float(width[shape, side]), (x, y), cell))
    return worst


def _hole_to_edge(layout: Layout) -> Nearest:
    webs = [
        Nearest(tile.outline.exterior.distance(shapely.Point(x, y)) - layout.hole_diameter_mm / 2, (x, y))
        for tile in layout.tiles or [layout.whole]
        for x, y in tile.holes_mm
    ]
    return min(webs, key=lambda web: web.distance_mm)


def _unplaced(design: Design, sizes_mm: Reals) -> tuple[tuple[MultiPolygon, ...], tuple[MultiPolygon, ...]]:
    """The nominal copper and the mask's."""
    nominal = drawn_shapes(design, sizes_mm[:, None])
    return nominal, grown(nominal, design.fabrication.etch_compensation_um / 1000)


def _alone(design: Design, sizes_mm: Reals) -> dict[str, Reals]:
    """What each size gives by itself, among neighbours of the same size."""
    nominal, mask = _unplaced(design, sizes_mm)
    width, _ = _widths(design, nominal, mask)
    widest = mask if design.fabrication.etch_compensation_um > 0 else nominal
    steps = lattice_of(design.aperture).neighbours_mm
    neighbours = [shapely.transform(widest, lambda points, step=step: points + step) for step in steps]
    return {
        "track": width[:, TRACK],
        "gap within an element": width[:, GAP],
        "gap between elements": shapely.distance(widest, neighbours).min(axis=0),
    }


def _judged(
    design: Design, name: str, value_mm: float, place_mm: tuple[float, float] | None, size_mm: float | None
) -> Rule:
    key, subject = _RULES[name]
    limit_mm, key = float(getattr(design.fabrication, key)), f"fabrication.{key}"
    if math.isinf(value_mm):
        return Rule(name, key, limit_mm, None, None, None, True, f"There is no {name}.")
    passed = keeps_limit(value_mm, limit_mm)
    message = f"{subject.capitalize()} is {round(value_mm, 6) + 0.0:.4g} mm"
    if place_mm is not None:
        place_mm = round(float(place_mm[0]), 3) + 0.0, round(float(place_mm[1]), 3) + 0.0
        message += f" at ({place_mm[0]:.7g}, {place_mm[1]:.7g}) mm"
    if size_mm is not None:
        size_mm = round(size_mm, 6)
        message += f", for an element of size {size_mm:g} mm"
    message += f"; {key} is {limit_mm:g}."
    return Rule(name, key, limit_mm, round(value_mm, 6) + 0.0, place_mm, size_mm, passed, message)


def _with_remedy(design: Design, rule: Rule, remedy: str) -> Rule:
    message = f"{rule.message} {remedy}"
    if rule.worst_mm is not None and rule.worst_mm > 0:
        message += "; or lower the limit, if your board house allows"
    etch_um = design.fabrication.etch_compensation_um
    if rule.name != "hole to edge" and (etch_um < 0 if rule.name == "track" else etch_um > 0):
        message += f". The value is the mask's, with etch_compensation_um = {etch_um:g}"
    return replace(rule, message=f"{message}.")


def _remedy(layout: Layout, rule: Rule, at_seam: bool) -> str:
    design, used_mm = layout.design, (float(layout.sizes_mm.min()), float(layout.sizes_mm.max()))
    if rule.key.endswith(("track_mm", "gap_mm")):
        return _size_remedy(design, rule, used_mm)
    if at_seam:

        def to_cell_edge(sizes_mm: Reals) -> Reals:
            pairs = zip(*_unplaced(design, sizes_mm), strict=True)
            return np.array([layout.cells.lattice.room_mm(shapely.get_coordinates(pair)) for pair in pairs])

        narrower = _good_range(to_cell_edge, rule.limit_mm, used_mm) or "Raise aperture.period_mm"
        return f"That edge is a cut between tiles. {narrower}, or give a larger fabrication.panel_mm"
    # All copper lies within the margin's inner edge, and the holes run along its middle.
    margin_mm = 2 * rule.limit_mm + layout.hole_diameter_mm if "hole" in rule.name else rule.limit_mm
    remedy = f"Raise fabrication.margin_mm to {math.ceil(10 * margin_mm + 0.5) / 10:g}"
    return remedy + (", or lower fabrication.hole_diameter_mm" if "hole" in rule.name else "")


def _size_remedy(design: Design, rule: Rule, range_mm: tuple[float, float]) -> str:
    narrower = _good_range(lambda sizes: _alone(design, sizes)[rule.name], rule.limit_mm, range_mm)
    other = {
        "track": "widen the element's strips in [element]",
        "gap within an element": "move the element's parts apart in [element]",
        "gap between elements": "raise aperture.period_mm",
    }[rule.name]
    return f"{narrower}, or {other}" if narrower else other[0].upper() + other[1:]


def _good_range(measure: Callable[[Reals], Reals], limit_mm: float, range_mm: tuple[float, float]) -> str | None:
    """Advice to keep to the longest run of sizes that meets the limit, if some do and some do not."""

    def is_good(size_mm: float) -> bool:
        return keeps_limit(measure(np.array([size_mm]))[0], limit_mm)

    sizes = np.linspace(*range_mm, RANGE_SAMPLES)
    good = np.array([keeps_limit(value, limit_mm) for value in measure(sizes)])
    if good.all() or not good.any():
        return None
    runs = np.flatnonzero(np.diff(good, prepend=False, append=False)).reshape(-1, 2)
    first, end = runs[np.diff(runs).argmax()]
    smallest = last_good_size(is_good, sizes[first], sizes[first - 1]) if first else sizes[0]
    largest = last_good_size(is_good, sizes[end - 1], sizes[end]) if end < len(sizes) else sizes[-1]
    return f"Keep element.size_range_mm within [{smallest:g}, {largest:g}]"
