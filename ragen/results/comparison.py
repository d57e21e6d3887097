"""Array theory beside the full wave, in words."""

from collections.abc import Callable
from typing import Any

from ragen.results.trust import VOUCHED_DB, doubt_about
from ragen.results.words import Row, direction, headlines, level

Figures = dict[str, Any]


def side_by_side(summary: Figures) -> list[tuple[str, str, str]]:
    """Each figure's name, and its words by array theory and by full wave. A * marks what the first cannot vouch for."""
    theory, whole = _cells(summary, marked=True), _cells(summary["full_wave"], marked=False)
    return [(name, theory.get(name, "unknown"), words) for name, words in whole.items()]


def marks_note(rows: list[tuple[str, str, str]]) -> str:
    floors = "{sidelobe_db:g} (side lobes), {null_db:g} (nulls) or {cross_polar_db:g} dB (cross-polar)"
    note = f"* Array theory cannot vouch for less than {floors.format(**VOUCHED_DB)}."
    return note * any("*" in theory for _, theory, _ in rows)


def all_rows(summary: Figures) -> list[Row]:
    """The headlines; with a full wave, both models' figures come first, as columns for a font of even width."""
    if "full_wave" not in summary:
        return headlines(summary)
    rows = [("", "Array theory", "Full wave"), *side_by_side(summary)]
    width = max(len(theory) for _, theory, _ in rows)
    both = [(name, f"{theory:<{width}}   {whole}") for name, theory, whole in rows]
    return both + [("", note) for note in [marks_note(rows)] if note] + other_rows(summary)


def other_rows(summary: Figures) -> list[Row]:
    """Those that one model alone has."""
    if (whole := summary.get("full_wave")) is None:
        return headlines(summary)
    shares = (
        "{radiated_percent:.1f} % radiated, {lost_percent:z.1f} % lost, {surface_wave_percent:.1f} % in surface waves, "
        "{spilled_percent:z.1f} % past the board"
    )
    rows = [("Power", shares.format(**whole["power"]))]
    if (tuning := whole["tuning"]) and tuning["improved"]:
        before = tuning["before"]
        words = f"lowest gain from {before['lowest_gain_dbi']:.2f} to {whole['lowest_gain_dbi']:.2f} dBi"
        if None not in (before["sidelobe_db"], whole["sidelobe_db"]):
            words += f", side lobes from {before['sidelobe_db']:.1f} to {whole['sidelobe_db']:.1f} dB"
        rows.append(("Tuning", words))
    return rows + headlines(summary)


def _cells(figures: Figures, marked: bool) -> dict[str, str]:
    def levels(kind: str, *levels_db: float) -> str:
        return ", ".join(level(one) + " *" * bool(marked and doubt_about(kind, one)) for one in levels_db)

    cells = {}
    for number, beam in enumerate(figures["beams"], 1):
        name = f"Beam {number}" if len(figures["beams"]) > 1 else "Beam"
        cells[name] = f"{beam['co_polar_dbi']:z.2f} dBi at {direction(beam)}"
    words: dict[str, tuple[str, Callable[[Any], str]]] = {
        "ring": ("Ring", lambda ring: f"{ring['lowest_dbi']:.1f} to {ring['highest_dbi']:.1f} dBi"),
        "null": ("Null", lambda null: f"{levels('null_db', null['depth_db'])} at {direction(null)}"),
        "asked_nulls_db": ("Nulls", lambda nulls_db: levels("null_db", *nulls_db)),
        "sidelobe_db": ("Side lobes", lambda level_db: levels("sidelobe_db", level_db)),
        "cross_polar_db": ("Cross-polar", lambda level_db: levels("cross_polar_db", level_db)),
    }
    cells |= {name: say(figures[key]) for key, (name, say) in words.items() if figures[key] not in (None, [])}
    if bandwidth := figures["bandwidth"]:
        cells["Lowest gain"] = f"{figures['lowest_gain_dbi']:.2f} dBi"
        cells["1 dB bandwidth"] = f"{'at least ' * bandwidth['at_least']}{bandwidth['percent']:.1f} %"
        cells["Squint"] = f"{figures['squint_deg']:.1f}°"
    return cells
