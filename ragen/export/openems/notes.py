"""model.json, from which the script knows the port and the walls, and README.txt, for people."""

import json
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ragen.common.units import Reals
from ragen.export.openems.cost import Cost
from ragen.export.openems.plan import Plan

USE = """\
Run it with Python 3, numpy, h5py and openEMS:

    python run.py [--openems PROGRAM] [--threads N]

It writes results/pattern.csv and, where there is a port, results/s11.csv and results/s11.s1p.
A new build leaves results/ alone.
"""


def write_notes(plan: Plan, cost: Cost, planes_deg: list[float], warnings: list[str], folder: Path) -> None:
    notes = json.dumps(_notes(plan, cost, planes_deg) | {"warnings": warnings}, indent=1)
    (folder / "model.json").write_text(notes + "\n", encoding="ascii", newline="\n")
    name = "".join(letter if letter.isprintable() else " " for letter in plan.model.name)
    facts = [f"Cost: {cost.text}.", *_facts(plan), *(f"Warning: {each}" for each in warnings)]
    listed = "".join(textwrap.fill(fact, 110, initial_indent="- ", subsequent_indent="  ") + "\n" for fact in facts)
    (folder / "README.txt").write_text(f"{name}, for openEMS\n\n{USE}\n{listed}", encoding="utf-8", newline="\n")


def _notes(plan: Plan, cost: Cost, planes_deg: list[float]) -> dict[str, Any]:
    mesh, polarization = plan.mesh, plan.model.source.polarization.axes
    return {
        "name": plan.model.name,
        "cost": {
            "cells": cost.cells,
            "steps": cost.steps,
            "memory_gb": round(cost.memory_gb, 2),
            "cpu_s": round(cost.cpu_s),
            "text": cost.text,
        },
        "mesh_step_mm": mesh.fine_mm,
        "air_step_mm": mesh.coarse_mm,
        "edge_error_mm": mesh.edge_error_mm and round(mesh.edge_error_mm, 6),
        "frequencies_ghz": _plain(plan.model.monitors_ghz),
        "planes_deg": planes_deg,
        "polarization": {"real": _plain(polarization.real), "imag": _plain(polarization.imag)},
        "walls": {"xy"[each.axis]: each.wall for each in plan.walls},
        "box_lines": mesh.box,
        **_source(plan),
    }


def _source(plan: Plan) -> dict[str, Any]:
    if (port := plan.port) is None:
        assert plan.model.wave is not None
        return {"wave": {"rcs_over_gain_db": plan.model.wave.rcs_over_gain_db}}
    return {
        "port": {
            "origin_mm": _plain(port.origin_mm),
            "axes": _plain(port.axes),
            "half_mm": _plain(port.half_mm[0]),
            "wall_mm": round(port.drawn_wall_mm, 6),
            "measured_mm": _plain(port.measured_mm),
        },
    }


def _facts(plan: Plan) -> list[str]:
    port, mesh = plan.port, plan.mesh
    facts = [
        f"Mesh: {' x '.join(str(len(lines)) for lines in mesh.lines_mm)} lines in the design's axes, "
        f"{mesh.fine_mm:g} mm apart at the copper and at most {mesh.coarse_mm:g} mm elsewhere.",
        *(f"The plane {'xy'[each.axis]} = 0 is a mirror: {each.wall} wall." for each in plan.walls),
        "All metal conducts perfectly, and the copper is a sheet of no thickness.",
    ]
    if mesh.edge_error_mm is not None:
        facts.append(f"The copper's edges along x and y act {mesh.edge_error_mm:.2g} mm (rms) from where they lie.")
    if port and port.drawn_wall_mm > port.wall_mm:
        facts.append(
            f"The horn's walls are {port.drawn_wall_mm:.3g} mm thick, not {port.wall_mm:g}, so as to be tight."
        )
    if port and port.along_mm[0] < 0:
        facts.append(f"The guide is {-port.along_mm[0]:.3g} mm longer than designed, to hold the source.")
    return facts


def _plain(values: Reals) -> Any:
    return (np.round(values, 9) + 0.0).tolist()
