"""The choices that are CST's own: its solver, its mesh, and how the macro draws the elements."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ragen.common.units import Reals, wavelength_mm
from ragen.design.cst import Cst
from ragen.export.cst.elements import Drawing, drawing
from ragen.model.antenna import AntennaModel

STEPS_PER_WAVE = 15


@dataclass(frozen=True)
class Plan:
    model: AntennaModel
    feed: str
    solver: str
    drawing: Drawing | None  # None where the copper is imported from a DXF file
    mesh_step_mm: float  # of the time solver, across the board

    def summary(self) -> dict[str, Any]:
        model, frame = self.model, self.model.frame
        return {
            "feed": self.feed,
            "solver": self.solver,
            "copper": "solids" if self.drawing else "dxf",
            "design_axes": dict(zip("xyz", _plain(frame.design_axes), strict=True)),
            "reflector_turns_deg": _plain(frame.turns_deg),
            "phase_centre_mm": _plain(frame.placed_mm(model.source.position_mm)),
            "range_ghz": _plain(np.array(model.range_ghz)),
            "monitors_ghz": _plain(model.monitors_ghz),
            "mesh_step_mm": self.mesh_step_mm if self.solver == "time" else None,
        }


def plan_of(model: AntennaModel, cst: Cst) -> Plan:
    # A tilted board would need the finest step of a Cartesian mesh throughout its bounding box.
    usual = "integral" if cst.feed == "source" else "frequency" if len(model.frame.turns_deg) else "time"
    return Plan(
        model=model,
        feed=cst.feed,
        solver=cst.solver or usual,
        drawing=drawing(model) if len(model.coppers[0].cells) <= cst.dxf_above else None,
        mesh_step_mm=cst.mesh_step_mm or model.finest_detail_mm(wavelength_mm(model.band_ghz[1]) / STEPS_PER_WAVE),
    )


def _plain(values: Reals) -> Any:
    return (values.round(9) + 0.0).tolist()
