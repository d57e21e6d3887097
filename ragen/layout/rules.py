"""Design rules: over the ranges of the state before any solving, and on the final copper."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import MultiPolygon

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.size_range import Axes, last_good_size, sampled_states
from ragen.elements import Element
from ragen.elements.base import copper_layers, shape_of, state_names, state_words
from ragen.geometry.shapes import StateAxis
from ragen.layout.clearances import Nearest, between_elements, steps_to_neighbours, to_holes, to_outline
from ragen.layout.copper import Copper
from ragen.layout.layout import Layout, cell_outline_mm
from ragen.layout.shapes import Shapes, drawn_shapes, grown, reach_mm, unlike_in_size
from ragen.layout.widths import GAP, TRACK, narrowest

# The flat sides of a drawn circle make a curved strip up to 0.12 % narrower than stated, which is no violation.
SLACK = 2e-3
RANGE_SAMPLES = 33
PAIR_SAMPLES = 9  # along each of two sizes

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


@dataclass(frozen=True)
class _Subject:
    kind: str  # one of _RULES
    layer: int = 1

    @property
    def where(self) -> str:
        return f" on layer {self.layer}" if self.layer > 1 else ""


def keeps_limit(value_mm: float, limit_mm: float) -> bool:
    """Copper that touches or has gone breaks even a limit of 0."""
    return value_mm >= limit_mm * (1 - SLACK) and value_mm > 1e-9


def track_and_gap_mm(element: Element, states: Reals) -> tuple[Reals, Reals]:
    """The narrowest track and gap within the element in each state, on any layer. A patch's gap is infinite."""
    coppers = [copper for state in states.reshape(len(states), -1) for copper in shape_of(element, state)]
    widths = narrowest(coppers).width_mm.reshape(len(states), -1, 2).min(axis=1)
    return widths[:, TRACK], widths[:, GAP]


def range_violations(design: Design, axes: Axes) -> list[Rule]:
    """The rules that some state within these ranges breaks on some layer, whichever cell it goes to."""
    states, rules = _sampled(axes, RANGE_SAMPLES if len(_free_sizes(axes)) < 2 else PAIR_SAMPLES), []
    for subject, values in _alone(design, axes, states).items():
        rule = _judged(design, subject, float(values.min()), None, states[values.round(9).argmin()])
        if not rule.passed:
            rules.append(_with_remedy(design, subject, rule, _size_remedy(design, subject, rule, axes)))
    return rules


def check_rules(layout: Layout) -> list[Rule]:
    """Every rule that applies, on each layer, measured on the board or on the mask, whichever is worse."""
    design, at_seams = layout.design, set()
    found: dict[_Subject, Nearest] = {}
    for nominal, mask, widest in zip(layout.coppers, layout.mask_coppers, layout.widest_coppers, strict=True):
        track, gap = _within_elements(design, nominal, mask)
        outer = to_outline(widest, layout.whole)
        edges = [outer, *(to_outline(widest, tile) for tile in layout.tiles)]
        own = {
            "track": track,
            "gap within an element": gap,
            "gap between elements": between_elements(widest),
            "copper to edge": min(edges, key=lambda edge: edge.distance_mm),
        }
        if len(layout.holes_mm):
            hole = to_holes(widest, layout.holes_mm)
            own["copper to hole"] = replace(hole, distance_mm=hole.distance_mm - layout.hole_diameter_mm / 2)
        found |= {_Subject(kind, nominal.layer): worst for kind, worst in own.items()}
        if len(layout.holes_mm):
            found[_Subject("hole to edge")] = found.get(_Subject("hole to edge")) or _hole_to_edge(layout)
        if layout.rim is not None:
            found[_Subject("copper to rim", nominal.layer)] = outer
        if own["copper to edge"] is not outer:
            at_seams.add(_Subject("copper to edge", nominal.layer))

    rules = []
    for subject, worst in found.items():
        state = None if worst.cell is None else layout.states[worst.cell]
        rule = _judged(design, subject, worst.distance_mm, worst.place_mm, state)
        if not rule.passed:
            rule = _with_remedy(design, subject, rule, _remedy(layout, subject, rule, subject in at_seams))
        rules.append(rule)
    return rules


