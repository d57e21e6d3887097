"""The choices that are CST's own: its solver, its mesh, and how the macro draws the elements."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ragen.common.units import Reals
from ragen.design.cst import Cst
from ragen.export.cst.cost import MOST_GB, SOLVERS, Bulk, Cost, cost_of
from ragen.export.cst.elements import Drawing, drawing
from ragen.export.cst.mesh import FEWEST_PER_WAVE, Mesh, mesh_of
from ragen.model.antenna import AntennaModel
from ragen.model.symmetry import mirrors

TIME_SOLVERS = ("time", "tlm")


@dataclass(frozen=True)
class Plan:
    model: AntennaModel
    feed: str
    solver: str
    drawing: Drawing | None  # None where the copper is imported from a DXF file
    mesh: Mesh
    walls: dict[str, str]  # by the model's axis that a mirror plane is normal to
    cost: Cost
    warnings: tuple[str, ...]  # said only where the macro is written

    @property
    def estimate(self) -> str:
        share = ("the whole model", "half the model", "a quarter of the model")[len(self.walls)]
        return f'{self.cost.text} for {share}, with the solver "{self.solver}"'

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
            "mesh_step_mm": self.mesh.step_mm if self.solver in TIME_SOLVERS else None,
            "sheets": model.sheets and model.sheets.summary(),
            "symmetry": self.walls,
            "cells": self.cost.cells,
            "memory_gb": self.cost.memory_gb,
            "estimate": self.estimate,
            "warnings": list(self.warnings),
        }


def plan_of(model: AntennaModel, cst: Cst) -> Plan:
    """With the first of the usual solvers and meshes that fits in memory, or else the smallest."""
    bulk, usual, walls = Bulk.of(model), mesh_of(model, cst), _walls(model) if cst.symmetry else {}
    meshes = usual, replace(usual, steps_per_wave=FEWEST_PER_WAVE)
    costs = {(solver, mesh): cost_of(solver, bulk, mesh, len(walls)) for solver in SOLVERS for mesh in meshes}
    choices = [(solver, mesh) for solver in _solvers(model, cst) for mesh in meshes]
    solver, mesh = min(choices, key=lambda each: 0 if costs[each].fits else costs[each].memory_gb)
    fitting = [other for (other, _), cost in costs.items() if cost.fits and cst.feed != "source"]
    return Plan(
        model=model,
        feed=cst.feed,
        solver=solver,
        drawing=drawing(model) if len(model.coppers[0].cells) <= cst.dxf_above else None,
        mesh=mesh,
        walls=walls,
        cost=costs[solver, mesh],
        warnings=() if costs[solver, mesh].fits else (_too_large(costs[solver, mesh], solver, fitting),),
    )


def _solvers(model: AntennaModel, cst: Cst) -> tuple[str, ...]:
    if cst.solver or cst.feed == "source":
        return (cst.solver or "integral",)
    # Tetrahedra follow a tilted board better than any Cartesian mesh.
    return ("frequency", "tlm") if model.frame.is_tilted else ("tlm",)


def _walls(model: AntennaModel) -> dict[str, str]:
    """The reflector turns about the normal of a mirror plane, if at all, so that stays one of the axes."""
    return {"xyz"[abs(model.frame.design_axes[each.axis]).argmax()]: each.wall for each in mirrors(model)}


def _too_large(cost: Cost, solver: str, fitting: list[str]) -> str:
    if fitting:
        remedy = f'Set cst.solver = "{"tlm" if "tlm" in fitting else fitting[0]}", which should fit'
    else:
        coarser = ", raise cst.mesh_step_mm" * (solver in TIME_SOLVERS)
        remedy = f"Use a larger machine{coarser}, or check a smaller aperture, or only the cell with cell.mcr"
    return f"The CST model needs {cost.text}, which is more than a computer with {MOST_GB} GB can hold. {remedy}."


def _plain(values: Reals) -> Any:
    return (values.round(9) + 0.0).tolist()
