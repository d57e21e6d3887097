"""The file's figures and cuts, beside those of each of our models in the same directions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals, decibels
from ragen.model.frame import Frame
from ragen.radiation.directions import unit_vector
from ragen.results.budget import Budget
from ragen.results.check import Check
from ragen.results.full_wave import FullWaveCheck
from ragen.results.overlay.axes import UPRIGHT, choose_axes
from ragen.results.overlay.directions import Directions, front_of
from ragen.results.overlay.figures import Figures, gauge_of
from ragen.results.overlay.source import Compared, matched

if TYPE_CHECKING:
    from ragen.readers.patterns.far_field import FarFieldFile, Levels

FEWEST_DIRECTIONS = 4  # along θ
MOST_CUTS = 4
RMS_RANGE_DB = 20  # below the peak
WEAK_COMPONENT_DB = 10
COARSE = 0.4  # of a lobe width, as a step


@dataclass(frozen=True)
class Beside:
    """One of our models."""

    figures: Figures
    rms_db: float  # of the file less this


@dataclass(frozen=True)
class OverlayCut:
    phi_deg: float  # in the file's axes
    lines: dict[str, tuple[Reals, Reals]]  # θ and the level, of "file" and of each model


@dataclass(frozen=True)
class AtFrequency:
    frequency_ghz: float
    file: Figures
    models: dict[str, Beside]


@dataclass(frozen=True)
class Overlay:
    name: str
    quantity: str
    component: str
    axes: str
    axes_by: str
    band: tuple[AtFrequency, ...]
    main: AtFrequency  # nearest to the design frequency
    cuts: tuple[OverlayCut, ...]  # at that one
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Model:
    check: Check
    offsets_db: Reals  # from its gain to the file's quantity, at each frequency

    def level_db(self, index: int, directions: Directions, component: str) -> Reals:
        far_field, polarization = self.check.far_fields[index], self.check.light.source.polarization
        return directions.gain_db(far_field, polarization, component) + self.offsets_db[index]


def lay_over(compared: Compared, theory: Check, budget: Budget, whole: FullWaveCheck | None, turned: Frame) -> Overlay:
    file, light = compared.file, theory.light
    models = _models(file.quantity, theory, budget, whole)
    best = next(iter(models.values())).check
    patterns = matched(file, light.frequencies_ghz)
    main = min(patterns, key=lambda index: abs(light.frequencies_ghz[index] - light.frequency_ghz))
    axes, axes_by = choose_axes(compared, patterns[main], best, main, turned)
    frame = turned if axes == "model" else UPRIGHT
    band = {index: _at_frequency(file, levels, frame, models, index) for index, levels in patterns.items()}
    at, directions, level_db = band[main]
    cuts = tuple(
        _cut(phi_deg, directions, level_db, models, main, file.component)
        for phi_deg in _planes_deg(directions, best, main)
    )
    doubts = [*file.warnings, *_doubts(file, len(band), at, directions, best.far_fields[main].lobe_width.min())]
    every, name = tuple(each[0] for each in band.values()), file.path.name
    return Overlay(
        name, file.quantity, file.component, axes, axes_by, every, at, cuts, tuple(f"{name}: {d}" for d in doubts)
    )


def _models(quantity: str, theory: Check, budget: Budget, whole: FullWaveCheck | None) -> dict[str, _Model]:
    """The best first."""

    def model(check: Check, lost: Reals) -> _Model:
        offsets: dict[str, Reals | float] = {
            "realized-gain": -check.mismatch_db,
            "directivity": -decibels(1 - lost),
            "rcs": check.rcs_over_gain_db or 0.0,
        }
        return _Model(check, np.zeros(len(check.band)) + offsets.get(quantity, 0.0))

    # Array theory's loss is known at the design frequency, and takes only from what meets the board.
    lost = 10 ** (budget.spillover_db / 10) * (1 - 10 ** (budget.loss_db / 10))
    models = {"array_theory": model(theory, np.array(lost))}
    if whole is None:
        return models
    return {"full_wave": model(whole.check, np.array([each.lost_percent / 100 for each in whole.powers]))} | models


def _at_frequency(
    file: FarFieldFile, levels: Levels, frame: Frame, models: dict[str, _Model], index: int
) -> tuple[AtFrequency, Directions, Reals]:
    directions, level_db = front_of(levels, frame)
    if len(np.unique(directions.theta_deg)) < FEWEST_DIRECTIONS:
        raise InputError(
            f"{file.path}: has no cut over theta in front of the board, where theta is under 90°. Export such cuts."
        )
    best = next(iter(models.values())).check
    far_field = best.far_fields[index]
    ours = {name: model.level_db(index, directions, file.component) for name, model in models.items()}
    name, model = next(iter(models.items()))
    has_beam = file.component == "total" or (
        ours[name].max() > model.level_db(index, directions, "total").max() - WEAK_COMPONENT_DB
    )
    neighbours = directions.neighbours(far_field.lobe_width.min() / 2)
    gauge, beside = gauge_of(best, index, directions.uv, neighbours, has_beam), {}
    for name, own_db in reversed(ours.items()):  # relative levels end at the best model's peak
        if file.quantity == "relative":
            level_db = level_db + own_db.max() - level_db.max()
        floor_db = own_db.max() - RMS_RANGE_DB
        errors_db = (np.maximum(level_db, floor_db) - np.maximum(own_db, floor_db))[
            np.maximum(level_db, own_db) > floor_db
        ]
        beside[name] = Beside(gauge.figures(own_db), float(np.sqrt(np.mean(errors_db**2))))
    return AtFrequency(far_field.frequency_ghz, gauge.figures(level_db), beside), directions, level_db


def _planes_deg(directions: Directions, check: Check, index: int) -> list[float]:
    """All of a few; or the nearest to each beam, and the one across for a beam on the axis."""
    planes, counts = np.unique((directions.phi_deg % 180).round(6), return_counts=True)
    planes = planes[counts >= min(FEWEST_DIRECTIONS, counts.max())]
    if len(planes) <= MOST_CUTS:
        return planes.tolist()
    wanted: list[float] = []
    for x, y, _ in directions.frame.placed_mm(unit_vector(check.band[index].beams_uv)):
        is_on_axis = np.hypot(x, y) < check.far_fields[index].lobe_width.min() / 4
        wanted += (
            [0, 90]
            if is_on_axis
            else [np.degrees(np.arctan2(y, x)), *[np.degrees(np.arctan2(x, -y))] * bool(check.ring)]
        )
    nearest = (float(planes[np.abs((planes - phi + 90) % 180 - 90).argmin()]) for phi in wanted)
    return list(dict.fromkeys(nearest))[:MOST_CUTS]


def _cut(
    phi_deg: float, directions: Directions, level_db: Reals, models: dict[str, _Model], index: int, component: str
) -> OverlayCut:
    own = (directions.phi_deg % 180).round(6) == phi_deg
    theta_deg = np.where(directions.phi_deg[own] < 180, 1, -1) * directions.theta_deg[own]
    order = np.argsort(theta_deg)
    lobe_deg = np.degrees(next(iter(models.values())).check.far_fields[index].lobe_width.min())
    fine_deg = np.linspace(theta_deg.min(), theta_deg.max(), max(361, int(6 * np.ptp(theta_deg) / lobe_deg)))
    fine = Directions.of(directions.frame, fine_deg, np.full(len(fine_deg), phi_deg))
    ours = {name: (fine_deg, model.level_db(index, fine, component)) for name, model in models.items()}
    return OverlayCut(phi_deg, {"file": (theta_deg[order], level_db[own][order])} | ours)


def _doubts(file: FarFieldFile, used: int, at: AtFrequency, directions: Directions, lobe_width: float) -> Iterator[str]:
    if used < len(file.patterns):
        yield f"{len(file.patterns) - used} of its {len(file.patterns)} frequencies are not analysed, and are left out."
    if missed := [str(count) for count, beam in enumerate(at.file.beams, 1) if beam is None]:
        which = "the beam" if len(at.file.beams) == 1 else f"beam {', '.join(missed)}"
        yield f"its directions miss {which}, whose gain and pointing are therefore not compared. Export its plane too."
    if (step := np.median(np.diff(np.radians(np.unique(directions.theta_deg))))) > COARSE * lobe_width:
        yield (
            f"its step of {np.degrees(step):.3g}° is coarse for lobes of {np.degrees(lobe_width):.2g}°, so its peaks "
            "are rough. Export a finer one."
        )
    if (at.file.sidelobe_db or 0) > 0 >= max(each.figures.sidelobe_db or 0 for each in at.models.values()):
        yield "it is strongest where ragen has no beam. Check its axes, and that it is of this antenna."
