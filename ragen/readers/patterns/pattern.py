"""A feed's pattern, from a file of any dialect."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import decibels
from ragen.readers.patterns.blocks import read_tables
from ragen.readers.patterns.formats import READERS, pattern_dialect
from ragen.readers.patterns.grid import on_grid
from ragen.readers.patterns.sphere import GriddedPattern, Samples
from ragen.readers.patterns.tables import looks_like_pattern, read_pattern_table
from ragen.readers.plain import read_lines
from ragen.readers.remarks import Remarks, span
from ragen.readers.sweeps.cst_text import cst_dialect
from ragen.readers.sweeps.touchstone import is_touchstone

FAINT_EDGE_DB = -25  # a pattern that ends below this leaves out no power worth a warning


@dataclass(frozen=True)
class FeedFile:
    patterns: tuple[GriddedPattern, ...]  # in the file's order
    has_phase: bool
    oriented: bool  # if not, the file does not say how the feed is polarized, and x stands for co-polar
    remarks: Remarks


def read_pattern(
    path: Path,
    column: str | None = None,
    scale: str | None = None,
    lines: list[str] | None = None,
    phase_unit: str | None = None,
) -> FeedFile:
    """Read a pattern, whose `lines` may be at hand. The other arguments settle a table's doubts."""
    lines, remarks = lines or read_lines(path), Remarks()
    has_phase = oriented = True
    with np.errstate(all="ignore"):  # overflows end as values that are not finite, and are reported as such
        if dialect := pattern_dialect(lines):
            if column or scale or phase_unit:
                raise InputError(
                    f"{path}: is a {dialect}, which needs no feed.file_column, file_scale or file_phase_unit. "
                    "Take it out."
                )
            samples = READERS[dialect](path, lines)
        elif is_touchstone(path, lines) or "Parameters" in lines[0]:
            raise InputError(
                f"{path}: line 1: holds S-parameters or a sweep, not a far field. Export the feed's pattern."
            )
        else:
            tables = read_tables(path, lines)
            from_cst = any(text.lower().startswith("ax.ratio") for text in tables[0].titles or ())
            dialect = "CST far-field text" if from_cst else "table"
            remarks.left_out.extend(tables[0].notes)
            read = read_pattern_table(path, tables, column, scale, phase_unit, remarks)
            samples, has_phase, oriented = read.samples, read.has_phase, read.oriented
        for one in samples:
            if one.frequency_ghz is not None and not 0 < one.frequency_ghz < 1e9:
                raise InputError(
                    f"{path}: line {one.lines[0]}: the frequency is {one.frequency_ghz:g}. Export it again."
                )
        patterns = tuple(on_grid(path, one, oriented, remarks) for one in samples)
    remarks.warnings[:] = dict.fromkeys(remarks.warnings)
    feed = FeedFile(patterns, has_phase, oriented, remarks)
    _describe(feed, dialect, samples[0])
    return feed


def holds_pattern(path: Path, lines: list[str]) -> bool:
    """Whether a file of unknown purpose is a feed's pattern, rather than a cell's sweep."""
    if pattern_dialect(lines):
        return True
    if is_touchstone(path, lines) or cst_dialect(lines):
        return False
    try:
        return looks_like_pattern(read_tables(path, [*lines[:600], ""])[0])
    except InputError:  # reading the whole file says why
        return False


def _describe(feed: FeedFile, dialect: str, samples: Samples) -> None:
    frequencies = sorted(pattern.frequency_ghz for pattern in feed.patterns if pattern.frequency_ghz)
    unknown = "not in the file" + f", for any of its {len(feed.patterns)} patterns" * (len(feed.patterns) > 1)
    theta, phi = (span(np.unique(angles).tolist(), "°") for angles in (samples.theta_deg, samples.phi_deg))
    first = feed.patterns[0]
    tilt_deg, ellipticity = first.polarization()
    polarization = f"linear, at {round(tilt_deg) + 0:d}° from x"
    if ellipticity > 0.1:
        polarization = f"elliptical, with an axial ratio of {-decibels(ellipticity**2):.1f} dB"
    facts = feed.remarks.facts
    facts[:0] = [
        ("Format", dialect),
        ("Frequency", span(frequencies, "GHz") if frequencies else unknown),
        ("Directions", f"theta {theta}; phi {phi}"),
    ]
    facts.append(("Polarization", polarization if feed.oriented else "not in the file"))
    facts.append(("Phase", "in the file" if feed.has_phase else "not in the file, so taken as flat"))
    edge_db = float(decibels(first.power[-1].mean() / first.power.max()))
    if first.theta_deg[-1] < 165 and edge_db > FAINT_EDGE_DB:
        feed.remarks.warnings.append(
            f"ends at theta = {first.theta_deg[-1]:g}°, {-edge_db:.0f} dB under its peak. The power beyond is counted "
            "as none, so the gain comes out too high. Export theta up to 180°."
        )
