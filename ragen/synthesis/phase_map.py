"""The user's own reflection phases, from a table or a Python function."""

from pathlib import Path

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.design.beam import Beam
from ragen.geometry.cells import Cells
from ragen.readers.phase_map import PhaseMap, read_phase_map

COARSE = 1.1  # periods between a map's points


def mapped_phase(beam: Beam, cells: Cells) -> tuple[Reals, tuple[str, ...]]:
    """Each cell's phase in radians, and what was assumed about the file."""
    if beam.file is not None:
        phase_rad, warnings = _from_file(beam.file, beam, cells)
        return phase_rad, tuple(f"{beam.file.name}: {warning}" for warning in warnings)
    assert beam.function is not None
    phase_deg = np.asarray(beam.function(*cells.centres_mm.T))
    if phase_deg.shape not in ((), (len(cells),)) or phase_deg.dtype.kind not in "iuf":
        raise InputError(
            f"beam.function gives {phase_deg.dtype} values of shape {phase_deg.shape}. "
            f"It must give a real phase in degrees for each of the {len(cells)} cells."
        )
    if not np.isfinite(phase_deg).all():
        raise InputError("beam.function gives NaN or infinity for some cells. It must give a phase for each.")
    return np.radians(phase_deg) + np.zeros(len(cells)), ()


def _from_file(path: Path, beam: Beam, cells: Cells) -> tuple[Reals, tuple[str, ...]]:
    """A point on a cell's centre is taken as it is."""
    found = read_phase_map(path, cells.x_mm, cells.y_mm, cells.lattice.pitch_mm, beam.file_phase_unit, beam.file_rows)
    centres = cells.centres_mm
    distances, nearest = KDTree(found.points_mm).query(centres)
    phase = found.phase_rad[nearest]
    if (empty := np.isnan(phase)).any():
        x, y = centres[empty.argmax()]
        raise InputError(
            f"{path}: line {found.lines[nearest[empty.argmax()]]}: has no phase for the cell at ({x:g}, {y:g}) mm, and "
            f"{empty.sum()} cells in all have none. Fill them in, or give the aperture the map's outline."
        )
    between = distances > 0.01 * cells.lattice.pitch_mm
    if not between.any():
        return phase, found.warnings
    coarse = found.spacing_mm > COARSE * cells.lattice.pitch_mm
    phase[between] = _interpolated(path, found, centres[between], coarse)
    warning = (
        f"its points lie {found.spacing_mm:.3g} mm apart, and the cells {cells.lattice.pitch_mm:g} mm. The phase "
        "between them is right only if it changes by well under half a turn. Give a point at each cell's centre."
    )
    return phase, found.warnings + (warning,) * coarse


def _interpolated(path: Path, found: PhaseMap, centres_mm: Reals, coarse: bool) -> Reals:
    """Between points the phase follows the circle, so wraps are safe."""
    given = np.isfinite(found.phase_rad)
    phase_rad = found.phase_rad[given]
    try:
        both = np.column_stack([np.exp(1j * phase_rad), phase_rad])
        phasors, straight = LinearNDInterpolator(found.points_mm[given], both)(centres_mm).T
    except (QhullError, ValueError):  # too few points, or all in one line
        phasors = straight = np.full(len(centres_mm), np.nan)
    # Neighbouring points that differ by much more than a quarter turn leave the phase between them in doubt.
    doubtful = ~(np.abs(phasors) > 0.5)
    if coarse and np.ptp(phase_rad) > 2.01 * np.pi:  # an unwrapped map shows the turns that the circle would skip
        doubtful |= np.cos(np.angle(phasors) - straight.real) < 0.9
    if doubtful.any():
        first = doubtful.argmax()
        x, y = centres_mm[first]
        reason = (
            "lies outside the map" if np.isnan(phasors[first]) else "lies between points whose phases differ too much"
        )
        raise InputError(
            f"{path}: the cell at ({x:g}, {y:g}) mm {reason}, and {doubtful.sum()} cells in all have no phase. "
            "Give a point at each cell's centre, as elements.csv lists them, or a finer map that covers them all."
        )
    return np.angle(phasors)
