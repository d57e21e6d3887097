"""What a run will take. The rates were measured with openEMS 0.0.35 on one core of an AMD EPYC."""

import math
from dataclasses import dataclass

import numpy as np

from ragen.common.units import LIGHT_MM_GHZ
from ragen.export.openems.plan import Plan

CELL_STEPS_PER_S = 40e6
BYTES_PER_CELL = 130
ECHO_DB = 10  # that the energy loses on each trip from the port to the board and back, or across the board
SPARE = 4  # times the likely steps, after which the run is cut short
HOPELESS_S, HOPELESS_GB = 24 * 3600, 64


@dataclass(frozen=True)
class Cost:
    cells: int
    steps: int
    share: str  # of the antenna that is solved

    @property
    def most_steps(self) -> int:
        return min(SPARE * self.steps, 2**31 - 1)

    @property
    def memory_gb(self) -> float:
        return 0.1 + BYTES_PER_CELL * self.cells / 1e9

    @property
    def cpu_s(self) -> float:
        return self.cells * self.steps / CELL_STEPS_PER_S

    @property
    def text(self) -> str:
        return (
            f"{_rough(self.cells / 1e6)} million cells for {self.share}, about {_rough(self.memory_gb)} GB, "
            f"and about {_duration(self.cpu_s)} on one core"
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.cpu_s < HOPELESS_S and self.memory_gb < HOPELESS_GB:
            return ()
        return (
            f"This model is hardly practical in openEMS: it needs about {_rough(self.memory_gb)} GB and "
            f"{_duration(self.cpu_s)} of one core. Use --full-wave; or try a smaller aperture, an element with wider "
            "tracks and gaps, or a larger openems.mesh_step_mm.",
        )


def cost_of(plan: Plan) -> Cost:
    step_ns = 1 / (LIGHT_MM_GHZ * math.hypot(*(1 / np.diff(lines).min() for lines in plan.mesh.lines_mm)))
    way_mm = 2 * plan.port.origin_mm if plan.port else np.ptp(plan.mesh.wave_box_mm, axis=0)
    trip_ns = float(np.linalg.norm(way_mm)) / LIGHT_MM_GHZ
    run_ns = 3 / plan.pulse_ghz[1] + trip_ns * -plan.end_energy_db / ECHO_DB
    share = ("the whole antenna", "half the antenna", "a quarter of the antenna")[len(plan.walls)]
    return Cost(plan.mesh.cells, math.ceil(run_ns / step_ns), share)


def _rough(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.12g}"


def _duration(seconds: float) -> str:
    units = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
    name, size = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"{_rough(seconds / size)} {name}"
