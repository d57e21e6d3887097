"""The horn as it stands over the unturned board, closed at the back, with a source, a load and a stretch to measure.

The grid follows the board, so a tilted guide cannot run on into the absorber. Instead a lossy slab, a quarter of a
guide wavelength before a short, takes up the echo and holds the source. With one mode in the guide, neither S11 nor
the gain depends on how good that match is: it only shortens the run.
"""

import math
from dataclasses import dataclass

import numpy as np

from ragen.common.units import FREE_SPACE_OHM, Reals, wavelength_mm
from ragen.model.antenna import AntennaModel

# From the short, in guide wavelengths
LOAD = (3 / 16, 5 / 16)
MEASURED = (0.42, 0.62)
SHORTEST_GUIDE = 0.66

CORNERS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])


@dataclass(frozen=True)
class Port:
    """Lengths along the axis count from the model's port, towards the mouth."""

    origin_mm: Reals
    axes: Reals  # rows: along the electric field, along the broad wall, and towards the mouth
    half_mm: Reals  # [short, throat, mouth][along the field, along the broad wall], inside
    along_mm: Reals  # of the same three
    wall_mm: float
    drawn_wall_mm: float  # thick enough that no field leaks through its staircase
    guide_wavelength_mm: float
    impedance_ohm: float

    @property
    def load_mm(self) -> Reals:
        return self.along_mm[0] + self.guide_wavelength_mm * np.array(LOAD)

    @property
    def load_s_per_m(self) -> float:
        return 1000 / (self.impedance_ohm * float(np.ptp(self.load_mm)))

    @property
    def measured_mm(self) -> Reals:
        return self.along_mm[0] + self.guide_wavelength_mm * np.array(MEASURED)

    def inside_mm(self) -> Reals:
        """[short, throat, mouth][corner][x, y, z]"""
        return self._rings_mm(self.half_mm, self.along_mm)

    def outside_mm(self) -> Reals:
        return self._rings_mm(self.half_mm + self.drawn_wall_mm, self.along_mm - np.array([self.drawn_wall_mm, 0, 0]))

    def stretch_mm(self, along_mm: Reals, slack_mm: float = 0.0) -> Reals:
        """[end][corner][x, y, z] of a piece of the guide's inside, which keeps the slack clear of the walls."""
        return self._rings_mm(self.half_mm[:2] - slack_mm, along_mm)

    def _rings_mm(self, half_mm: Reals, along_mm: Reals) -> Reals:
        across = (half_mm[:, None] * CORNERS) @ self.axes[:2]
        return self.origin_mm + across + along_mm[:, None, None] * self.axes[2]


def port_of(model: AntennaModel, step_mm: float) -> Port:
    assert model.horn is not None
    axes = model.source.axes
    inside, outside = (model.frame.design_mm(each) for each in (model.horn.inside_mm, model.horn.outside_mm))
    origin_mm = inside[0].mean(axis=0)
    own, own_outside = (((each - origin_mm) @ axes.T).max(axis=1).round(9) for each in (inside, outside))
    half_mm, along_mm = own[:, :2], own[:, 2].copy()

    wavelength = wavelength_mm(model.frequency_ghz)
    slowness = max(math.sqrt(1 - (wavelength / (4 * half_mm[0, 1])) ** 2), 0.4)  # near cut-off, do with a poor load
    along_mm[0] = min(0.0, along_mm[1] - SHORTEST_GUIDE * wavelength / slowness)
    wall_mm = float(own_outside[0, 0] - own[0, 0])
    slope = (half_mm[2] - half_mm[1]).max() / (along_mm[2] - along_mm[1])
    drawn_mm = max(wall_mm, step_mm * math.hypot(1, slope))
    return Port(origin_mm, axes, half_mm, along_mm, wall_mm, drawn_mm, wavelength / slowness, FREE_SPACE_OHM / slowness)
