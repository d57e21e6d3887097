"""The few large figures that lead a report. They are those of what the design is for."""

from typing import Any, NamedTuple

from ragen.results.trust import doubt_about
from ragen.results.words import rcs_over_gain_db


class Tile(NamedTuple):
    name: str
    value: str
    unit: str
    note: str


def tiles(figures: dict[str, Any]) -> list[Tile]:
    """Of one channel; by full wave where there is one."""
    best = figures.get("full_wave", figures)
    by = ", by full wave" * (best is not figures)
    found = (
        _of_foci(best, by) if "foci" in best else _of_coverage(best, by) if "coverage" in best else _of_beams(best, by)
    )
    if "axial_ratio_db" in (first := best["beams"][0]) and "foci" not in best:
        hands = f"{first['polarization'].upper()} beam, {figures['feed']['polarization'].upper()} feed"
        found.insert(
            1, Tile("Axial ratio", f"{max(beam['axial_ratio_db'] for beam in best['beams']):.1f}", "dB", hands)
        )
    if (band := best["bandwidth"]) and "lowest_realized_gain_dbi" in best and "foci" not in best:
        edges = f"{best['band'][0]['frequency_ghz']:g} to {best['band'][-1]['frequency_ghz']:g} GHz"
        found.insert(1, Tile("Realized gain", f"{best['lowest_realized_gain_dbi']:z.1f}", "dBi", f"at least, {edges}"))
    if band:
        edges = f"{band['low_ghz']:.2f} to {band['high_ghz']:.2f} GHz"
        found.append(Tile("1 dB bandwidth", f"{'≥ ' * band['at_least']}{band['percent']:.1f}", "%", edges))
    return found


def _level(best: dict[str, Any], gain_dbi: float, note: str) -> Tile:
    name, unit, offset_db = (
        ("Gain", "dBi", 0.0) if (rcs_db := rcs_over_gain_db(best)) is None else ("RCS", "dBsm", rcs_db)
    )
    return Tile(f"{name} at {best['frequency_ghz']:g} GHz", f"{gain_dbi + offset_db:z.1f}", unit, note)


def _of_beams(best: dict[str, Any], by: str) -> list[Tile]:
    beams, sidelobe_db = best["beams"], best["sidelobe_db"]
    weakest = min(beams, key=lambda beam: beam["co_polar_dbi"])
    which = (
        "on a ring round the null"
        if best["ring"]
        else f"weakest of {len(beams)} beams"
        if len(beams) > 1
        else "one beam"
    )
    found = [_level(best, weakest["co_polar_dbi"], which + by)]
    if mirror := best.get("mirror"):
        found.append(Tile("Efficiency", f"{weakest['efficiency_percent']:.0f}", "%", "of an ideal reflector's RCS"))
        found.append(Tile("Mirror direction", f"{mirror['level_db']:z.1f}", "dB", "against the beam"))
    elif sidelobe_db is not None:
        note = "the highest in the sky" + (by or doubt_about("sidelobe_db", sidelobe_db))
        found.append(Tile("Side lobes", f"{sidelobe_db:z.1f}", "dB", note))
    return found


def _of_coverage(best: dict[str, Any], by: str) -> list[Tile]:
    coverage = best["coverage"]
    found = [
        _level(best, coverage["lowest_gain_dbi"], f"the lowest over the coverage{by}"),
        Tile("Ripple", f"{coverage['ripple_db']:.1f}", "dB", "from lowest to highest, about the profile"),
    ]
    if coverage["quiet_db"] is not None:
        found.append(Tile("Quiet regions", f"{coverage['quiet_db']:z.1f}", "dB", "against the coverage's lowest"))
    return found


def _of_foci(best: dict[str, Any], by: str) -> list[Tile]:
    foci = best["foci"]
    spot, whose = foci[0], f", first of {len(foci)}" * (len(foci) > 1)
    found = [
        Tile("Power in focus", f"{sum(each['power_percent'] for each in foci):.0f}", "%", f"within half power{by}"),
        Tile("Width", " × ".join(f"{width:.3g}" for width in spot["width_mm"]), "mm", f"at half power{whose}"),
    ]
    if spot["depth_mm"]:
        found.append(
            Tile("Depth", f"{spot['depth_mm']:.3g}", "mm", f"with its peak at z = {spot['place_mm'][2]:.4g} mm")
        )
    return found
