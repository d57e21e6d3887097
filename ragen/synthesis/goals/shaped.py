"""A beam that fills a coverage (docs/theory.md, "Shaped beams")."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ragen.common.units import LIGHT_MM_GHZ, Reals, wavelength_mm
from ragen.design.beam import Beam
from ragen.design.requirements import Requirements
from ragen.radiation.directions import to_angles_deg
from ragen.radiation.far_field import FarField
from ragen.radiation.illumination import Illumination
from ragen.radiation.lobes import Ring, Snapshot, snapshot
from ragen.radiation.model import Radiator
from ragen.synthesis.costs import MAIN_LOBE_RADIUS, Cost, Stage, StagedCost
from ragen.synthesis.coverage import Coverage, Samples
from ragen.synthesis.coverage_cost import Ceiling, CoverageCost
from ragen.synthesis.goals.base import Goal, lowest_of
from ragen.synthesis.spreading import spread_phase

HELD_PER_LOBE, CHECKED_PER_LOBE = 4, 9  # samples; the check's lie between the optimizer's
STRETCHES = (1.0, -1.0, 1.2, -1.2, 0.8, -0.8)
COSECANT_RIPPLE_DB = 1.5
WIDEST_U = 0.999


class Shaped(Goal):
    optimized = True
    has_peaks = False
    weakest_words = "The coverage's weakest direction"
    ideal_stages = (Stage(2.0, 0.01), Stage(0.7, 0.05), Stage(0.2, 0.3))

    def __init__(self, beam: Beam, light: Illumination) -> None:
        super().__init__(beam, light)
        self.coverage, self._lobe = Coverage.of(beam), wavelength_mm(light.frequency_ghz) / light.cells.extent_mm
        self.warnings = tuple(self._about_resolution())

    def phases(self) -> Reals:
        return next(self.starts(1))

    def starts(self, count: int) -> Iterator[Reals]:
        """Defocused. A lobe's skirt is lower than the rays would make it, so they reach a little past the edge."""
        held, shape_db = self.coverage.held(self._lobe / HELD_PER_LOBE)
        wide = self.coverage.widened(self._lobe / 3)
        wider = Samples.over(wide, np.ptp(np.reshape(wide.bounds, (2, 2)), axis=0) / 60)
        uv = wider.uv[len(wider.listed_uv) :] if wider.marked.any() else wider.uv
        nearest = shapely.STRtree(shapely.points(held.uv)).nearest(shapely.points(uv))
        for stretch in STRETCHES[: max(count // 2, 1)]:
            yield spread_phase(self.light, uv, 10 ** (shape_db[nearest] / 10), stretch)

    def phases_over(self, light: Illumination, phase_rad: Reals) -> Reals:
        return np.outer(light.frequencies_ghz / light.frequency_ghz, phase_rad - light.delay_rad)

    @cached_property
    def beams_uv(self) -> Reals:
        return shapely.get_coordinates(self.coverage.region.centroid)

    def gain_cost(self, light: Illumination, radiator: Radiator, phase_rad: Reals) -> Cost:
        return self.following_cost(light, radiator, phase_rad)

    def cost(self, radiator: Radiator, required: Requirements | None = None) -> StagedCost:
        beam, coverage, required = self.beam, self.coverage, required or Requirements()
        lobe = LIGHT_MM_GHZ / radiator.frequencies_ghz[-1] / radiator.extent_mm
        held, shape_db = coverage.held(lobe / HELD_PER_LOBE)
        ceilings = [Ceiling(*capped, is_absolute=True) for capped in [coverage.capped()] if capped]
        if coverage.quiet is not None:
            quiet_db = min(beam.quiet_db, required.max_quiet_db or 0)
            ceilings.append(Ceiling(Samples.over(coverage.quiet, lobe / HELD_PER_LOBE), shape_db.min() + quiet_db))
        if len(self.quiet_uv):
            ceilings.append(Ceiling(Samples.at(self.quiet_uv), shape_db.max() + beam.null_depth_db))
        rest = shapely.Point(0, 0).buffer(WIDEST_U).difference(coverage.widened(MAIN_LOBE_RADIUS * self._lobe))
        if (sidelobe_db := lowest_of(beam.sidelobe_db, required.max_sidelobe_db)) is not None and not rest.is_empty:
            ceilings.append(Ceiling(Samples.over(rest, lobe / HELD_PER_LOBE), shape_db.max() + sidelobe_db))
        usual_db = COSECANT_RIPPLE_DB if beam.profile == "cosecant" else None
        return CoverageCost(
            radiator, held, shape_db, lowest_of(beam.ripple_db or usual_db, required.max_ripple_db), ceilings
        )

    @property
    def trades_gain(self) -> bool:
        coverage = self.coverage
        asks_more = any(
            each is not None for each in (coverage.quiet, coverage.upwards, coverage.limits, self.beam.ripple_db)
        )
        return asks_more or super().trades_gain

    @property
    def planes_deg(self) -> tuple[float, ...]:
        upwards = self.coverage.upwards
        return (round(to_angles_deg(self.beams_uv[0] if upwards is None else upwards / 2)[1]) % 180.0,)

    def held_dbi(self, far_field: FarField, near: Snapshot) -> tuple[float, float]:
        return float(self.coverage.held(far_field.lobe_width / HELD_PER_LOBE)[0].gains_dbi(far_field, True).min()), 0.0

    def measure(self, far_field: FarField, near: Snapshot | None, drift: float = 0.0) -> Snapshot:
        """Its one "beam" is the highest point of the coverage."""
        coverage, steps = self.coverage, far_field.lobe_width / CHECKED_PER_LOBE
        held, shape_db = coverage.held(steps)
        gains_dbi = held.gains_dbi(far_field, co_polar=True)
        lowest_dbi = float(gains_dbi.min())
        quiet_dbi = max(
            (float(each.gains_dbi(far_field, False).max()) for each in coverage.hushed(steps)), default=None
        )
        figures = {
            "lowest_gain_dbi": lowest_dbi,
            "highest_gain_dbi": float(gains_dbi.max()),
            "ripple_db": float(np.ptp(gains_dbi - shape_db)),
            "quiet_dbi": quiet_dbi,
            "quiet_db": None if quiet_dbi is None else quiet_dbi - lowest_dbi,
        }
        if coverage.limits is not None:
            under_db = [
                own_dbi - samples.gains_dbi(far_field, False) for samples, own_dbi in filter(None, [coverage.capped()])
            ]
            figures["margin_db"] = float(np.concatenate([gains_dbi - shape_db, *under_db]).min())
        main = coverage.widened(MAIN_LOBE_RADIUS * far_field.lobe_width)
        at = snapshot(far_field, held.uv[[gains_dbi.argmax()]], None, self.quiet_uv, main)
        return replace(at, lowest_dbi=np.array([lowest_dbi]), own={"coverage": figures})

    def pointing_error_deg(self, at: Snapshot) -> float:
        return 0.0

    def ring(self, far_field: FarField, at: Snapshot) -> Ring | None:
        return None

    def misses(self, band: tuple[Snapshot, ...]) -> Iterator[str]:
        beam, coverage = self.beam, self.coverage
        for key, sign, limit, words in (
            ("margin_db", -1, 0.0 if coverage.limits else None, "The margin to the limits of beam.file is {:.2f} dB"),
            ("ripple_db", 1, beam.ripple_db, "The ripple is {:.2f} dB, above beam.ripple_db,"),
            ("quiet_db", 1, coverage.quiet and beam.quiet_db, "A quiet region reaches {:.2f} dB, above beam.quiet_db,"),
        ):
            if limit is not None:
                value, frequency_ghz = max((sign * at.own["coverage"][key], at.frequency_ghz) for at in band)
                if value > sign * limit:
                    remedy = f"Ease it, {'narrow band_ghz, ' * (len(band) > 1)}or enlarge the aperture."
                    yield f"{words.format(sign * value)} at {frequency_ghz:g} GHz. {remedy}"

    def _about_resolution(self) -> Iterator[str]:
        in_lobes = shapely.get_parts(shapely.transform(self.coverage.region, lambda uv: uv / self._lobe))
        if self.coverage.limits is None and shapely.is_empty(shapely.buffer(in_lobes, -0.5)).any():
            yield (
                f"The coverage is narrower than this aperture can resolve, which is {self._lobe.max():.2g} in u and "
                f"v, or {np.degrees(self._lobe.max()):.2g}°. The beam will be that wide, and spill past it."
            )
