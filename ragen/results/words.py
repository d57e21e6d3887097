"""The main figures in words, for the terminal, the report and notebooks alike."""

from typing import Any

from ragen.design.polarization import polarizations_words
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
    """Of the board, and of its one channel. With a full wave, the pattern's figures stand in `side_by_side` instead."""
    sizing, rules = summary["sizing"], summary["rules"]
    is_tuned = (summary.get("full_wave", {}).get("tuning") or {}).get("improved")
    given = f", {'tuned from' if is_tuned else 'as in'} {sizing['layout']}" if sizing["layout"] else ""
    rows = [
        ("Elements", f"{summary['elements']:,} {summary['element_kind']}, of {_states(sizing)}{given}"),
        *(() if "channels" in summary else channel_rows(summary)),
        ("Design rules", f"{sum(rule['passed'] for rule in rules)} of {len(rules)} kept"),
    ]
    if verdicts := summary["requirements"]:
        rows.append(("Requirements", f"{sum(verdict['passed'] for verdict in verdicts)} of {len(verdicts)} met"))
    return rows


def channel_rows(figures: dict[str, Any]) -> list[Row]:
    sizing, feed, beam = figures["sizing"], figures["feed"]["polarization"], figures["beams"][0]["polarization"]
    is_plain = feed == beam and feed in ("x", "y") and "elements" in figures
    missed = f"{sizing['rms_phase_error_deg']:.1f}° rms, {sizing['max_phase_error_deg']:.1f}° at most"
    return [
        *_wave_rows(figures["feed"]),
        *[("Polarization", polarizations_words(feed, beam))] * (not is_plain),
        *[("Phase error", missed)] * bool(sizing["max_phase_error_deg"]),  # none where no phases were asked for
        *(() if "full_wave" in figures else (*pattern_rows(figures), *_band_rows(figures))),
        *_budget_rows(figures),
        *_tolerance_rows(figures),
    ]


def _wave_rows(feed: dict[str, Any]) -> list[Row]:
    if "direction_deg" not in feed:
        return []
    theta, phi = feed["direction_deg"]
    return [("Plane wave", f"from θ = {theta:g}°" + f", φ = {phi:g}°" * bool(theta))]


def _states(sizing: dict[str, Any]) -> str:
    def span(low: float, high: float) -> str:
        return f"{low:g} to {high:g}" if high > low else f"{low:g}"

    sizes = " by ".join(span(*sizing[key]) for key in ("sizes_used_mm", "sizes2_used_mm") if key in sizing)
    return f"{sizes} mm" + (f", turned by {span(*turns)}°" if (turns := sizing.get("rotations_used_deg")) else "")


def axial_ratio(figures: dict[str, Any]) -> str | None:
    """Of the worst beam: at the design frequency, and over the band."""
    if "axial_ratio_db" not in figures["beams"][0]:
        return None
    centre, *band = (max(beam["axial_ratio_db"] for beam in at["beams"]) for at in (figures, *figures["band"]))
    return f"{centre:.1f} dB" + f", up to {max(band):.1f} in the band" * (len(band) > 1)


def direction(place: dict[str, float]) -> str:
    if place["theta_deg"] < 0.05:
        return "θ = 0.0°"
    return f"θ = {place['theta_deg']:.1f}°, φ = {round(place['phi_deg'], 1) % 360:.1f}°"


def level(level_db: float) -> str:
    return "below -60 dB" if level_db < -60 else f"{level_db:z.1f} dB"


def strength(figures: dict[str, Any], gain_dbi: float) -> str:
    """A gain; under a plane wave, the RCS that it stands for."""
    offset_db = rcs_over_gain_db(figures)
    return f"{gain_dbi:z.2f} dBi" if offset_db is None else f"{gain_dbi + offset_db:z.2f} dBsm"


def ring_levels(figures: dict[str, Any], ring: dict[str, float]) -> str:
    return levels_words(rcs_over_gain_db(figures), ring["lowest_dbi"], ring["highest_dbi"])


def levels_words(offset_db: float | None, *gains_dbi: float) -> str:
    """A gain or a range of them, to a tenth; with a plane wave's offset, as RCS."""
    levels = " to ".join(f"{gain_dbi + (offset_db or 0):z.1f}" for gain_dbi in gains_dbi)
    return f"{levels} {'dBi' if offset_db is None else 'dBsm'}"


def rcs_over_gain_db(figures: dict[str, Any]) -> float | None:
    beam = figures["beams"][0]
    return beam["rcs_dbsm"] - beam["co_polar_dbi"] if "rcs_dbsm" in beam else None


def lowest_name(figures: dict[str, Any]) -> str:
    return "Lowest gain" if rcs_over_gain_db(figures) is None else "Lowest RCS"


