"""A file's directions, in whatever order and range, to a grid over θ and a whole turn of φ."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals, decibels
from ragen.readers.patterns.centre import lost_phase, phase_centre
from ragen.readers.patterns.sphere import GriddedPattern, Samples
from ragen.readers.remarks import Remarks, span

SAME_FIELD = 0.05  # of the peak: what two samples of one direction may differ by
SAME_LEVEL_DB, SAME_PHASE_DEG = 0.5, 10.0  # what a range's drift may put between two cuts
MOST_APART_DB = 15.0  # beyond this, the weaker cut may well be a cross-polar one


def on_grid(path: Path, samples: Samples, oriented: bool, remarks: Remarks) -> GriddedPattern:
    """`oriented` says that the field's direction is known, and not only its strength."""
    theta, phi, rows = _folded(samples)
    field, lines = samples.field[rows], samples.lines[rows]
    peak = np.abs(field).max()
    if not 1e-30 < peak < 1e30:
        raise InputError(f"{path}: line {lines[0]}: the field is zero or unbounded. Was the antenna's port excited?")
    repeats = np.flatnonzero((np.diff(theta) == 0) & (np.diff(phi) == 0)) + 1
    clash = repeats[np.abs(field[repeats] - field[repeats - 1]).max(axis=1) > SAME_FIELD * peak]
    clash = clash[theta[clash] < 180]  # these components are not smooth through the back
    if clash.size:
        raise InputError(
            f"{path}: line {lines[clash[0]]}: gives another field than line {lines[clash[0] - 1]} for the same "
            "direction and frequency. Export one antenna, with one set of parameters."
        )
    once = np.delete(np.arange(len(theta)), repeats)
    theta, phi, field, lines = theta[once], phi[once], field[once], lines[once]
    phis, starts, counts = np.unique(phi, return_index=True, return_counts=True)
    firsts, lasts = theta[starts], theta[starts + counts - 1]
    if (poor := (counts < 4) | (firsts > 5)).any() or counts.max() * len(phis) > 10 * len(theta):
        cut = int(np.argmax(poor) if poor.any() else np.argmin(counts))
        raise InputError(
            f"{path}: line {lines[starts[cut]]}: the cut phi = {phis[cut]:g}° has {counts[cut]} directions, from theta "
            f"= {firsts[cut]:g}°. Export cuts over theta that pass through the beam's axis, theta = 0."
        )
    densest = slice(starts[counts.argmax()], starts[counts.argmax()] + counts.max())
    # A cut from -180° to 175° is one step short on one side.
    thetas = np.union1d(
        theta[densest][theta[densest] <= (180 if lasts.min() >= 165 else lasts.min())], [0, lasts.min()]
    )
    cuts = [slice(start, start + count) for start, count in zip(starts, counts, strict=True)]
    grid = np.array([[np.interp(thetas, theta[cut], field[cut, part]) for part in (0, 1)] for cut in cuts])
    if len(thetas) < 4:
        raise InputError(
            f"{path}: line {lines[0]}: its cuts share only theta up to {thetas[-1]:g}°. Export wider ones."
        )
    pattern = GriddedPattern(samples.frequency_ghz, thetas, phis, grid.transpose(2, 0, 1))
    if firsts.max() <= 1:
        pattern = _matched_on_axis(path, pattern, remarks)
    return _completed(path, pattern, oriented, remarks)


def _folded(samples: Samples) -> tuple[Reals, Reals, Integers]:
    """θ from 0 to 180° and φ from 0 to under 360°, sorted by φ and then θ, with the row that each came from."""
    theta = np.round(180 - (180 - samples.theta_deg) % 360, 4)
    theta[samples.theta_deg == -180] = -180
    rows = np.arange(len(theta))
    behind = theta < 0
    # A cut that runs through the axis shares that sample with its other half.
    shared = rows[(theta == 0) & np.isin(samples.phi_deg, samples.phi_deg[behind])]
    rows, behind = np.append(rows, shared), np.append(behind, np.ones(len(shared), bool))
    theta, phi = np.abs(theta[rows]), np.round((samples.phi_deg[rows] + 180 * behind) % 360, 4) % 360
    order = np.lexsort((theta, phi))
    return theta[order], phi[order], rows[order]


