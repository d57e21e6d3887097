"""The angles of incidence at which a sweep is whole, and how well they serve the design."""

from dataclasses import dataclass

import numpy as np

from ragen.cell.measured.grid import Angle, Cut, angle_grid, as_matrices, co_polar, mirror_image
from ragen.cell.symmetry import Symmetry
from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals
from ragen.design import Design
from ragen.elements.table import Table
from ragen.readers.remarks import span
from ragen.readers.sweeps.phase_curve import COARSE_DEG
from ragen.readers.sweeps.sweep import Sweep

NEAR_ANGLE_DEG = 10.0  # of incidence; a cell hardly changes over this
WHOLE_TURN_GAP_DEG = 135.0  # with no wider gap in φ, the sweep needs no mirror images


@dataclass(frozen=True)
class Incidences:
    """A grid of θ and φ, with the cut that stands at each node."""

    theta_deg: Reals
    phi_deg: Reals
    nodes: dict[Angle, tuple[Angle, bool]]  # each node's cut, and whether that is mirrored
    cuts: dict[Angle, Cut]
    components: tuple[str, ...]
    whole_turn: bool
    lacks_phi: bool  # so that oblique runs are left out

    @classmethod
    def of(cls, keys: Table, cuts: dict[Angle, Cut], sweep: Sweep, symmetry: Symmetry) -> "Incidences":
        """Mirror images complete φ, unless they would turn the sign of an element's own coupling of x and y."""
        couples = sweep.crossed != "absent" and not (symmetry.is_mirrored or symmetry.is_round)
        if couples and symmetry.is_twofold:
            cuts = {(theta, (phi + 180) % 360): cut for (theta, phi), cut in cuts.items() if theta > 0} | cuts
        oblique_phi_deg = [phi for theta, phi in cuts if theta > 0]
        whole_turn = len(sweep.components) == 4 and _widest_gap_deg(oblique_phi_deg) < WHOLE_TURN_GAP_DEG
        if lacks_phi := couples and not whole_turn and any(theta for theta, _ in cuts):
            cuts = {angle: cut for angle, cut in cuts.items() if angle[0] == 0}
            if not cuts:
                raise InputError(
                    f"{keys.file}: this element is not its own mirror image, so its oblique runs need phi all round. "
                    "Sweep that, or add theta = 0."
                )
        theta_deg, phi_deg, nodes = angle_grid(list(cuts), whole_turn or couples)
        used = {angle: cuts[angle] for angle, _ in nodes.values()}
        return cls(theta_deg, phi_deg, nodes, used, sweep.components, whole_turn or couples, lacks_phi)

    def gamma(self, by_cut: dict[Angle, Complexes]) -> Complexes:
        """Γ[..., θ, φ, component], from each cut's Γ[..., component]."""
        by_node = [mirror_image(by_cut[at]) if mirrored else by_cut[at] for at, mirrored in self.nodes.values()]
        return np.stack(by_node, axis=-2).reshape(*by_node[0].shape[:-1], len(self.theta_deg), len(self.phi_deg), -1)

    def matrices(self, gamma: Complexes) -> tuple[Complexes, Reals]:
        """That Γ as a CellTable holds it, and the φ that it then has."""
        gamma, phi_deg = as_matrices(gamma, self.phi_deg)
        if not self.whole_turn:
            return gamma, phi_deg
        return np.concatenate([gamma, gamma[:, :, :, :1]], axis=3), np.append(phi_deg, phi_deg[0] + 360)


def needed_theta_deg(design: Design) -> Reals:
    """The angle at which each cell sees the feed."""
    *foot_mm, height_mm = design.feed_position_mm
    return np.degrees(np.arctan2(np.hypot(*(design.aperture.centres_mm() - foot_mm).T), height_mm))


def incidence_warnings(design: Design, grid: Incidences, short: set[Angle]) -> list[str]:
    """`short` are the angles that lack some sizes or frequencies."""
    theta_deg, phi_deg, needed_deg = grid.theta_deg, grid.phi_deg, needed_theta_deg(design)
    found = []
    if short:
        found.append(
            f"at {len(short)} of its angles (theta {span(sorted({theta for theta, _ in short}), '°')}) some sizes or "
            "frequencies are missing, so those angles are dropped."
        )
    if grid.lacks_phi:
        found.append(
            "its oblique runs are dropped: this element is not its own mirror image, so they need phi all round."
        )
    if needed_deg.max() > theta_deg[-1] + NEAR_ANGLE_DEG or needed_deg.min() < theta_deg[0] - NEAR_ANGLE_DEG:
        known = "normal incidence" if theta_deg[-1] == 0 else f"theta {span(theta_deg.tolist(), '°')}"
        seen = " to ".join(dict.fromkeys(f"{angle:.0f}°" for angle in (needed_deg.min(), needed_deg.max())))
        found.append(
            f"is used at {known} only, but the cells see the feed at {seen}"
            ". Their phases may be off by tens of degrees; sweep theta too."
        )
    if theta_deg[-1] > NEAR_ANGLE_DEG and grid.components == ("co",):
        found.append("has one polarization at oblique incidence, which is used for both. Export TE and TM.")
    if theta_deg[-1] > NEAR_ANGLE_DEG and len(grid.components) == 4 and np.ptp(phi_deg) < 80:
        found.append(f"has only phi {span(phi_deg.tolist(), '°')}, which is used for all cells. Sweep phi to 90°.")
    return found


def coarse_theta_warnings(grid: Incidences, gamma: Complexes) -> list[str]:
    """Where the phase moves too far from one θ to the next to be interpolated, and not in a few states only.

    That Γ is `Incidences.gamma` at one frequency.
    """
    wide = np.flatnonzero(np.diff(grid.theta_deg) > NEAR_ANGLE_DEG)
    if not wide.size:
        return []
    gamma = gamma[..., co_polar(grid.components)]
    steps_deg = np.abs(np.angle(gamma[:, wide + 1] * gamma[:, wide].conj(), deg=True)).max(axis=(2, 3))
    usual_deg = np.percentile(steps_deg, 80, axis=0)
    if usual_deg.max() <= COARSE_DEG:
        return []
    worst = int(usual_deg.argmax())
    low, high = grid.theta_deg[wide[worst] : wide[worst] + 2]
    return [
        f"the phase moves up to {steps_deg[:, worst].max():.0f}° from theta {low:g}° to {high:g}°, so it is uncertain "
        "between them. Sweep more angles."
    ]


def _widest_gap_deg(phi_deg: list[float]) -> float:
    turn = np.unique(np.array(phi_deg or [0.0]) % 360)
    return float(np.diff(turn, append=turn[0] + 360).max())