def _widths(design: Design, nominal: Sequence[MultiPolygon], mask: Sequence[MultiPolygon]) -> tuple[Reals, Reals]:
    """Width and place [shape, TRACK or GAP], the worse of the board's and the mask's."""
    fabrication = design.fabrication
    growth_mm = 2 * fabrication.etch_compensation_um / 1000
    within_mm = 1.5 * max(fabrication.min_track_mm, fabrication.min_gap_mm) + abs(growth_mm)
    # All shapes are searched as far as the limits matter, and a spread of them for widths of any size.
    spread = np.unique(np.linspace(0, len(nominal) - 1, 9).astype(int))
    found, in_full = narrowest(nominal, within_mm), narrowest([nominal[index] for index in spread])
    width, place = found.width_mm, found.place_mm
    width[spread], place[spread] = in_full.width_mm, in_full.place_mm
    if growth_mm:
        # The mask alone would not show a gap that has closed, or a track that has gone.
        side = GAP if growth_mm > 0 else TRACK
        width[:, side] = np.maximum(width[:, side] - abs(growth_mm), 0)
        on_mask = narrowest(mask, within_mm)
        place = np.where(on_mask.width_mm < width, on_mask.place_mm, place)
        width = np.minimum(on_mask.width_mm, width)
    return width, np.stack([place.real, place.imag], axis=-1)


def _within_elements(design: Design, nominal: Copper, mask: Copper) -> list[Nearest]:
    unlike = unlike_in_size(design.element, nominal.shape_states)
    width, place = _widths(design, *([copper.shapes[index] for index in unlike] for copper in (nominal, mask)))
    worst = []
    for side, shape in enumerate(width.round(9).argmin(axis=0)):
        cell = int(np.argmax(nominal.shape_index == unlike[shape]))
        x, y = nominal.centres_mm[cell] + place[shape, side]
        worst.append(Nearest(float(width[shape, side]), (x, y), cell))
    return worst


def _hole_to_edge(layout: Layout) -> Nearest:
    webs = [
        Nearest(tile.outline.exterior.distance(shapely.Point(x, y)) - layout.hole_diameter_mm / 2, (x, y))
        for tile in layout.tiles or [layout.whole]
        for x, y in tile.holes_mm
    ]
    return min(webs, key=lambda web: web.distance_mm)


def _free_sizes(axes: Axes) -> list[int]:
    return [number for number, axis in enumerate(axes) if axis.is_free and not axis.is_rotation]


def _sampled(axes: Axes, count: int) -> Reals:
    """A free rotation is left at 0, since `_alone` allows for all of it."""
    return sampled_states(tuple(replace(axis, high=axis.low) if axis.is_rotation else axis for axis in axes), count)


def _turns_freely(axes: Axes) -> bool:
    return axes[-1].is_rotation and axes[-1].is_free


def _unplaced(design: Design, states: Reals) -> Iterator[tuple[int, Shapes, Shapes]]:
    """Each layer, with its nominal copper and the mask's."""
    for layer, nominal in zip(copper_layers(design.element), drawn_shapes(design, states), strict=True):
        yield layer, nominal, grown(nominal, design.fabrication.etch_compensation_um / 1000)


def _alone(design: Design, axes: Axes, states: Reals) -> dict[_Subject, Reals]:
    """What each state gives by itself, among neighbours of the same sizes."""
    lattice = lattice_of(design.aperture)
    found: dict[_Subject, Reals] = {}
    for layer, nominal, mask in _unplaced(design, states):
        width, _ = _widths(design, nominal, mask)
        widest = mask if design.fabrication.etch_compensation_um > 0 else nominal
        if _turns_freely(axes):  # two neighbours may point their farthest tips at each other
            between = np.maximum(lattice.pitch_mm - 2 * reach_mm(widest), 0)
        else:
            steps = steps_to_neighbours(lattice)
            neighbours = [shapely.transform(widest, lambda points, step=step: points + step) for step in steps]
            between = np.nan_to_num(shapely.distance(widest, neighbours), nan=np.inf).min(axis=0)
        own = {"track": width[:, TRACK], "gap within an element": width[:, GAP], "gap between elements": between}
        found |= {_Subject(kind, layer): values for kind, values in own.items()}
    return found


def _judged(
    design: Design, subject: _Subject, value_mm: float, place_mm: tuple[float, float] | None, state: Reals | None
) -> Rule:
    (key, words), name = _RULES[subject.kind], subject.kind + subject.where
    limit_mm, key = float(getattr(design.fabrication, key)), f"fabrication.{key}"
    if math.isinf(value_mm):
        return Rule(name, key, limit_mm, None, None, None, True, f"There is no {name}.")
    passed = keeps_limit(value_mm, limit_mm)
    message = f"{words.capitalize()}{subject.where} is {round(value_mm, 6) + 0.0:.4g} mm"
    if place_mm is not None:
        place_mm = round(float(place_mm[0]), 3) + 0.0, round(float(place_mm[1]), 3) + 0.0
        message += f" at ({place_mm[0]:.7g}, {place_mm[1]:.7g}) mm"
    size_mm = None if state is None else round(float(state[0]), 6)
    if state is not None:
        message += f", for an element of size {state_words(design.element, state.round(6))}"
    message += f"; {key} is {limit_mm:g}."
    return Rule(name, key, limit_mm, round(value_mm, 6) + 0.0, place_mm, size_mm, passed, message)