def _matched_on_axis(path: Path, pattern: GriddedPattern, remarks: Remarks) -> GriddedPattern:
    """All cuts share the axis, so any difference there comes from how they were measured or scaled."""
    axis, power = pattern.field[0], pattern.power[0]
    strong, weak = power.argmax(), power.argmin()
    if power[strong] < pattern.power.max() / 4:  # no beam there to compare
        return pattern
    apart_db = float(decibels(power[strong]) - decibels(power[weak]))
    cuts = f"its cuts at phi = {pattern.phi_deg[strong]:g}° and {pattern.phi_deg[weak]:g}°"
    if not apart_db <= MOST_APART_DB:
        raise InputError(
            f"{path}: {cuts} are {apart_db:.1f} dB apart on the axis, which they share. Is one of them cross-polar? "
            "Export the total or the co-polar field, on one scale."
        )
    shared = axis.conj() @ axis[strong] / np.sqrt(power * power[strong])
    if np.abs(shared).min() < 0.9:
        remarks.warnings.append(
            "its cuts are polarized differently on the axis, which they share. Check that the components are the "
            "ones that the file names."
        )
        return pattern
    factors = np.ones(len(power), complex)
    if apart_db > SAME_LEVEL_DB:
        factors *= np.sqrt(power[strong] / power)
        remarks.warnings.append(
            f"{cuts} are {apart_db:.1f} dB apart on the axis, which they share. Each cut is scaled to agree there."
        )
    if (apart_deg := np.abs(np.angle(shared, deg=True)).max()) > SAME_PHASE_DEG:
        factors *= np.exp(1j * np.angle(shared))
        remarks.warnings.append(
            f"its cuts are up to {apart_deg:.0f}° apart in phase on the axis, which they share. Each cut's phase is "
            "shifted to agree there."
        )
    return replace(pattern, field=pattern.field * factors[:, None])


def _completed(path: Path, pattern: GriddedPattern, oriented: bool, remarks: Remarks) -> GriddedPattern:
    """Fill the rest of the turn by the symmetry of a linearly polarized horn, where the file has only some cuts."""
    given = pattern.phi_deg
    gaps = np.diff(given, append=given[0] + 360)
    if len(given) > 4 and gaps.max() <= max(2 * np.median(gaps) - 1, 20) and gaps.max() < 90:
        return pattern
    tilt_deg, ellipticity = pattern.polarization()
    co = int(tilt_deg > 45)
    # The symmetry is about the horn's own axis, which whole planes show to lie beside the file's.
    aside = np.zeros(3)
    if len(given) >= 4 and np.isin(np.round((given + 180) % 360, 4), given).all():
        centre = phase_centre(pattern.turned(tilt_deg), 90)
        if ellipticity <= 0.2 and (reason := lost_phase(pattern.turned(tilt_deg), centre, 90)):
            raise InputError(f"{path}: {reason}")  # filling in would hide it
        aside[:2] = centre[:2]
    pattern = pattern.about(aside)
    cuts = {float(phi): pattern.field[:, index] for index, phi in enumerate(given)}
    signs = np.array([-1, 1] if co else [1, -1])  # a mirror keeps the co-polar field and turns the other
    if len(np.unique(given % 180)) == 1:
        cuts = dict.fromkeys((0.0, 90.0, 180.0, 270.0), pattern.field.mean(axis=1) * (signs > 0))
        assumed = "it is taken to be the same in every plane"
    else:
        for mirror in (360, 180, 360):
            images = {round((mirror - phi) % 360, 4) % 360: field * signs for phi, field in cuts.items()}
            cuts = images | cuts
        assumed = "the rest is filled in by mirror symmetry in x and y"
    if oriented and cuts.keys() == {0, 90, 180, 270}:
        # Between its principal planes, a round horn has Eθ = E cos φ and Eφ = -H sin φ.
        for phi in (45.0, 135.0, 225.0, 315.0):
            on_x, on_y = (cuts[(phi + turn) % 360][:, co] for turn in ((-45, 45) if phi % 180 == 45 else (45, -45)))
            cross = (on_y - on_x if co else on_x - on_y) / 2 * np.sin(np.radians(2 * phi))
            cuts[phi] = np.column_stack([(on_x + on_y) / 2, cross][:: -1 if co else 1])
    phis = np.array(sorted(cuts))
    has = f"has cuts at only some phi ({span(given.tolist(), '°')})"
    if ellipticity > 0.2 or abs((tilt_deg + 45) % 90 - 45) > 10 or np.diff(phis, append=phis[0] + 360).max() > 90:
        raise InputError(
            f"{path}: {has}. The rest follows by symmetry only from both principal planes of a feed that is polarized "
            "along x or y. Export the whole turn of phi."
        )
    remarks.warnings.append(f"{has}; {assumed}.")
    return replace(pattern, phi_deg=phis, field=np.stack([cuts[phi] for phi in phis], axis=1)).about(-aside)
