"""The axes of a model, in which the reflector may be turned so that the horn's port faces along one of them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ragen.common.units import Reals
from ragen.feed.source import Source


@dataclass(frozen=True)
class Frame:
    design_axes: Reals  # rows: the design's x, y and z in the model's coordinates

    @classmethod
    def with_upright_horn(cls, source: Source) -> Self:
        """The horn looks along -z, and its field keeps the polarization's axis; a slant one comes to lie along x."""
        field, up = source.axes[0], -source.axes[2]
        along_x, along_y = (0, 1) if source.incident.name == "y" else (1, 0)
        x = along_x * field + along_y * np.cross(field, up)
        y = along_x * np.cross(up, field) + along_y * field
        return cls(np.column_stack([x, y, up]))

    def placed_mm(self, design_mm: Reals) -> Reals:
        """Points [..., (x, y, z)] of the design, in the model's coordinates."""
        return design_mm @ self.design_axes

    def design_mm(self, placed_mm: Reals) -> Reals:
        """The way back."""
        return placed_mm @ self.design_axes.T

    @property
    def is_tilted(self) -> bool:
        """Whether the board leaves the xy plane."""
        return bool(abs(self.design_axes[2, :2]).max() > 1e-9)

    @property
    def turns_deg(self) -> Reals:
        """The reflector is turned by each row in order. A row has one angle, about x, y or z, and none is nil."""
        rotation = self.design_axes.T
        x = math.atan2(rotation[2, 1], rotation[2, 2])
        y = math.atan2(-rotation[2, 0], math.hypot(rotation[0, 0], rotation[1, 0]))
        z = math.atan2(rotation[1, 0], rotation[0, 0])
        turns = np.diag(np.degrees([x, y, z]).round(9))
        return turns[turns.any(axis=1)]