def _with_remedy(design: Design, subject: _Subject, rule: Rule, remedy: str) -> Rule:
    message = f"{rule.message} {remedy}"
    if rule.worst_mm is not None and rule.worst_mm > 0:
        message += "; or lower the limit, if your board house allows"
    etch_um = design.fabrication.etch_compensation_um
    if subject.kind != "hole to edge" and (etch_um < 0 if subject.kind == "track" else etch_um > 0):
        message += f". The value is the mask's, with etch_compensation_um = {etch_um:g}"
    return replace(rule, message=f"{message}.")


def _remedy(layout: Layout, subject: _Subject, rule: Rule, at_seam: bool) -> str:
    design = layout.design
    ends = layout.states.min(axis=0).tolist(), layout.states.max(axis=0).tolist()
    used = tuple(StateAxis(*each) for each in zip(state_names(design.element), *ends, strict=True))
    if rule.key.endswith(("track_mm", "gap_mm")):
        return _size_remedy(design, subject, rule, used)
    if at_seam:
        edge = shapely.Polygon(cell_outline_mm(layout.coppers)).exterior

        def to_cell_edge(states: Reals) -> Reals:
            both = next(shapes for layer, *shapes in _unplaced(design, states) if layer == subject.layer)
            if _turns_freely(used):
                return edge.distance(shapely.Point(0, 0)) - np.maximum(*map(reach_mm, both))
            return np.nan_to_num(shapely.distance(edge, both), nan=np.inf).min(axis=0)

        narrower = _good_range(design, to_cell_edge, rule.limit_mm, used) or "Raise aperture.period_mm"
        return f"That edge is a cut between tiles. {narrower}, or give a larger fabrication.panel_mm"
    # All copper lies within the margin's inner edge, and the holes run along its middle.
    margin_mm = 2 * rule.limit_mm + layout.hole_diameter_mm if "hole" in rule.name else rule.limit_mm
    remedy = f"Raise fabrication.margin_mm to {math.ceil(10 * margin_mm + 0.5) / 10:g}"
    return remedy + (", or lower fabrication.hole_diameter_mm" if "hole" in rule.name else "")


def _size_remedy(design: Design, subject: _Subject, rule: Rule, axes: Axes) -> str:
    narrower = _good_range(design, lambda states: _alone(design, axes, states)[subject], rule.limit_mm, axes)
    other = {
        "track": "widen the element's strips in [element]",
        "gap within an element": "move the element's parts apart in [element]",
        "gap between elements": "raise aperture.period_mm",
    }[subject.kind]
    return f"{narrower}, or {other}" if narrower else other[0].upper() + other[1:]


def _good_range(design: Design, measure: Callable[[Reals], Reals], limit_mm: float, axes: Axes) -> str | None:
    """Advice to narrow the range of one size or of both, if that meets the limit whatever the rest of the state."""
    element, free = design.element, _free_sizes(axes)
    if element.size_mm is not None or not free:
        return None
    if len(free) == 1:
        choices = {"element." + axes[free[0]].name.replace("_mm", "_range_mm"): free}
    elif element.size2_range_mm is None:
        choices = {"element.size_range_mm": free}
    else:
        choices = {"element.size_range_mm": [0], "element.size2_range_mm": [1]}
        choices[" and ".join(choices)] = free
    for keys, numbers in choices.items():
        others = _sampled(
            tuple(replace(axis, high=axis.low) if n in numbers else axis for n, axis in enumerate(axes)), 5
        )

        def worst_mm(sizes_mm: Reals, others: Reals = others, numbers: list[int] = numbers) -> Reals:
            states = np.tile(others, (len(sizes_mm), 1))
            states[:, numbers] = np.repeat(sizes_mm, len(others))[:, None]
            return measure(states).reshape(len(sizes_mm), -1).min(axis=1)

        range_mm = min(axes[n].low for n in numbers), max(axes[n].high for n in numbers)
        # An element may not exist with both sizes alike, as two rings do not.
        with suppress(InputError):
            if run := _good_run(worst_mm, limit_mm, range_mm):
                return f"Keep {keys} within [{run[0]:g}, {run[1]:g}]"
    return None


def _good_run(
    measure: Callable[[Reals], Reals], limit_mm: float, range_mm: tuple[float, float]
) -> tuple[float, float] | None:
    """The longest run of sizes that meets the limit, if some do and some do not."""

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
    return smallest, largest
