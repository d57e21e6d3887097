"""A sweep's scattered points, to a grid over state, frequency and incidence. Nothing is extrapolated."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from ragen.cell.table import FINENESS, MIRROR_SIGNS, neighbours
from ragen.common.units import Complexes, Flags, Reals
from ragen.readers.sweeps.phase_curve import JUMP_DEG, PhaseCurve
from ragen.readers.sweeps.resonance import filled
from ragen.readers.sweeps.sweep import Sweep

SAME_FREQUENCY = 1e-3  # a run's last frequency stands in for one this near, as a share of it
WIDEST_STEP_DEG = 120.0  # between two frequencies; beyond it, the way that the phase turned is in doubt

Angle = tuple[float, float]  # θ and φ


@dataclass(frozen=True)
class Cut:
    """The runs at one angle of incidence."""

    states: Reals  # [run, number]
    gamma: Complexes  # [run, frequency, component]; NaN where a run does not cover the frequency
    steps_deg: Reals  # [run, frequency]: the step in phase that was bridged to reach the frequency

    @property
    def sizes_mm(self) -> Reals:
        return self.states[:, 0]

    def covers(self, low_mm: float, high_mm: float) -> np.ndarray:
        """For each frequency, whether the runs that have it span these sizes."""
        known = np.isfinite(self.gamma.sum(axis=2))
        reached = known[self.sizes_mm <= low_mm + 1e-9].any(axis=0) & known[self.sizes_mm >= high_mm - 1e-9].any(axis=0)
        return reached & ((self.steps_deg > WIDEST_STEP_DEG).mean(axis=0) <= 0.1)

    def curve(self, frequency: int) -> tuple[Reals, Complexes]:
        known = np.isfinite(self.gamma[:, frequency]).all(axis=1)
        return self.sizes_mm[known], self.gamma[known, frequency]


def cuts_at(sweep: Sweep, frequencies_ghz: Reals) -> dict[Angle, Cut]:
    """Every run at the given frequencies; at all of them alike if the sweep states none."""
    keys = np.column_stack([sweep.theta_deg, sweep.phi_deg, *(number.values for number in sweep.numbers.values())])
    opens = np.append(True, np.diff(keys, axis=0).any(axis=1))
    starts = np.flatnonzero(opens)
    if sweep.frequencies_ghz is None:
        gamma = np.repeat(sweep.gamma[:, None], len(frequencies_ghz), axis=1)
        steps_deg: Reals = np.zeros(gamma.shape[:2])
    else:
        gamma, steps_deg = _at_frequencies(sweep, sweep.frequencies_ghz, opens, frequencies_ghz)
    firsts = np.flatnonzero(np.append(True, np.diff(keys[starts, :2], axis=0).any(axis=1)))
    runs = [slice(*ends) for ends in zip(firsts, [*firsts[1:], len(starts)], strict=True)]
    states = keys[starts, 2:]
    return {tuple(keys[starts[run.start], :2].tolist()): Cut(states[run], gamma[run], steps_deg[run]) for run in runs}


def _at_frequencies(sweep: Sweep, known_ghz: Reals, opens: np.ndarray, wanted_ghz: Reals) -> tuple[Complexes, Reals]:
    starts = np.flatnonzero(opens)[:, None]
    lasts = np.append(starts[1:], len(opens))[:, None] - 1
    # Each run has its own frequencies: count those under each wanted one.
    below = np.column_stack(
        [np.add.reduceat(known_ghz < wanted - 1e-9, starts[:, 0], dtype=int) for wanted in wanted_ghz]
    )
    upper = np.minimum(starts + below, lasts)
    lower = np.clip(starts + below - 1, starts, lasts)
    width = known_ghz[upper] - known_ghz[lower]
    share = np.clip((wanted_ghz - known_ghz[lower]) / np.where(width > 0, width, 1), 0, 1)[..., None]
    first, second = sweep.gamma[lower], sweep.gamma[upper]
    turn = np.angle(second * first.conj())
    polar = (np.abs(first) * (1 - share) + np.abs(second) * share) * np.exp(1j * (np.angle(first) + share * turn))
    gamma = np.where(co_polar(sweep.components), polar, first * (1 - share) + second * share)
    nearest = np.minimum(np.abs(known_ghz[lower] - wanted_ghz), np.abs(known_ghz[upper] - wanted_ghz))
    bridged = nearest > SAME_FREQUENCY * wanted_ghz
    gamma[bridged & (width == 0)] = np.nan
    return gamma, _turned_deg(np.degrees(turn[..., co_polar(sweep.components)])).max(axis=2) * bridged


def _turned_deg(steps_deg: Reals) -> Reals:
    """How far the phase may have turned, from its smallest step [run, ...]. Against most runs, it went the long way."""
    against = (steps_deg * np.sign(steps_deg).sum(axis=0) < 0) & (np.abs(steps_deg) > JUMP_DEG)
    return np.where(against, 360 - np.abs(steps_deg), np.abs(steps_deg))


def co_polar(components: tuple[str, ...]) -> np.ndarray:
    return np.array([component not in ("xy", "yx") for component in components])


def followed(known_mm: Reals, gamma: Complexes, polar: Flags, sizes_mm: Reals) -> Complexes:
    """Γ[size, component], by curves that never overshoot the samples: of magnitude and phase where `polar`."""
    if np.array_equal(known_mm, sizes_mm):
        return gamma
    sizes_mm = np.clip(sizes_mm, known_mm[0], known_mm[-1])
    values = _interpolated(known_mm, gamma, polar, sizes_mm)
    is_steep = np.abs(np.angle(gamma[1:] * gamma[:-1].conj(), deg=True)).max(axis=0) > JUMP_DEG
    for component in np.flatnonzero(polar & is_steep):
        for part_mm, part in _sound_parts(known_mm, gamma[:, component]):
            within = (sizes_mm >= part_mm[0]) & (sizes_mm <= part_mm[-1])
            values[within, component] = _interpolated(part_mm, part, np.array(True), sizes_mm[within])
    return values


def _sound_parts(sizes_mm: Reals, gamma: Complexes) -> list[tuple[Reals, Complexes]]:
    """The stretches between spikes, whose slopes a spike must not bend, with their resonances filled in.

    A curve that has neither needs no second look, and gives none.
    """
    curve = PhaseCurve.of(sizes_mm, gamma)
    if not (curve.barred.any() or curve.long.any()):
        return []
    ends_mm = [sizes_mm[0], *(size for span in curve.barred_spans() for size in span), sizes_mm[-1]]
    sizes_mm, gamma = filled(sizes_mm, gamma)
    parts = ((sizes_mm >= low) & (sizes_mm <= high) for low, high in zip(ends_mm[::2], ends_mm[1::2], strict=True))
    return [(sizes_mm[part], gamma[part]) for part in parts if part.sum() > 1]


def _interpolated(known_mm: Reals, gamma: Complexes, polar: Flags, sizes_mm: Reals) -> Complexes:
    # Cross-polar terms pass through zero, where they have no phase to follow.
    parts = np.where(polar, [np.abs(gamma), np.unwrap(np.angle(gamma), axis=0)], [gamma.real, gamma.imag])
    first, second = PchipInterpolator(known_mm, parts, axis=1)(sizes_mm)
    return np.where(polar, first * np.exp(1j * second), first + 1j * second)


def finer_sizes(sizes_mm: Reals, gamma: Complexes) -> Reals:
    """Sizes close enough for straight lines between the complex values Γ[size, ...]."""
    steps = np.abs(np.diff(gamma, axis=0)).reshape(len(sizes_mm) - 1, -1).max(axis=1)
    ends = np.append(0, np.cumsum(np.maximum(np.ceil(2 * steps / FINENESS[1].change), 1)))
    return np.interp(np.arange(ends[-1] + 1), ends, sizes_mm)


def angle_grid(angles: list[Angle], whole_turn: bool) -> tuple[Reals, Reals, dict[Angle, tuple[Angle, bool]]]:
    """The largest grid of θ and φ that the angles fill, and for each node its cut and whether that is mirrored."""
    nodes: dict[Angle, tuple[Angle, bool]] = {}
    for theta, phi in sorted(angles, key=lambda angle: (angle[0] < 0, not 0 <= angle[1] <= 90)):
        turned = (phi + 180 * (theta < 0)) % (360 if whole_turn else 180)
        mirrored = turned > 90 and not whole_turn
        nodes.setdefault((abs(theta), round(180 - turned if mirrored else turned, 6)), ((theta, phi), mirrored))
    normal = next((cut for (theta, _), cut in nodes.items() if theta == 0), None)
    thetas = sorted({theta for theta, _ in nodes})
    phis = sorted({phi for theta, phi in nodes if theta > 0}) or [0.0]
    if normal is not None:  # φ means nothing there
        nodes = {(0.0, phi): normal for phi in phis} | nodes
    filled = np.array([[(theta, phi) in nodes for phi in phis] for theta in thetas])
    while not filled.all():
        if filled.mean(axis=1).min() < filled.mean(axis=0).min():
            worst = int(filled.mean(axis=1).argmin())
            del thetas[worst]
            filled = np.delete(filled, worst, axis=0)
        else:
            worst = int(filled.mean(axis=0).argmin())
            del phis[worst]
            filled = np.delete(filled, worst, axis=1)
    return np.array(thetas), np.array(phis), {(theta, phi): nodes[theta, phi] for theta in thetas for phi in phis}


def mirror_image(gamma: Complexes) -> Complexes:
    """Γ[..., component] at 180° - φ."""
    return gamma * MIRROR_SIGNS.ravel() if gamma.shape[-1] == 4 else gamma


def as_matrices(gamma: Complexes, phi_deg: Reals) -> tuple[Complexes, Reals]:
    """From Γ[size, frequency, θ, φ, component] to Γ's matrices, with the φ that they then need."""
    if gamma.shape[-1] == 4:
        return gamma.reshape(*gamma.shape[:-1], 2, 2), phi_deg
    if gamma.shape[-1] == 1:
        return gamma[..., None] * np.eye(2), phi_deg
    # TM lies in the plane of incidence and TE across it, so both turn with φ.
    fine_deg = np.union1d(phi_deg, np.arange(0, 90.1, FINENESS[1].phi_deg))
    places, shares = neighbours(phi_deg, fine_deg)
    te, tm = np.einsum("sftnpc,np->csftp", gamma[:, :, :, places], shares)
    along = np.column_stack([np.cos(np.radians(fine_deg)), np.sin(np.radians(fine_deg))])
    in_plane = along[:, :, None] * along[:, None, :]
    return tm[..., None, None] * in_plane + te[..., None, None] * (np.eye(2) - in_plane), fine_deg
