"""The part of a sweep over several numbers that is asked for, fills a grid, and can be etched."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ragen.cell.measured.band import missed_frequency
from ragen.cell.measured.grid import WIDEST_STEP_DEG, Angle, Cut
from ragen.cell.measured.holes import MOST_HOLES, cropped, has_runs, on_grid, stranded
from ragen.cell.measured.sizes import etchable, misfit, room_mm
from ragen.cell.table import States, combinations
from ragen.common.errors import InputError
from ragen.common.units import Flags, Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.elements.table import Table
from ragen.geometry.shapes import StateAxis
from ragen.readers.remarks import span
from ragen.readers.sweeps.sweep import Sweep

WIDEST_TURN_DEG = 45.0  # between two rotations, which is twice as much in phase


@dataclass(frozen=True)
class Extent:
    axes: tuple[StateAxis, ...]  # of the table
    nodes: States  # the file's own values, which span those
    main: Angle  # the cut nearest to normal incidence
    warnings: list[str]


def extent_of(
    design: Design, keys: Table, sweep: Sweep, cuts: dict[Angle, Cut], centre: int, is_twofold: bool, swaps: bool
) -> tuple[dict[Angle, Cut], Extent]:
    """And the cuts, with their rotations within one turn. Where the sizes swap, each must span both ranges."""
    turns, turn_deg = design.element.vary != "size", 180.0 if is_twofold else 360.0
    if turns:
        cuts = {angle: _within_a_turn(cut, turn_deg) for angle, cut in cuts.items()}
    counts = {angle: int(has_runs(cut.gamma[:, centre]).sum()) for angle, cut in cuts.items()}
    if not any(counts.values()):
        raise missed_frequency(design, keys, sweep)
    main = min((angle for angle in cuts if 2 * counts[angle] > max(counts.values())), key=lambda angle: abs(angle[0]))
    runs = cuts[main].states[has_runs(cuts[main].gamma[:, centre])]
    nodes = {name: np.unique(values) for name, values in zip(sweep.numbers, runs.T, strict=True)}
    if turns:
        _check_turn(keys, sweep, nodes["rotation_deg"], turn_deg)

    sizes, warnings = [name for name in nodes if name != "rotation_deg"], list[str]()
    ranges = {name: _asked_range(design, keys, sweep, name, nodes[name], warnings) for name in sizes}
    hull = min(low for low, _ in ranges.values()), max(high for _, high in ranges.values())
    nodes |= {name: _spanning(nodes[name], *(hull if swaps else ranges[name])) for name in sizes}
    known = has_runs(on_grid(cuts[main], list(nodes.values()))[..., centre, :])
    box = _usable_box(design, keys, sweep, nodes, ranges, known)
    nodes, known = {name: nodes[name][part] for name, part in zip(nodes, box, strict=True)}, known[box]
    if not whole_frequencies(cuts[main], list(nodes.values()))[centre]:
        raise missed_frequency(design, keys, sweep)
    if holes := int((~known).sum()):
        warnings.append(f"lacks {holes} of the {known.size} runs of its grid, which are interpolated.")

    axes = []
    for name in sizes:
        spans = [nodes[each] for each in (sizes if swaps else [name])]
        low, high = max(ranges[name][0], *(v[0] for v in spans)), min(ranges[name][1], *(v[-1] for v in spans))
        if low > high or (low == high and ranges[name][0] < ranges[name][1]):
            raise InputError(
                f"{keys.file}: its two sizes have no range in common, so the other polarization cannot be had by "
                "swapping them. Export both, or sweep both sizes over one range."
            )
        if (low, high) != ranges[name]:
            reason = "is swept, fits the cell and can be etched" + " with the sizes swapped too" * swaps
            warnings.append(
                f"of {sweep.numbers[name].label}, only {low:g} to {high:g} mm {reason}; the rest is dropped."
            )
        axes.append(StateAxis(name, float(low), float(high)))
    if "rotation_deg" in nodes:
        ends = (0.0, turn_deg) if turns else (float(nodes["rotation_deg"][0]),) * 2
        axes.append(StateAxis("rotation_deg", *ends))
    return cuts, Extent(tuple(axes), nodes, main, warnings)


def whole_frequencies(cut: Cut, nodes: Sequence[Reals]) -> Flags:
    """For each frequency, whether the runs that have it fill the grid, but for a few holes within it."""
    known = np.moveaxis(has_runs(on_grid(cut, nodes)), -1, 0)
    whole = np.array([each.mean() >= 1 - MOST_HOLES and not stranded(each).any() for each in known])
    return whole & ((cut.steps_deg > WIDEST_STEP_DEG).mean(axis=0) <= 0.1)


def _within_a_turn(cut: Cut, turn_deg: float) -> Cut:
    states = np.column_stack([cut.states[:, :-1], (cut.states[:, -1] % turn_deg).round(6)])
    states, first = np.unique(states, axis=0, return_index=True)
    return replace(cut, states=states, gamma=cut.gamma[first], steps_deg=cut.steps_deg[first])


def _check_turn(keys: Table, sweep: Sweep, rotations_deg: Reals, turn_deg: float) -> None:
    assert sweep.rotation is not None
    if (gap_deg := np.diff(rotations_deg, append=rotations_deg[0] + turn_deg).max()) > WIDEST_TURN_DEG:
        swept = span(np.unique(sweep.rotation.values).tolist(), "°")
        raise InputError(
            f"{keys.file}: {sweep.rotation.label} has {swept}, which leaves a gap of {gap_deg:g}°. This element "
            f"repeats after {turn_deg:g}°: sweep all of that, in steps of at most {WIDEST_TURN_DEG:g}°."
        )


def _asked_range(
    design: Design, keys: Table, sweep: Sweep, name: str, swept_mm: Reals, warnings: list[str]
) -> tuple[float, float]:
    """The design's, as far as it is swept."""
    element, low, high = design.element, float(swept_mm[0]), float(swept_mm[-1])
    own = [name, name.replace("_mm", "_range_mm"), "size_range_mm"]
    swept = f"{sweep.numbers[name].label} has {span(swept_mm.tolist(), 'mm')}"
    if low == high and element.vary != "rotation":
        raise InputError(f'{keys.file}: {swept} alone, and element.vary = "{element.vary}" needs a range. Sweep it.')
    if (key := next((key for key in own if getattr(element, key) is not None), None)) is None:
        return low, high
    first, last = np.resize(getattr(element, key), 2).tolist()
    asked = f"element.{key} = " + (f"{first:g}" if first == last else f"[{first:g}, {last:g}]")
    found = min(max(low, first), high), max(min(high, last), low)
    if first > high + 1e-6 or last < low - 1e-6 or (found[0] == found[1] and element.vary != "rotation"):
        raise InputError(f"{keys.file}: {swept}, which misses {asked}. Take that key out, or check the sizes' unit.")
    if element.vary != "rotation" and (found[0] > first + 1e-6 or found[1] < last - 1e-6):
        warnings.append(f"{swept}, so of {asked} only {found[0]:g} to {found[1]:g} mm is used.")
    return found


