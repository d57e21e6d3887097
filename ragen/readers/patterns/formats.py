"""The far-field formats of CST (.ffs), HFSS (.ffd) and Feko (.ffe), and which format a file has."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.readers.patterns.counted import check_count, complex_pairs, counted_rows, finite_rows
from ragen.readers.patterns.grasp import END_OF_HEADER, cut_header, read_cut, read_grd
from ragen.readers.patterns.sphere import Samples, from_spherical
from ragen.readers.rows import CUT_SHORT, Block, quote, read_number, split_blocks
from ragen.readers.titles import FREQUENCY_GHZ

FFS, FFD, CUT, GRD, FFE = (
    "CST far-field source (.ffs)",
    "HFSS far field (.ffd)",
    "GRASP cuts (.cut)",
    "GRASP grid (.grd)",
    "Feko far field (.ffe)",
)


def pattern_dialect(lines: list[str]) -> str | None:
    top = [line.strip()[:300] for line in lines[:60] if line.strip()]
    text = "\n".join(top).lower()
    if re.search(r"^//.*(farfield source|phi samples)", text, re.MULTILINE):
        return FFS
    if re.search(r"^##file type:", text, re.MULTILINE):
        return FFE
    if re.search(rf"^{re.escape(END_OF_HEADER)}\n1\n\d+\s+-?\d+\s+\d\s+\d+$", text, re.MULTILINE):
        return GRD
    if len(top) > 2 and all(re.fullmatch(r"[-+.,\deE]+\s+[-+.,\deE]+\s+\d+", line) for line in top[:2]):
        return FFD if top[2].lower().startswith("frequenc") or len(top[2].split()) == 4 else None
    for header, row in zip(top[:3], [*top[1:4], ""], strict=False):
        if cut_header(header) and len(row.split()) < 7:
            return CUT
    return None


def read_ffs(path: Path, lines: list[str]) -> list[Samples]:
    frequencies_hz: list[float] = []
    watts: list[list[float]] = []
    patterns: list[Samples] = []
    count = None
    for block in split_blocks(lines):
        label = " ".join(block.head).lower()
        if "multipole" in label:
            raise InputError(f"{path}: line {block.head_line}: holds multipoles. Export the source as a far field.")
        if "samples" in label:
            count = np.prod(finite_rows(path, block, 2)[0])
        elif "theta" in label and count is not None:
            rows = counted_rows(path, block, 6, count)
            if len(patterns) >= len(frequencies_hz):
                raise InputError(f"{path}: line {block.head_line}: this pattern has no frequency above it. {CUT_SHORT}")
            frequency_ghz = frequencies_hz[len(patterns)] / 1e9
            field = from_spherical(complex_pairs(rows[:, 2:]), rows[:, 0])
            own = watts[len(patterns)] if watts else []
            powers = own if own and min(own) > 0 else []  # -1 stands for unknown
            patterns.append(Samples(frequency_ghz, rows[:, 1], rows[:, 0], field, block.lines, *powers))
        elif "frequency" in label:  # since version 3, three powers come before each
            numbers = finite_rows(path, block, 1)[:, 0]
            frequencies_hz = (numbers[3::4] if "power" in label else numbers).tolist()
            watts = [numbers[at - 2 : at].tolist() for at in range(3, len(numbers), 4) if "power" in label]
    check_count(path, lines, len(patterns), len(frequencies_hz))
    return patterns


def read_ffd(path: Path, lines: list[str]) -> list[Samples]:
    first, *blocks = split_blocks(lines)
    axes = finite_rows(path, Block([], first.head_line, first.rows[:2], first.lines[:2]), 3) if first.rows[1:] else None
    if axes is None or first.head:
        raise InputError(
            f"{path}: line {first.head_line}: expected start, stop and count for theta and phi. {CUT_SHORT}"
        )
    if first.rows[2:]:  # the same pattern at every frequency
        blocks.insert(0, Block([], int(first.lines[2]), first.rows[2:], first.lines[2:]))
    patterns, stated = [], 1.0
    for block in blocks:
        keywords = {line.split()[0].lower(): _count_or_hz("".join(line.split()[1:])) for line in block.head}
        if keywords.keys() - {"frequencies", "frequency"} or None in keywords.values():
            raise InputError(f"{path}: line {block.head_line}: did not expect {quote(block.head[-1])}. {CUT_SHORT}")
        values = {keyword: number for keyword, number in keywords.items() if number is not None}
        stated = values.get("frequencies", stated)
        rows = counted_rows(path, block, 4, axes[0, 2] * axes[1, 2])
        # The rows carry no angles, and phi runs fastest.
        grid = np.meshgrid(*(np.linspace(start, stop, int(count)) for start, stop, count in axes), indexing="ij")
        theta, phi = (angles.ravel() for angles in grid)
        frequency_ghz = values["frequency"] / 1e9 if "frequency" in values else None
        patterns.append(Samples(frequency_ghz, theta, phi, from_spherical(complex_pairs(rows), phi), block.lines))
    check_count(path, lines, len(patterns), stated)
    return patterns


def read_ffe(path: Path, lines: list[str]) -> list[Samples]:
    requests: dict[float, list[Samples]] = {}
    for block in split_blocks(["" if line.startswith("**") else line for line in lines]):
        pairs = (line.strip("# ").lower().partition(":") for line in block.head)
        keys = {key.strip(): value.strip() for key, _, value in pairs}
        place = f"{path}: line {block.head_line}"
        kind, system = keys.get("file type", "far field"), keys.get("coordinate system", "spherical")
        if kind != "far field" or system != "spherical":
            raise InputError(
                f"{place}: holds {quote(kind)} in {quote(system)} coordinates. Export a spherical far field."
            )
        titles = [title.lower() for line in block.head for title in re.findall(r'"([^"]*)"', line)]
        needed = ["theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
        stated = [
            _count_or_hz(keys.get(key, "")) for key in ("frequency", "no. of theta samples", "no. of phi samples")
        ]
        numbers = [number for number in stated if number is not None]
        if block.rows and titles and not set(needed) <= set(titles):
            raise InputError(f"{place}: has no columns of Etheta and Ephi over theta and phi. Export the fields too.")
        if len(numbers) < 3 or not set(needed) <= set(titles):
            raise InputError(
                f"{place}: expected a frequency, counts of samples, and columns of Etheta and Ephi. {CUT_SHORT}"
            )
        rows = counted_rows(path, block, len(titles), numbers[1] * numbers[2])[
            :, [titles.index(name) for name in needed]
        ]
        field = from_spherical(complex_pairs(rows[:, 2:]), rows[:, 1])
        samples = Samples(numbers[0] / 1e9, rows[:, 0], rows[:, 1], field, block.lines)
        requests.setdefault(numbers[0], []).append(samples)
    return [Samples.joined(parts) for parts in requests.values()]


READERS: dict[str, Callable[[Path, list[str]], list[Samples]]] = {
    FFS: read_ffs,
    FFD: read_ffd,
    FFE: read_ffe,
    CUT: read_cut,
    GRD: read_grd,
}


def _count_or_hz(text: str) -> float | None:
    number = read_number(text.lstrip("=:"))
    if number is None or (number[1] and number[1] not in FREQUENCY_GHZ):
        return None
    return number[0] * FREQUENCY_GHZ[number[1]] * 1e9 if number[1] else number[0]
