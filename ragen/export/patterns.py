"""The pattern, as CSV and as GRASP cuts."""

from pathlib import Path

import numpy as np

from ragen.common.units import wrap_deg
from ragen.export.figures import write_columns
from ragen.feed.polarization import Polarization
from ragen.results.check import Check
from ragen.results.cuts import Cut

FLOOR_DBI = -100
LUDWIG_3, POLAR_CUT, FAR_FIELD = 3, 1, 2  # GRASP's ICOMP, ICUT and NCOMP


def planes_deg(check: Check) -> list[float]:
    return sorted({0.0, 45.0, 90.0, 135.0, *check.planes_deg})


def write_patterns(check: Check, folder: Path, name: str = "pattern") -> None:
    planes = planes_deg(check)
    frequencies = sorted({0, check.light.centre, len(check.band) - 1})
    _write_csv(
        [check.cut(phi, index) for index in frequencies for phi in planes],
        check.rcs_over_gain_db,
        folder / f"{name}.csv",
    )
    _write_grasp([check.cut(phi) for phi in range(0, 180, 15)], check.light.source.polarization, folder / f"{name}.cut")


def _write_csv(cuts: list[Cut], rcs_over_gain_db: float | None, path: Path) -> None:
    parts = [
        {
            "frequency_ghz": np.full(len(cut.theta_deg), cut.frequency_ghz),
            "phi_deg": np.full(len(cut.theta_deg), cut.phi_deg),
            "theta_deg": cut.theta_deg,
            "gain_dbi": np.maximum(cut.total_dbi, FLOOR_DBI),
            "co_dbi": np.maximum(cut.co_dbi, FLOOR_DBI),
            "cross_dbi": np.maximum(cut.cross_dbi, FLOOR_DBI),
            "co_phase_deg": wrap_deg(np.degrees(np.angle(cut.co))) * (cut.co_dbi > FLOOR_DBI),
        }
        for cut in cuts
    ]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if rcs_over_gain_db is not None:
        columns["rcs_dbsm"] = columns["gain_dbi"] + rcs_over_gain_db
    write_columns(columns, path)


def _write_grasp(cuts: list[Cut], polarization: Polarization, path: Path) -> None:
    """GRASP's first Ludwig 3 component is always the one along x, so a y-polarized antenna's co-polar is the second."""
    with path.open("w", encoding="ascii", newline="\n") as file:
        for cut in cuts:
            theta = cut.theta_deg
            file.write(f"Field data in cuts, {cut.frequency_ghz:.9g} GHz\n")
            file.write(f"{theta[0]:.6f} {theta[1] - theta[0]:.6f} {len(theta)} {cut.phi_deg:.6f} ")
            file.write(f"{LUDWIG_3} {POLAR_CUT} {FAR_FIELD}\n")
            fields = np.column_stack(list(polarization.joined(np.array([cut.co, cut.cross]))))
            np.savetxt(file, fields.view(float).round(9) + 0.0, fmt="% .6E")
