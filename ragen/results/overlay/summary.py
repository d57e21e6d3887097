"""An overlay as plain data, and in words. A difference is the file's figure less ours."""

from typing import Any

from ragen.radiation.directions import separation_deg, to_angles_deg
from ragen.results.overlay.figures import Figures, Peak
from ragen.results.overlay.overlay import RMS_RANGE_DB, AtFrequency, Beside, Overlay
from ragen.results.words import Row, direction, level, signed

MODELS = {"full_wave": "full wave", "array_theory": "array theory"}
QUANTITIES = {"gain": "Gain", "realized-gain": "Realized gain", "directivity": "Directivity", "rcs": "RCS"}
COMPONENTS = {"total": "both polarizations", "co": "co-polar", "cross": "cross-polar", "right": "RHCP", "left": "LHCP"}
AXES = {"design": "the design's axes", "model": "the CST model's turned axes"}
NOTE = "Our figures are taken in the file's own directions. In brackets is the file's difference from them."
AXES_BY = {"stated": ", as stated", "fit": ", since only in those does it fit", "same": ""}


def overlay_summary(overlay: Overlay) -> dict[str, Any]:
    is_absolute = overlay.quantity != "relative"
    return {
        "name": overlay.name,
        **{key: getattr(overlay, key) for key in ("quantity", "component", "axes", "axes_by")},
        **_at_frequency(overlay.main, is_absolute),
        "band": [_at_frequency(at, is_absolute) for at in overlay.band],
    }


def _at_frequency(at: AtFrequency, is_absolute: bool) -> dict[str, Any]:
    file = {"beams": [peak and _peak(peak, is_absolute) for peak in at.file.beams], "sidelobe_db": at.file.sidelobe_db}
    models = {name: _beside(at.file, at.models[name], is_absolute) if name in at.models else None for name in MODELS}
    return {"frequency_ghz": at.frequency_ghz, "file": file, **models}


def _peak(peak: Peak, is_absolute: bool = True) -> dict[str, float | None]:
    theta_deg, phi_deg = (None, None) if peak.uv is None else to_angles_deg(peak.uv)
    return {"level_db": peak.level_db if is_absolute else None, "theta_deg": theta_deg, "phi_deg": phi_deg}


def _beside(file: Figures, model: Beside, is_absolute: bool) -> dict[str, Any]:
    def beam(theirs: Peak, ours: Peak) -> dict[str, float | None]:
        apart_deg = None if theirs.uv is None or ours.uv is None else float(separation_deg(theirs.uv, ours.uv))
        difference_db = theirs.level_db - ours.level_db if is_absolute else None
        return _peak(ours) | {"level_difference_db": difference_db, "pointing_difference_deg": apart_deg}

    theirs_db, ours_db = file.sidelobe_db, model.figures.sidelobe_db
    return {
        "beams": [
            one and other and beam(one, other) for one, other in zip(file.beams, model.figures.beams, strict=True)
        ],
        "sidelobe_db": ours_db,
        "sidelobe_difference_db": None if theirs_db is None or ours_db is None else theirs_db - ours_db,
        "rms_difference_db": model.rms_db,
    }


def level_name(compare: dict[str, Any]) -> str:
    return QUANTITIES.get(compare["quantity"], "Level")


def level_unit(compare: dict[str, Any]) -> str:
    return {"rcs": "dBsm", "relative": "dB"}.get(compare["quantity"], "dBi")


def reading_words(compare: dict[str, Any]) -> str:
    """How the file was understood."""
    quantity = (
        "relative levels" if compare["quantity"] == "relative" else level_name(compare).lower().replace("rcs", "RCS")
    )
    component = COMPONENTS.get(compare["component"], f"the {compare['component']} component")
    axes = AXES[compare["axes"]] + AXES_BY[compare["axes_by"]]
    return f"{quantity} at {compare['frequency_ghz']:g} GHz, {component}, in {axes}"


def overlay_table(compare: dict[str, Any]) -> list[list[str]]:
    """A heading, and then each figure: its name, the file's, and each model's with the file's difference from it."""
    names = [name for name in MODELS if compare[name]]
    models, file, unit = [compare[name] for name in names], compare["file"], level_unit(compare)
    rows = [["", "File", *(MODELS[name].capitalize() for name in names)]]
    for index, beam in enumerate(file["beams"]):
        which, ours = f" {index + 1}" * (len(file["beams"]) > 1), [model["beams"][index] for model in models]
        if beam and beam["level_db"] is not None:
            cells = (f"{one['level_db']:z.2f} {unit} ({signed(one['level_difference_db'], 2)} dB)" for one in ours)
            rows.append([level_name(compare) + which, f"{beam['level_db']:z.2f} {unit}", *cells])
        if beam and beam["theta_deg"] is not None:
            cells = (f"{direction(one)} ({one['pointing_difference_deg']:.2f}°)" for one in ours)
            rows.append(["Pointing" + which, direction(beam), *cells])
    if all(model["sidelobe_difference_db"] is not None for model in models):
        cells = (f"{level(one['sidelobe_db'])} ({signed(one['sidelobe_difference_db'], 1)} dB)" for one in models)
        rows.append(["Side lobes", level(file["sidelobe_db"]), *cells])
    rows.append([f"Top {RMS_RANGE_DB} dB", "", *(f"({model['rms_difference_db']:.2f} dB rms)" for model in models)])
    if len(compare["band"]) > 1:
        rows.append([f"{len(compare['band'])} frequencies", "", *(_worst(compare["band"], name) for name in names)])
    return rows


def _worst(band: list[dict[str, Any]], model: str) -> str:
    beams, words = [beam for at in band for beam in at[model]["beams"] if beam], []
    if levels_db := [beam["level_difference_db"] for beam in beams if beam["level_difference_db"] is not None]:
        words.append(f"{signed(min(levels_db), 2)} to {signed(max(levels_db), 2)} dB")
    if angles_deg := [each for beam in beams if (each := beam["pointing_difference_deg"]) is not None]:
        words.append(f"up to {max(angles_deg):.2f}°")
    return f"({', '.join(words)})" if words else ""


def overlay_rows(figures: dict[str, Any]) -> list[Row]:
    """As columns for a font of even width."""
    if "compare" not in figures:
        return []
    compare, table = figures["compare"], overlay_table(figures["compare"])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)][1:]
    rows = [(name, "   ".join(map(str.ljust, cells, widths)).rstrip()) for name, *cells in table]
    return [("", ""), ("Compared with", f"{compare['name']}: {reading_words(compare)}"), *rows, ("", NOTE)]
