"""A pattern's phase centre, and whether its grid is fine enough to follow its phase."""

import numpy as np

from ragen.common.units import Flags, Reals
from ragen.readers.patterns.sphere import GriddedPattern

MAIN_BEAM_DB = -10  # the phase centre is fitted down to this level
LARGEST_STEP_DEG = 90  # of phase between neighbours in the main beam, about the phase centre
WIDEST_THETA_STEP_DEG = 12  # wider steps lose a turn of phase at once if the centre is twenty wavelengths out
FLAT_DEG = 3  # rms: no other centre can fit much better than this


def phase_centre(pattern: GriddedPattern, edge_deg: float) -> Reals:
    """The point, in wavelengths, about which the phase of x is flattest over the main beam up to `edge_deg`.

    About a distant origin the phase can step by more than half a turn, but only away from the axis. So the fit grows
    from the axis, and each stage unwraps only what the last one leaves.
    """
    lit = _main_beam(pattern, edge_deg)
    lit[:3] = True
    last = int(lit.any(axis=1).sum())
    co = pattern.field[:last, :, 0] * pattern.field[0, :, 0].mean().conj()
    weights = np.abs(pattern.field[:last, :, 0]) * lit[:last]
    weights *= np.sqrt(np.sin(np.radians(pattern.theta_deg[:last] + 0.5))[:, None].clip(0))
    offsets = pattern.directions[:last] - [0, 0, 1]
    centre, rings = np.zeros(3), 1
    while rings < last:
        rings = min(rings + 1 + rings // 2, last)
        left = np.angle(co[:rings] * np.exp(-2j * np.pi * offsets[:rings] @ centre))
        turns, weight = np.unwrap(left, axis=0).ravel() / (2 * np.pi), weights[:rings].ravel()
        terms = np.column_stack([offsets[:rings].reshape(-1, 3), np.ones(len(weight))])
        centre = centre + np.linalg.lstsq(terms * weight[:, None], turns * weight)[0][:3]
    return centre


def lost_phase(pattern: GriddedPattern, centre: Reals, edge_deg: float) -> str | None:
    """Why the phase of x between the samples is unknown, if it is."""
    co, lit = pattern.about(centre).field[..., 0], _main_beam(pattern, edge_deg)
    along = (co[1:] * co[:-1].conj())[lit[1:]]
    around = (co * np.roll(co, 1, axis=1).conj())[lit & np.roll(lit, 1, axis=1)]
    steps = np.concatenate([along, around]) if len(pattern.phi_deg) > 4 else along  # E- and H-plane may truly differ
    step_deg = np.abs(np.angle(steps, deg=True)).max(initial=0)
    if step_deg > LARGEST_STEP_DEG:
        sign = f"steps by up to {step_deg:.0f}° between neighbouring directions of the main beam"
    elif _has_alias(pattern, centre, edge_deg):
        sign = "fits a centre far beside the origin better than one near it"
    else:
        return None
    return (
        f"its grid is too coarse for its phase, which {sign}. Export it in finer steps, or with the origin near the "
        "horn's mouth."
    )


def coarse_grid(pattern: GriddedPattern) -> list[str]:
    """A warning, where whole turns of phase could hide between the samples."""
    step_deg = pattern.theta_deg[1]
    if step_deg <= WIDEST_THETA_STEP_DEG:
        return []
    reach = 0.5 / (1 - np.cos(np.radians(step_deg)))
    return [
        f"steps by {step_deg:g}° in theta, so its phase is right only if the phase centre lies within {reach:.1f} "
        "wavelengths of the file's origin. Export it in steps of 5° or less."
    ]


def _has_alias(pattern: GriddedPattern, centre: Reals, edge_deg: float) -> bool:
    """Along x and y, a centre that adds a whole turn to each step of θ gives nearly the same samples."""
    lit = _main_beam(pattern, edge_deg)

    def unevenness_deg(point: Reals) -> float:
        co = pattern.about(point).field[..., 0][lit]
        return float(np.angle(co * co.sum().conj(), deg=True).std())

    if pattern.theta_deg[1] < 4 or not lit.any() or (own_deg := unevenness_deg(centre)) < FLAT_DEG:
        return False
    turn = 1 / np.sin(np.radians(min(pattern.theta_deg[1], 90)))
    starts = (centre + turn * np.array([x, y, 0]) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y)
    return any(unevenness_deg(start + phase_centre(pattern.about(start), edge_deg)) < own_deg / 3 for start in starts)


def _main_beam(pattern: GriddedPattern, edge_deg: float) -> Flags:
    co = np.abs(pattern.field[..., 0])
    lit = np.logical_and.accumulate(co**2 > co[0].mean() ** 2 * 10 ** (MAIN_BEAM_DB / 10), axis=0)
    return lit & (pattern.theta_deg[:, None] <= max(edge_deg, pattern.theta_deg[2]))
