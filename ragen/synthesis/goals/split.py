"""Two halves in antiphase, which make a beam on either side of a null."""

import numpy as np

from ragen.common.units import Reals
from ragen.radiation.directions import heading
from ragen.radiation.far_field import FarField
from ragen.radiation.lobes import Snapshot
from ragen.radiation.peaks import null_between, summits
from ragen.synthesis.goals.null import RoundNull
from ragen.synthesis.phases import middle_mm, pencil


class Split(RoundNull):
    lobes = 2

    def phases(self) -> Reals:
        centres, pitch_mm = self.light.cells.centres_mm - middle_mm(self.light), self.light.cells.lattice.pitch_mm
        ahead_mm = centres @ heading(self.plane_deg)
        behind = ahead_mm < 0
        # Cells on the dividing line take turns from the centre outwards, so that they cancel and turn no beam.
        border = np.abs(ahead_mm) < 1e-6 * pitch_mm
        behind[border] = np.unique(np.hypot(*centres[border].T).round(6), return_inverse=True)[1] % 2
        return pencil(self.light, self.null_uv) + np.pi * behind

    def locate(self, far_field: FarField, near: Snapshot | None, drift: float = 0.0) -> tuple[Reals, Reals | None]:
        lobes = summits(far_field, self.beams_uv if near is None else near.beams_uv, drift)
        return lobes, null_between(far_field, lobes)
