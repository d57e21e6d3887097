"""The main figures in words, for the terminal, the report and notebooks alike."""

from typing import Any

from ragen.results.trust import doubt_about

Row = tuple[str, str]

BUDGET_STEPS = {
    "spillover_db": "spillover",
    "taper_db": "taper",
    "beam_shaping_db": "beam shaping",
    "phase_error_db": "phase error",
    "loss_db": "loss",
    "polarization_db": "polarization",
    "bare_board_db": "bare board",
}
TOLERANCE_NAMES = {
    "etch_um": "Etch ±{:g} µm",
    "permittivity_percent": "Dk ±{:g} %",
    "laminate_percent": "Laminate ±{:g} %",
    "air_gap_mm": "Air gap ±{:g} mm",
}


def headlines(summary: dict[str, Any]) -> list[Row]:
    """With a full wave, the pattern's figures stand in `side_by_side` instead."""
    sizing, rules = summary["sizing"], summary["rules"]
    smallest, largest = sizing["sizes_used_mm"]
    given = f", as in {sizing['layout']}" if sizing["layout"] else ""
    rows = [
        ("Elements", f"{summary['elements']:,} {summary['element_kind']}, of {smallest:g} to {largest:g} mm{given}"),
        ("Phase error", f"{sizing['rms_phase_error_deg']:.1f}° rms, {sizing['max_phase_error_deg']:.1f}° at most"),
        *(() if "full_wave" in summary else (*pattern_rows(summary), *_band_rows(summary))),
        *_budget_rows(summary),
        *_tolerance_rows(summary["tolerances"]),
        ("Design rules", f"{sum(rule['passed'] for rule in rules)} of {len(rules)} kept"),
    ]
    if verdicts := summary["requirements"]:
        rows.append(("Requirements", f"{sum(verdict['passed'] for verdict in verdicts)} of {len(verdicts)} met"))
    return rows


def direction(place: dict[str, float]) -> str:
    if place["theta_deg"] < 0.05:
        return "θ = 0.0°"
    return f"θ = {place['theta_deg']:.1f}°, φ = {round(place['phi_deg'], 1) % 360:.1f}°"


def level(level_db: float) -> str:
    return "below -60 dB" if level_db < -60 else f"{level_db:z.1f} dB"


def pattern_rows(summary: dict[str, Any]) -> list[Row]:
    rows = []
    for number, beam in enumerate(summary["beams"], 1):
        name = f"Beam {number}" if len(summary["beams"]) > 1 else "Beam"
        rows.append((name, f"{_gain(beam)} at {direction(beam)}{_width(beam)}"))
    if ring := summary["ring"]:
        rows.append(("Ring", f"{ring['lowest_dbi']:.1f} to {ring['highest_dbi']:.1f} dBi all round the null"))
    if null := summary["null"]:
        rows.append(
            ("Null", f"{level(null['depth_db'])} at {direction(null)}{doubt_about('null_db', null['depth_db'])}")
        )
    if nulls_db := summary["asked_nulls_db"]:
        rows.append(("Nulls", ", ".join(map(level, nulls_db)) + doubt_about("null_db", min(nulls_db))))
    for name, key in (("Side lobes", "sidelobe_db"), ("Cross-polar", "cross_polar_db")):
        rows.append((name, "none" if summary[key] is None else level(summary[key]) + doubt_about(key, summary[key])))
    return rows


def _gain(beam: dict[str, Any]) -> str:
    if beam["gain_dbi"] - beam["co_polar_dbi"] < 0.05:
        return f"{beam['co_polar_dbi']:z.2f} dBi"
    return f"{beam['co_polar_dbi']:z.2f} dBi co-polar, of {beam['gain_dbi']:z.2f} in all,"


def _width(beam: dict[str, Any]) -> str:
    along, across = beam["beamwidth_deg"], beam["beamwidth_across_deg"]
    if along and across:
        return f", {along:.3g}° wide" if f"{along:.3g}" == f"{across:.3g}" else f", {along:.3g}° × {across:.3g}° wide"
    return f", {along or across:.3g}° wide {'in' if along else 'across'} its plane" if along or across else ""


def signed(value: float, decimals: int) -> str:
    """With its sign, unless it rounds to zero."""
    return f"{value:+.{decimals}f}" if round(value, decimals) else f"{0:.{decimals}f}"


def _band_rows(summary: dict[str, Any]) -> list[Row]:
    if (bandwidth := summary["bandwidth"]) is None:
        return [("Band", f"unknown: only {summary['frequency_ghz']:g} GHz was analysed")]
    band = f"{summary['band'][0]['frequency_ghz']:g} to {summary['band'][-1]['frequency_ghz']:g} GHz"
    edges = f"{bandwidth['low_ghz']:.2f} to {bandwidth['high_ghz']:.2f} GHz"
    if not bandwidth["low_ghz"] <= summary["frequency_ghz"] <= bandwidth["high_ghz"]:
        edges += f", which leaves out {summary['frequency_ghz']:g} GHz"
    return [
        ("Lowest gain", f"{summary['lowest_gain_dbi']:.2f} dBi from {band}"),
        ("1 dB bandwidth", f"{'at least ' * bandwidth['at_least']}{bandwidth['percent']:.1f} %, {edges}"),
        ("Squint", f"{summary['squint_deg']:.1f}°"),
    ]


def _budget_rows(summary: dict[str, Any]) -> list[Row]:
    budget, feed = summary["budget"], summary["feed"]
    steps = ", ".join(f"{name} {budget[key]:+.2f}" for key, name in BUDGET_STEPS.items() if abs(budget[key]) >= 0.005)
    tapers = dict.fromkeys(f"{taper_db:z.1f}" for taper_db in feed["edge_taper_db"])
    whose = ", by array theory" * ("full_wave" in summary)
    return [
        ("Budget", f"{budget['aperture_limit_dbi']:.2f} dBi; {steps} dB{whose}"),
        ("Horn's shadow", f"about {signed(budget['shadow_db'], 1)} dB, not in the gains"),
        ("Edge taper", f"{' to '.join(tapers)} dB; this feed does best at F/D = {feed['best_f_over_d']:.2f}"),
    ]


def _tolerance_rows(study: dict[str, Any] | None) -> list[Row]:
    if study is None:
        return []
    rows = [
        (
            TOLERANCE_NAMES[one["key"]].format(one["tolerance"]),
            " / ".join(signed(change_db, 2) for change_db in one["gain_change_db"])
            + f" dB, beams move {max(one['pointing_change_deg']):.2f}°",
        )
        for one in study["sensitivities"]
    ]
    outcome = f"{study['gain_95_percent_dbi']:.2f} dBi or more, within {study['pointing_change_95_percent_deg']:.2f}°"
    return [*rows, (f"95 % of {study['trials']} boards", outcome)]
