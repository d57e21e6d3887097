"""An antenna's figures as plain data: the content of summary.json and of elements.csv (docs/outputs.md)."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ragen.common.units import Reals, decibels
from ragen.common.version import VERSION
from ragen.elements.base import state_names
from ragen.feed.horn import Horn
from ragen.feed.polarization import axial_ratio_db
from ragen.feed.source import PlaneWave
from ragen.radiation.directions import to_angles_deg
from ragen.radiation.lobes import Ring
from ragen.results.antenna import Antenna, Outcome
from ragen.results.check import Check
from ragen.results.full_wave import FullWaveCheck
from ragen.results.overlay.summary import overlay_summary
from ragen.results.reflector import beam_figures, mirror_figures
from ragen.results.tolerances import ToleranceStudy
from ragen.results.trust import VOUCHED_DB

FORMAT = 1
USED_KEYS = {"size_mm": "sizes_used_mm", "size2_mm": "sizes2_used_mm", "rotation_deg": "rotations_used_deg"}


def summary(antenna: Antenna) -> dict[str, Any]:
    design = antenna.design
    figures = {
        "format": FORMAT,
        "ragen": VERSION,
        "name": design.name,
        "passed": not antenna.failures,
        "failures": antenna.failures,
        "warnings": antenna.warnings,
        "elements": len(antenna.main.sizing.states),
        "element_kind": design.element.kind,
        "rules": [asdict(rule) for rule in antenna.rules],
        "vouched_db": VOUCHED_DB,
        **_channel(antenna.main),
        "requirements": [asdict(verdict) for verdict in antenna.verdicts],
    }
    if antenna.main.name is not None:
        figures["channels"] = [{"name": channel.name, **_channel(channel)} for channel in antenna.channels]
    return _plain(figures)


def _channel(channel: Outcome) -> dict[str, Any]:
    design, check = channel.design, channel.check
    figures = {
        "method": design.beam.method,
        **_pattern(check),
        **(_of_feed(channel, channel.horn) if channel.horn else _of_plane_wave(channel)),
        "cst": channel.cst,
        "sizing": _sizing(channel),
        "requirements": [asdict(verdict) for verdict in channel.verdicts],
        "tolerances": channel.tolerances and _tolerances(channel.tolerances),
        "band": [_at_one_frequency(check, index) for index in range(len(check.band))],
    }
    if channel.overlay:
        figures["compare"] = overlay_summary(channel.overlay)
    return figures | ({"full_wave": _full_wave(channel.full_wave)} if channel.full_wave else {})


def _of_feed(channel: Outcome, horn: Horn) -> dict[str, Any]:
    budget = {**asdict(channel.budget), "gain_with_shadow_dbi": channel.budget.gain_with_shadow_dbi}
    feed = {
        "position_mm": channel.design.feed_position_mm,
        "polarization": channel.design.feed.polarization,
        **{key: budget.pop(key) for key in ("edge_taper_db", "best_f_over_d")},
        "largest_incidence_deg": channel.check.light.theta_deg.max(),
    }
    return {"budget": budget, "feed": feed, "horn": horn.summary()}


def _of_plane_wave(channel: Outcome) -> dict[str, Any]:
    feed, of_a_feed = channel.design.feed, ("spillover_db", "taper_db", "shadow_db", "edge_taper_db", "best_f_over_d")
    return {
        "budget": {key: value for key, value in asdict(channel.budget).items() if key not in of_a_feed},
        "feed": {
            "kind": feed.kind,
            "direction_deg": feed.direction_deg or (0.0, 0.0),
            "polarization": feed.polarization,
            "largest_incidence_deg": channel.check.light.theta_deg.max(),
            "rcs_over_gain_db": channel.check.rcs_over_gain_db,
        },
    }


def _sizing(channel: Outcome) -> dict[str, Any]:
    design, sizing, errors_deg = channel.design, channel.sizing, channel.sizing.error_deg
    used = dict(zip(state_names(design.element), sizing.states.T, strict=True))
    return {
        "source": "solver" if design.element.table is None else "table",
        "layout": design.layout and design.layout.file.name,
        "size_range_mm": channel.table.size_range_mm,
        **{key: (used[name].min(), used[name].max()) for name, key in USED_KEYS.items() if name in used},
        "phase_span_deg": channel.curve.span_deg,
        "reference_phase_deg": sizing.reference_deg,
        "rms_phase_error_deg": np.sqrt(np.mean(errors_deg**2)),
        "max_phase_error_deg": np.abs(errors_deg).max(),
    }


def element_columns(antenna: Antenna) -> dict[str, Reals]:
    sizing, light = antenna.main.sizing, antenna.main.check.light
    x_mm, y_mm = antenna.layout.centres_mm.T
    lit_db = decibels(np.abs(light.source.incident.split(light.field[light.centre])[0]) ** 2)
    return {
        "x_mm": x_mm,
        "y_mm": y_mm,
        **dict(zip(state_names(antenna.design.element), sizing.states.T, strict=True)),
        "required_phase_deg": sizing.required_deg,
        "achieved_phase_deg": sizing.achieved_deg,
        "phase_error_deg": sizing.error_deg,
        "reflection_db": decibels(np.abs(sizing.reflection) ** 2),
        "illumination_db": lit_db - lit_db.max(),
        "incidence_theta_deg": light.theta_deg,
        "incidence_phi_deg": light.phi_deg,
        **({"full_wave_difference_deg": whole.difference_deg} if (whole := antenna.main.full_wave) else {}),
    }


def _pattern(check: Check) -> dict[str, Any]:
    bandwidth = check.bandwidth
    return {
        **_at_one_frequency(check, check.light.centre),
        "beams": _beams(check),
        "ring": check.ring and _ring(check.ring),
        "lowest_gain_dbi": check.gains_dbi.min(),
        **({} if check.s11 is None else {"lowest_realized_gain_dbi": check.realized_dbi.min()}),
        "bandwidth": bandwidth and {"percent": bandwidth.percent, **asdict(bandwidth)},
        "squint_deg": check.squint_deg,
    }


def _full_wave(whole: FullWaveCheck) -> dict[str, Any]:
    check, tuning, powers = whole.check, whole.tuning, [asdict(shares) for shares in whole.powers]
    return {
        **_pattern(check),
        "power": powers[check.light.centre],
        "converged": not whole.unsettled,
        **({} if whole.has_horn is None else {"horn": whole.has_horn}),
        "rim": bool(whole.bodies.rim_mm),
        "tuning": tuning and {"improved": tuning.improved, "before": _pattern(tuning.before)},
        "band": [{**_at_one_frequency(check, index), "power": power} for index, power in enumerate(powers)],
    }


def _direction(uv: Reals) -> dict[str, float]:
    theta_deg, phi_deg = to_angles_deg(uv)
    return {"theta_deg": round(theta_deg, 3), "phi_deg": _steady_phi_deg(theta_deg, phi_deg)}


def _steady_phi_deg(theta_deg: float, phi_deg: float) -> float:
    """A direction that misses φ = 0° by less than peaks can be placed is there, and not at 359.99°."""
    return 0.0 if (360 - phi_deg) * np.sin(np.radians(theta_deg)) < 0.005 else phi_deg


def _ring(ring: Ring) -> dict[str, float]:
    return {"lowest_dbi": ring.lowest_dbi, "highest_dbi": ring.highest_dbi, **_direction(ring.highest_uv)}


def _at_one_frequency(check: Check, index: int) -> dict[str, Any]:
    at = check.band[index]
    source, own = check.light.source, dict(at.own)
    beams = [
        {**_direction(uv), "gain_dbi": total, "co_polar_dbi": co_polar, "polarization": source.polarization.name}
        for uv, total, co_polar in zip(at.beams_uv, at.totals_dbi, at.gains_dbi, strict=True)
    ]
    if source.polarization.is_circular:
        ratios_db = axial_ratio_db(at.gains_dbi, at.totals_dbi)
        beams = [beam | {"axial_ratio_db": ratio_db} for beam, ratio_db in zip(beams, ratios_db, strict=True)]
    if isinstance(source, PlaneWave):
        beams = [beam | more for beam, more in zip(beams, beam_figures(source, at), strict=True)]
        far_field = next(each for each in check.far_fields if each.frequency_ghz == at.frequency_ghz)
        own["mirror"] = mirror_figures(source, far_field, at)
    figures: dict[str, Any] = {
        "frequency_ghz": at.frequency_ghz,
        "beams": beams,
        **own,
        "null": None
        if at.null_uv is None
        else {**_direction(at.null_uv), "depth_db": at.null_db, "asked_db": at.aim_db},
        "sidelobe_db": at.sidelobe_db,
        "cross_polar_db": at.cross_polar_db,
        "asked_nulls_db": at.asked_nulls_db.tolist(),
    }
    if check.s11_db is not None:
        figures["s11_db"] = check.s11_db[index]
        for beam in figures["beams"]:
            beam["realized_gain_dbi"] = beam["gain_dbi"] - check.mismatch_db[index]
    return figures


def _beams(check: Check) -> list[dict[str, Any]]:
    beams = zip(_at_one_frequency(check, check.light.centre)["beams"], check.beamwidths_deg, strict=True)
    return [{**beam, "beamwidth_deg": along, "beamwidth_across_deg": across} for beam, (along, across) in beams]


def _tolerances(study: ToleranceStudy) -> dict[str, Any]:
    return {
        "sensitivities": [asdict(sensitivity) for sensitivity in study.sensitivities],
        "trials": len(study.gains_dbi),
        "median_gain_dbi": np.median(study.gains_dbi),
        "gain_95_percent_dbi": np.percentile(study.gains_dbi, 5),
        "lowest_gain_dbi": study.gains_dbi.min(),
        "pointing_change_95_percent_deg": np.percentile(study.pointing_changes_deg, 95),
        "largest_pointing_change_deg": study.pointing_changes_deg.max(),
    }


def _plain(value: Any) -> Any:
    """JSON's own types, without the digits that only rounding errors fill."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return round(float(value), 4) + 0.0 if isinstance(value, float) else value