def goal_rows(figures: dict[str, Any], brief: bool = False) -> list[Row]:
    """What the design is for: its coverage, its foci, or its beams."""
    rows = []
    if coverage := figures.get("coverage"):
        rows += [("Coverage", f"at least {strength(figures, coverage['lowest_gain_dbi'])}")]
        rows += [("Ripple", f"{coverage['ripple_db']:.2f} dB")]
        if (quiet_db := coverage["quiet_db"]) is not None:
            rows.append(
                ("Quiet regions", f"{level(quiet_db)} against that, {strength(figures, coverage['quiet_dbi'])}")
            )
        if "margin_db" in coverage:
            rows.append(
                (
                    "Limits",
                    f"{'kept' if coverage['margin_db'] >= 0 else 'missed'} by {abs(coverage['margin_db']):.2f} dB",
                )
            )
    for number, spot in enumerate(foci := figures.get("foci", ()), 1):
        place, suffix = ", ".join(f"{value:z.1f}" for value in spot["place_mm"]), f" {number}" * (len(foci) > 1)
        depth = f"{spot['depth_mm']:.3g} mm deep" if spot["depth_mm"] else "open in depth"
        rows.append((f"Focus{suffix}", f"{spot['power_percent']:.1f} % of the power, at ({place}) mm"))
        rows.append((f"Spot{suffix}", f"{' × '.join(f'{width:.3g}' for width in spot['width_mm'])} mm wide, {depth}"))
    for number, beam in enumerate(beams := () if rows else figures["beams"], 1):
        suffix = f" {number}" * (len(beams) > 1)
        gain = strength(figures, beam["co_polar_dbi"]) if brief else _gain(figures, beam)
        rows.append((f"Beam{suffix}", f"{gain} at {direction(beam)}" + _width(beam) * (not brief)))
        if "efficiency_percent" in beam:
            rows.append((f"Efficiency{suffix}", f"{beam['efficiency_percent']:.0f} % of an ideal reflector's RCS"))
    if mirror := figures.get("mirror"):
        rows.append(("Mirror", f"{mirror['rcs_dbsm']:z.1f} dBsm" + f", {level(mirror['level_db'])}" * (not foci)))
    return rows


def pattern_rows(summary: dict[str, Any]) -> list[Row]:
    rows = goal_rows(summary)
    if "foci" in summary:
        return rows
    if ratio := axial_ratio(summary):
        rows.append(("Axial ratio", ratio))
    if ring := summary["ring"]:
        rows.append(("Ring", f"{ring_levels(summary, ring)} all round the null"))
    if null := summary["null"]:
        rows.append(
            ("Null", f"{level(null['depth_db'])} at {direction(null)}{doubt_about('null_db', null['depth_db'])}")
        )
    if nulls_db := summary["asked_nulls_db"]:
        rows.append(("Nulls", ", ".join(map(level, nulls_db)) + doubt_about("null_db", min(nulls_db))))
    for name, key in (("Side lobes", "sidelobe_db"), ("Cross-polar", "cross_polar_db")):
        rows.append((name, "none" if summary[key] is None else level(summary[key]) + doubt_about(key, summary[key])))
    return rows


def _gain(figures: dict[str, Any], beam: dict[str, Any]) -> str:
    co_polar, hand = (
        strength(figures, beam["co_polar_dbi"]),
        f" {beam['polarization'].upper()}" * ("axial_ratio_db" in beam),
    )
    if beam["gain_dbi"] - beam["co_polar_dbi"] < 0.05:
        return co_polar + hand
    return f"{co_polar}{hand or ' co-polar'}, of {strength(figures, beam['gain_dbi']).split()[0]} in all,"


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
    if "foci" in summary:
        band += " (that of a far antenna with the same field at the point)"
    return [
        (lowest_name(summary), f"{strength(summary, summary['lowest_gain_dbi'])} from {band}"),
        ("1 dB bandwidth", f"{'at least ' * bandwidth['at_least']}{bandwidth['percent']:.1f} %, {edges}"),
    ] + [("Squint", f"{squint_deg:.1f}°") for squint_deg in [summary["squint_deg"]] if squint_deg is not None]


def _budget_rows(summary: dict[str, Any]) -> list[Row]:
    budget, feed, rows = summary["budget"], summary["feed"], []
    steps = ", ".join(
        f"{name} {budget[key]:+.2f}" for key, name in BUDGET_STEPS.items() if abs(budget.get(key, 0)) >= 0.005
    )
    if "foci" not in summary:  # it is that of the far field
        whose = ", by array theory" * ("full_wave" in summary)
        rows.append(("Budget", f"{strength(summary, budget['aperture_limit_dbi'])}; {steps} dB{whose}"))
    if "horn" in summary:
        tapers = dict.fromkeys(f"{taper_db:z.1f}" for taper_db in feed["edge_taper_db"])
        rows += [("Horn's shadow", f"about {signed(budget['shadow_db'], 1)} dB, not in the gains")] * len(rows)
        rows.append(
            ("Edge taper", f"{' to '.join(tapers)} dB; this feed does best at F/D = {feed['best_f_over_d']:.2f}")
        )
    return rows


def _tolerance_rows(figures: dict[str, Any]) -> list[Row]:
    if (study := figures["tolerances"]) is None:
        return []
    has_peaks = not figures.keys() & {"coverage", "foci"}
    rows = [
        (
            TOLERANCE_NAMES[one["key"]].format(one["tolerance"]),
            " / ".join(signed(change_db, 2) for change_db in one["gain_change_db"])
            + " dB"
            + f", beams move {max(one['pointing_change_deg']):.2f}°" * has_peaks,
        )
        for one in study["sensitivities"]
    ]
    outcome = (
        f"{strength(figures, study['gain_95_percent_dbi'])} or more"
        + f", within {study['pointing_change_95_percent_deg']:.2f}°" * has_peaks
    )
    return [*rows, (f"95 % of {study['trials']} boards", outcome)]
