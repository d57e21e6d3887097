"""What sizing strives for, as costs in dB with their gradients (docs/theory.md, "Optimized sizes")."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ragen.common.units import DB_PER_NEPER, LIGHT_MM_GHZ, Complexes, Reals
from ragen.radiation.model import FewProbes, GridProbes, Probes, Radiator
from ragen.radiation.near_field import NearProbes


@dataclass(frozen=True)
class Stage:
    """A search starts on a smooth problem, and ends on the real one."""

    softness_db: float  # levels within about this of the lowest count too
    strictness: float  # scales the penalties


@dataclass(frozen=True)
class Limits:
    """Against the strongest beam."""

    sidelobe_db: float | None
    nulls_uv: Reals
    null_db: float


Cost = Callable[[Complexes], tuple[float, Complexes]]  # a model's sources → the cost, and its gradient by them
StagedCost = Callable[[Complexes, Stage], tuple[float, Complexes]]
Term = tuple[float, Reals]  # a part of a cost, and its slopes by the levels that it was given

FEW_WEIGHTS = 20_000  # cells times beams
SOFTNESS_DB = 0.25
CENTRE_SHARE = 0.25  # keeps the choice of turns from giving up much at the design frequency for a little elsewhere
POINTING_STEP = 0.25  # lobe widths to either side of a beam, where the gains must be equal
MAIN_LOBE_RADIUS = 1.4  # lobe widths to the first null of a tapered aperture
RECTANGLES_RADIUS = 1.2  # its first side lobe lies at that null, and would escape the limit
LIMIT_MARGIN_DB = 0.5  # a penalty leaves its limit slightly broken, and a grid misses the very tops of lobes

# Cost of 1 dB², against 1 dB of the weakest beam's gain.
BALANCE_WEIGHT = 2.0
POINTING_WEIGHT = 1.0
AIM_WEIGHT = 2.0  # the same where only ψ₀ is free: 0.02 of a lobe's width then costs about 0.1 dB
NULL_WEIGHT = 0.5
SIDELOBE_WEIGHT = 0.5


def weakest_beam(radiator: Radiator, beams_uv: Reals) -> Cost:
    """Minus the lowest co-polar gain towards [frequency, beam, (u, v)], with a say for the design frequency."""
    are_few = not radiator.others and len(radiator.points) * beams_uv.shape[1] <= FEW_WEIGHTS
    probes = (FewProbes if are_few else Probes)(radiator, beams_uv[..., 0], beams_uv[..., 1], co_polar=True)

    def cost(sources: Complexes) -> tuple[float, Complexes]:
        gains_db, gradient = probes.levels_db(sources)
        value, slopes = _over_band(gains_db, radiator.centre)
        return value, gradient(slopes)

    return cost


def following(phases_rad: Reals, area_mm2: float, radiator: Radiator) -> Cost:
    """Minus the lowest gain of a pencil beam whose cells miss their phases as these do, [frequency, cell]."""
    weights = np.exp(-1j * phases_rad) * (area_mm2 * radiator.frequencies_ghz / LIGHT_MM_GHZ)[:, None]

    def cost(sources: Complexes) -> tuple[float, Complexes]:
        fields, gradient = np.sum(weights * sources[:, 0], axis=1) + 1e-15, np.zeros_like(sources)
        value, slopes = _over_band(2 * DB_PER_NEPER * np.log(np.abs(fields)), radiator.centre)
        gradient[:, 0] = (2 * DB_PER_NEPER * slopes / fields)[:, None] * weights
        return value, gradient

    return cost


def aim_penalty(radiator: Radiator, beams_uv: Reals) -> Callable[[Complexes], float]:
    """For peaks that lie off these directions. The radiator and the sources are of one frequency."""
    probes = _probes_around(radiator, beams_uv[None])
    return lambda sources: _tilt(probes.levels_db(sources)[0].reshape(5, -1), AIM_WEIGHT)[0]


class PatternCost:
    """The weakest beam, with penalties for beams out of balance or off their aim, and for side lobes and nulls."""

    def __init__(
        self,
        radiator: Radiator,
        beams_uv: Reals,
        limits: Limits,
        levels_db: Sequence[float] | None = None,
        pointed: bool = True,
        probes: NearProbes | None = None,  # in place of those round the beams
    ) -> None:
        """`beams_uv` is [frequency, beam, (u, v)], with relative `levels_db`. Only `pointed` beams must peak there."""
        self._centre, self._pointing_weight = radiator.centre, POINTING_WEIGHT * pointed
        self._levels_db = np.subtract(levels_db, max(levels_db)) if levels_db else np.zeros(beams_uv.shape[1])
        lobe_widths, self._beams = _lobe_widths(radiator), probes or _probes_around(radiator, beams_uv)
        self._quiet = []
        if len(limits.nulls_uv):
            u, v = (np.tile(part, (len(lobe_widths), 1)) for part in limits.nulls_uv.T)
            self._quiet.append(_Quiet(Probes(radiator, u, v), np.array(limits.null_db), NULL_WEIGHT))
        if limits.sidelobe_db is not None:
            self._quiet.append(_sidelobes(radiator, beams_uv, lobe_widths, limits.sidelobe_db))

    def __call__(self, sources: Complexes, stage: Stage) -> tuple[float, Complexes]:
        levels_db, by_beams = self._beams.levels_db(sources)
        levels_db = levels_db.reshape(len(levels_db), 5, -1) - self._levels_db
        cost, slopes = self._of_beams(levels_db, stage)
        strongest_db = levels_db[:, 0].mean(axis=1)  # once the beams are in balance
        gradient = np.zeros_like(sources)
        for quiet in self._quiet:
            penalty, by_sources, by_strongest = quiet.penalty(sources, strongest_db, stage)
            cost, gradient = cost + penalty, gradient + by_sources
            slopes[:, 0] += by_strongest[:, None] / len(self._levels_db)
        return cost, gradient + by_beams(slopes.reshape(len(slopes), -1))

    def _of_beams(self, levels_db: Reals, stage: Stage) -> Term:
        weight, beams_db = stage.strictness / len(self._levels_db), levels_db[self._centre, 0]
        slopes = np.zeros_like(levels_db)
        tilt, slopes[self._centre] = _tilt(levels_db[self._centre], weight * self._pointing_weight)
        shortfall, slopes[:, 0] = _shortfall(levels_db[:, 0], stage.softness_db)
        imbalance, by_balance = _squares(beams_db - beams_db.mean(), weight * BALANCE_WEIGHT)
        slopes[self._centre, 0] += by_balance
        return shortfall + imbalance + tilt, slopes


@dataclass(frozen=True)
class _Quiet:
    """Directions in which both polarizations together must stay under a limit."""

    probes: Probes
    limits_db: Reals  # against the strongest beam; one for all, or one for each level
    weight: float

    def penalty(self, sources: Complexes, strongest_db: Reals, stage: Stage) -> tuple[float, Complexes, Reals]:
        """With its gradient by the sources, and its slopes by the strongest beam at each frequency."""
        levels_db, gradient = self.probes.levels_db(sources)
        relative_db = (levels_db.T - strongest_db).T
        excess_db = np.maximum(relative_db - self.limits_db + LIMIT_MARGIN_DB, 0)
        penalty, slopes = _squares(excess_db, self.weight * stage.strictness / len(levels_db))
        return penalty, gradient(slopes), -slopes.reshape(len(slopes), -1).sum(axis=1)


def _sidelobes(radiator: Radiator, beams_uv: Reals, lobe_widths: Reals, limit_db: float) -> _Quiet:
    samples_per_lobe = 6 if (1 / lobe_widths[radiator.centre]).prod() < 400 else 4
    u, v = (np.linspace(-1, 1, int(2 * samples_per_lobe / width) + 3) for width in lobe_widths[-1])
    sky = np.stack(np.meshgrid(u, v), axis=-1)
    limits_db = np.full((len(lobe_widths), len(v), len(u)), float(limit_db))
    filled = len(radiator.points) * radiator.points.lattice.area_mm2 / radiator.extent_mm.prod()
    radius = np.interp(filled, [0.85, 1], [MAIN_LOBE_RADIUS, RECTANGLES_RADIUS])
    for centre in beams_uv.swapaxes(0, 1):
        distances = np.linalg.norm((sky - centre[:, None, None]) / lobe_widths[:, None, None], axis=-1)
        limits_db[distances <= radius] = np.inf
    probes = GridProbes(radiator, np.tile(u, (len(lobe_widths), 1)), np.tile(v, (len(lobe_widths), 1)))
    return _Quiet(probes, limits_db, SIDELOBE_WEIGHT / samples_per_lobe)


def _lobe_widths(radiator: Radiator) -> Reals:
    """[frequency, u or v]."""
    return LIGHT_MM_GHZ / np.outer(radiator.frequencies_ghz, radiator.extent_mm)


def _probes_around(radiator: Radiator, beams_uv: Reals) -> Probes:
    """Five sets of directions: the beams, a step up from them in u and in v, and a step down in each."""
    # A step stays above the horizon, and short where a small aperture's lobe fills the sky.
    room = 1 - np.linalg.norm(beams_uv, axis=2, keepdims=True)
    steps = np.minimum(POINTING_STEP * _lobe_widths(radiator)[radiator.centre], room)
    around = np.hstack([beams_uv + steps * way for way in ([0, 0], [1, 0], [0, 1], [-1, 0], [0, -1])])
    return Probes(radiator, around[..., 0], around[..., 1], co_polar=True)


def _tilt(levels_db: Reals, weight: float) -> Term:
    """Of those five sets at one frequency: a peak is on its aim where opposite steps have one level."""
    penalty, slopes = _squares(levels_db[1:3] - levels_db[3:], weight)
    return penalty, np.vstack([np.zeros(slopes.shape[1]), slopes, -slopes])


def _over_band(gains_db: Reals, centre: int) -> Term:
    """The shortfall of [frequency, ...], with a say for the design frequency."""
    over_band, slopes = _shortfall(gains_db, SOFTNESS_DB)
    at_centre, centre_slopes = _shortfall(gains_db[centre], SOFTNESS_DB)
    slopes *= 1 - CENTRE_SHARE
    slopes[centre] += CENTRE_SHARE * centre_slopes
    return over_band + CENTRE_SHARE * (at_centre - over_band), slopes


def _shortfall(levels_db: Reals, softness_db: float) -> Term:
    """Minus a smooth minimum of the levels."""
    lowest = levels_db.min()
    weights = np.exp((lowest - levels_db) / softness_db)
    total = weights.sum()
    return float(softness_db * np.log(total / weights.size) - lowest), -weights / total


def _squares(errors_db: Reals, weight: float) -> Term:
    return weight * float(np.sum(errors_db**2)), 2 * weight * errors_db
