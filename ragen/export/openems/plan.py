"""The choices that are openEMS's own: its steps, its walls, its port and its pulse."""

from dataclasses import dataclass

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import wavelength_mm
from ragen.design.openems import OpenEms
from ragen.export.openems.mesh import Mesh, extent_mm, mesh_of
from ragen.export.openems.port import Port, port_of
from ragen.model.antenna import AntennaModel
from ragen.model.solids import Dielectric
from ragen.model.symmetry import Mirror, mirrors

FINE_PER_WAVE, COARSE_PER_WAVE, FEWEST_PER_WAVE = 60, 25, 10
STEP_PER_DETAIL = 0.75  # by the thirds rule, a gap then has two cells
FEWEST_IN_GUIDE = 3  # steps across the narrow wall
MOST_STEPS_ACROSS = 1_000_000


@dataclass(frozen=True)
class Plan:
    model: AntennaModel
    walls: tuple[Mirror, ...]
    port: Port | None  # a plane wave has none
    mesh: Mesh
    end_energy_db: float
    warnings: tuple[str, ...]

    @property
    def pulse_ghz(self) -> tuple[float, float]:
        """Its centre, and how far from there it is 20 dB down. openEMS samples the fields at only twice their sum,
        so the pulse is much wider than the band."""
        low, high = self.model.monitors_ghz[[0, -1]]
        centre = (low + high) / 2
        return centre, min(max(1.25 * (high - low), 0.25 * centre), 0.9 * centre)


def plan_of(model: AntennaModel, settings: OpenEms) -> Plan:
    _check_steps(settings, model.monitors_ghz[-1])
    wavelength = wavelength_mm(model.monitors_ghz[-1])
    detail_mm = model.finest_detail_mm(wavelength / FEWEST_PER_WAVE)
    depth_mm = -min(each.slab.bottom_mm for each in model.prisms if isinstance(each.slab.material, Dielectric))
    usual_mm = _rounded(min(wavelength / FINE_PER_WAVE, STEP_PER_DETAIL * detail_mm, depth_mm / 3))
    coarse_mm = settings.air_step_mm or max(_rounded(wavelength / COARSE_PER_WAVE), settings.mesh_step_mm or 0)
    fine_mm = settings.mesh_step_mm or min(usual_mm, coarse_mm)

    port = port_of(model, coarse_mm) if model.horn else None
    if port and (narrow_mm := 2 * port.half_mm[0, 0]) < FEWEST_IN_GUIDE * coarse_mm:
        raise InputError(
            f"The horn's guide is {narrow_mm:g} mm high, and openEMS needs {FEWEST_IN_GUIDE} steps across it. "
            f"Set openems.air_step_mm under {narrow_mm / FEWEST_IN_GUIDE:.3g}."
        )
    if (size_mm := np.ptp(extent_mm(model, port), axis=1).max()) > MOST_STEPS_ACROSS * fine_mm:
        raise InputError(
            f"The antenna is {size_mm:.4g} mm in size, which is over a million steps of {fine_mm:g} mm. "
            "Raise openems.mesh_step_mm."
        )
    warnings: tuple[str, ...] = ()
    if fine_mm > detail_mm:
        warnings += (
            f"openems.mesh_step_mm = {fine_mm:g} is coarser than the copper's finest track or gap, {detail_mm:g} mm. "
            "openEMS may break the track, or close the gap.",
        )
    walls = mirrors(model) if settings.symmetry and port else ()  # a plane wave's box must be closed
    return Plan(model, walls, port, mesh_of(model, port, walls, fine_mm, coarse_mm), settings.end_energy_db, warnings)


def _check_steps(settings: OpenEms, highest_ghz: float) -> None:
    coarsest_mm = wavelength_mm(highest_ghz) / FEWEST_PER_WAVE
    for key in ("mesh_step_mm", "air_step_mm"):
        if (step_mm := getattr(settings, key)) and step_mm > coarsest_mm:
            raise InputError(
                f"openems.{key} = {step_mm:g} is too coarse for {highest_ghz:g} GHz. "
                f"Keep it under {coarsest_mm:.3g}, a tenth of the wavelength."
            )
    if settings.mesh_step_mm and settings.air_step_mm and settings.mesh_step_mm > settings.air_step_mm:
        raise InputError(
            f"openems.mesh_step_mm = {settings.mesh_step_mm:g} is larger than openems.air_step_mm = "
            f"{settings.air_step_mm:g}, which is the largest step anywhere. Lower the first, or raise the second."
        )


def _rounded(step_mm: float) -> float:
    return float(f"{step_mm:.2g}")
