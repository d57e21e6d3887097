"""The design's stated requirements, held against the check."""

from dataclasses import dataclass

import numpy as np

from ragen.design import Design
from ragen.radiation.lobes import DEEPEST_DB
from ragen.results.check import Check
from ragen.results.trust import doubt_about


@dataclass(frozen=True)
class Verdict:
    key: str
    limit: float
    value: float | None  # the worst over the band; None if the data do not cover the band
    passed: bool
    message: str


def judge(design: Design, check: Check, settled: bool = True) -> tuple[Verdict, ...]:
    """`check` is by full wave if the design asks for that, and is `settled` if the solver converged."""
    frequencies, bandwidth = check.light.frequencies_ghz, check.bandwidth
    covered = design.band_ghz is None or np.allclose(frequencies[[0, -1]], design.band_ghz, rtol=1e-3)
    sidelobes_db = np.array([DEEPEST_DB if at.sidelobe_db is None else at.sidelobe_db for at in check.band])
    weakest, lowest_dbi = check.goal.weakest_words, check.gains_dbi.min(axis=1)
    coverage = {
        key: np.array([at.own.get("coverage", {}).get(key) or 0 for at in check.band])
        for key in ("ripple_db", "quiet_db")
    }
    measures = {
        "min_gain_dbi": (f"{weakest} has {{:.2f}} dBi of co-polar gain", lowest_dbi),
        "min_rcs_dbsm": (f"{weakest} has an RCS of {{:.2f}} dBsm", lowest_dbi + (check.rcs_over_gain_db or 0)),
        "max_ripple_db": ("The ripple is {:.2f} dB", coverage["ripple_db"]),
        "max_quiet_db": ("The quiet regions reach {:.2f} dB", coverage["quiet_db"]),
        "max_pointing_error_deg": ("The pointing error is {:.2f}°", check.pointing_errors_deg),
        "max_sidelobe_db": ("The highest side lobe is {:.2f} dB", sidelobes_db),
        "max_axial_ratio_db": ("The axial ratio is {:.2f} dB", check.axial_ratios_db.max(axis=1)),
    }
    if check.s11_db is not None:
        measures["max_s11_db"] = "The horn's S11 is {:.2f} dB", check.s11_db
        realized_dbi = check.realized_dbi.min(axis=1)
        measures["min_realized_gain_dbi"] = "The weakest beam has {:.2f} dBi of realized gain", realized_dbi
    verdicts = []
    for name, limit in design.requirements.model_dump(exclude_none=True).items():
        sign = -1 if name.startswith("min") else 1
        value: float | None
        if name in measures:
            finding, values = measures[name]
            worst = int((sign * values).argmax())
            value = float(values[worst])
            finding = f"{finding.format(value)} at {frequencies[worst]:g} GHz"
            if not covered and sign * value <= sign * limit:
                value, finding = None, "The cell's table does not cover band_ghz, so this cannot be shown"
        elif name in ("max_s11_db", "min_realized_gain_dbi"):
            remedy = "" if design.full_wave else " without --full-wave"
            value, finding = None, f"The horn is not solved{remedy}, so its S11 is unknown"
        elif bandwidth is None:
            value, finding = None, "The bandwidth is unknown, since the cell's table has one frequency"
        else:
            value = bandwidth.percent
            more = " or more: it reaches an end of the band" if bandwidth.at_least else ""
            finding = f"The 1 dB bandwidth is {value:.1f} %{more}"
        if not settled:
            value, finding = None, "The full wave did not converge, so this cannot be shown"
        elif design.full_wave is not None:
            finding = f"By full wave, t{finding[1:]}"
        passed = value is not None and sign * value <= sign * limit
        key = f"requirements.{name}"
        doubt = (
            doubt_about("sidelobe_db", limit) if passed and name == "max_sidelobe_db" and not design.full_wave else ""
        )
        verdicts.append(Verdict(key, limit, value, passed, f"{finding}; {key} is {limit:g}{doubt}."))
    return tuple(verdicts)
