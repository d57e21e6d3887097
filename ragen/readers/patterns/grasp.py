"""GRASP's cuts (.cut) and grids (.grd)."""

import re
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals
from ragen.readers.patterns.counted import complex_pairs, counted_rows
from ragen.readers.patterns.sphere import Samples, from_circular, from_spherical
from ragen.readers.rows import CUT_SHORT, Block, filled_lines, read_number
from ragen.readers.titles import FREQUENCY_GHZ, NUMBER, UNITS, parse_title

END_OF_HEADER = "++++"
NIL = 0.01  # of the peak: a radial component under this is rounding, or the rest of a very distant near field

_THETA_PHI = 7
_GRIDS = {1: "a u-v grid", 2: "a planar grid", 3: "a planar grid"}
_GRIDS |= dict.fromkeys((4, 5, 6, 9, 10), "an elevation-azimuth grid")


def read_cut(path: Path, lines: list[str]) -> list[Samples]:
    numbers = filled_lines(lines)
    filled = [lines[index] for index in (numbers - 1).tolist()]
    sets: list[dict[float, Samples]] = []
    index = 0
    while index < len(filled):
        text = ""
        if not cut_header(filled[index]):
            text, index = filled[index], index + 1
        header = cut_header(filled[index]) if index < len(filled) else None
        if header is None:
            line = numbers[min(index, len(filled) - 1)]
            raise InputError(f"{path}: line {line}: expected the seven numbers that open a cut. {CUT_SHORT}")
        start, step, count, fixed, code, kind, components = header
        if kind not in (1, 2):
            raise InputError(
                f"{path}: line {numbers[index]}: cut type {kind:g} is neither polar (1) nor conical (2). "
                "Export a spherical cut."
            )
        rows = slice(index + 1, index + 1 + int(count))
        block = Block([filled[index].strip()], int(numbers[index]), filled[rows], numbers[rows])
        field = _components(path, block, code, components, count)
        swept, held = start + step * np.arange(len(field)), np.full(len(field), fixed)
        theta, phi = (swept, held) if kind == 1 else (held, swept)
        stated = (s for s in parse_title(text).settings if s.unit in FREQUENCY_GHZ)
        frequency_ghz = next((s.value * FREQUENCY_GHZ[s.unit] for s in stated), None)
        if not sets or fixed in sets[-1]:  # the same cuts come again for each frequency
            sets.append({})
        sets[-1][fixed] = Samples(frequency_ghz, theta, phi, _ludwig(field, code, phi), block.lines)
        index = rows.stop
    if len(sets[-1]) < len(sets[0]):
        raise InputError(
            f"{path}: line {numbers[-1]}: the last set has {len(sets[-1])} of {len(sets[0])} cuts. {CUT_SHORT}"
        )
    return [Samples.joined(list(cuts.values())) for cuts in sets]


def read_grd(path: Path, lines: list[str]) -> list[Samples]:
    end = next(index for index, line in enumerate(lines) if line.strip().startswith(END_OF_HEADER))
    numbers = filled_lines(lines)
    numbers = numbers[numbers > end + 1]
    filled = [lines[index] for index in (numbers - 1).tolist()]

    def block(start: int, count: float) -> Block:
        if not 0 < count <= len(filled) - start:
            raise InputError(f"{path}: line {numbers[-1]}: the grid has fewer rows than its counts. {CUT_SHORT}")
        rows = slice(start, start + int(count))
        return Block([END_OF_HEADER], int(numbers[start - 1]), filled[rows], numbers[rows])

    sets, code, components, grid = counted_rows(path, block(1, 1), 4, 1)[0]
    if grid != _THETA_PHI:
        raise InputError(
            f"{path}: line {numbers[1]}: is a GRASP field on {_GRIDS.get(grid, f'a grid of type {grid:g}')}. "
            "Export it on a theta-phi grid, or as cuts."
        )
    shifts = counted_rows(path, block(2, sets), 2, sets)
    frequencies_ghz = _grid_frequencies_ghz("\n".join(lines[:end]))
    patterns: list[Samples] = []
    index = 2 + len(shifts)
    for shift in shifts:
        starts, stops = counted_rows(path, block(index, 1), 4, 1).reshape(2, 2)
        *counts, ragged = counted_rows(path, block(index + 1, 1), 3, 1)[0]
        if ragged or min(counts) < 1 or any(count % 1 for count in counts):
            raise InputError(f"{path}: line {numbers[index + 1]}: the grid is not a whole rectangle. Export all of it.")
        rows = block(index + 2, counts[0] * counts[1])
        field = _components(path, rows, code, components, len(rows.rows))
        axes = (
            start + (np.arange(count) + steps) * (stop - start) / max(count - 1, 1)
            for start, stop, count, steps in zip(starts, stops, counts, shift, strict=True)
        )
        phi, theta = (angles.ravel() for angles in np.meshgrid(*axes))  # phi runs fastest
        frequency_ghz = frequencies_ghz[len(patterns)] if len(frequencies_ghz) == sets else None
        patterns.append(Samples(frequency_ghz, theta, phi, _ludwig(field, code, phi), rows.lines))
        index += 2 + len(field)
    if index < len(filled):
        raise InputError(f"{path}: line {numbers[index]}: the grid has more rows than its counts. Export it again.")
    return patterns


def cut_header(line: str) -> list[float] | None:
    words = line[:300].split()
    if len(words) != 7 or not all(re.fullmatch(r"-?\d", word) for word in words[4:]) or not words[2].isdecimal():
        return None
    numbers = [number[0] for number in map(read_number, words) if number and abs(number[0]) < 1e9]
    return numbers if len(numbers) == 7 else None


def _grid_frequencies_ghz(header: str) -> list[float]:
    if listed := re.search(r"FREQUENCIES \[([kMGT]?Hz)\]:([-+.\deE\s]*)$", header, re.IGNORECASE | re.MULTILINE):
        return [
            float(n.replace(",", ".")) * FREQUENCY_GHZ[UNITS[listed[1].lower()]] for n in re.findall(NUMBER, listed[2])
        ]
    single = re.findall(rf"FREQUENCY: *({NUMBER}) *([kMGT]?Hz)", header, re.IGNORECASE)
    return [float(number.replace(",", ".")) * FREQUENCY_GHZ[UNITS[unit.lower()]] for number, unit in single]


def _components(path: Path, block: Block, code: float, components: float, count: float) -> Complexes:
    """The two across the ray. A far field may be written with a third, which is then nil."""
    place = f"{path}: line {block.head_line}"
    if abs(code) not in (1, 2, 3):
        raise InputError(
            f"{place}: polarization code {abs(code):g} holds ratios or axes, not the field. "
            "Export as theta_phi, circular or linear (codes 1 to 3)."
        )
    if components not in (2, 3):
        raise InputError(f"{place}: has {components:g} field components. Export the far field, with two.")
    field = complex_pairs(counted_rows(path, block, 2 * int(components), count))
    if np.abs(field[:, 2:]).max(initial=0) > NIL * np.abs(field).max():
        raise InputError(f"{place}: has a third field component, as a near field does. Export the far field.")
    return field[:, :2]


def _ludwig(field: Complexes, code: float, phi_deg: Reals) -> Complexes:
    return from_spherical(field, phi_deg) if abs(code) == 1 else from_circular(field) if abs(code) == 2 else field