def _spanning(values: Reals, low: float, high: float) -> Reals:
    """With one more beyond each end, which gives a curve its slope there."""
    return values[max(np.searchsorted(values, low + 1e-9) - 2, 0) : np.searchsorted(values, high - 1e-9) + 2]


def _usable_box(
    design: Design, keys: Table, sweep: Sweep, nodes: States, ranges: dict[str, tuple[float, float]], known: Flags
) -> tuple[slice, ...]:
    asked = [values.clip(*ranges[name]) if name in ranges else values for name, values in nodes.items()]
    states, pitch_mm = combinations(*asked), lattice_of(design.aperture).pitch_mm
    rooms_mm = np.array([room_mm(design, state) for state in states])
    barred = ~etchable(design, *rooms_mm.T).reshape(known.shape)
    swept = " and ".join(f"{sweep.numbers[name].label} runs from {v[0]:g} to {v[1]:g} mm" for name, v in ranges.items())
    if barred.all() or (rooms_mm[:, 1] < -1e-9).any() or asked[0][-1] < 0.02 * pitch_mm:
        raise misfit(design, keys, swept)
    box = cropped(known, barred, len(ranges))
    if box is None or known[box].mean() < 1 - MOST_HOLES or 10 * known[box].size < known.sum():
        raise InputError(
            f"{keys.file}: its {known.sum()} runs do not fill a grid of {' × '.join(map(str, known.shape))} over "
            f"{' and '.join(each.label for each in sweep.numbers.values())}. Sweep every combination; "
            f"{MOST_HOLES:.0%} may be missing. Or narrow the element's ranges to a part that is whole."
        )
    return box
