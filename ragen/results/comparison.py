"""Array theory beside the full wave, in words."""

from collections.abc import Callable
from typing import Any

from ragen.results.full_wave import model_words
from ragen.results.overlay.summary import overlay_rows
from ragen.results.trust import VOUCHED_DB, doubt_about
from ragen.results.words import (
    Row,
    axial_ratio,
    channel_rows,
    direction,
    goal_rows,
    headlines,
    level,
    lowest_name,
    ring_levels,
    strength,
)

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
    """The headlines, and then each channel under its name."""
    if "channels" not in summary:
        return _both_models(summary) + other_rows(summary) + overlay_rows(summary)
    rows = headlines(summary)
    for own in summary["channels"]:
        rows += [("", ""), ("Channel", f"{own['name']}: {own['method']} at {own['frequency_ghz']:g} GHz")]
        rows += _both_models(own) + other_rows(own) + overlay_rows(own)
    return rows


def other_rows(figures: Figures) -> list[Row]:
    """Those that one model alone has: of a whole summary, or of one of its channels."""
    rest = headlines(figures) if "elements" in figures else channel_rows(figures)
    if (whole := figures.get("full_wave")) is None:
        return rest
    return _full_wave_rows(whole) + [row for row in rest if not (whole.get("horn") and row[0] == "Horn's shadow")]


def _both_models(figures: Figures) -> list[Row]:
    """As columns for a font of even width."""
    if "full_wave" not in figures:
        return []
    rows = [("", "Array theory", "Full wave"), *side_by_side(figures)]
    width = max(len(theory) for _, theory, _ in rows)
    both = [(name, f"{theory:<{width}}   {whole}") for name, theory, whole in rows]
    return both + [("", note) for note in [marks_note(rows)] if note]


def _full_wave_rows(whole: Figures) -> list[Row]:
    shares = "{radiated_percent:.1f} % radiated, {lost_percent:z.1f} % lost, "
    shares += "{surface_wave_percent:.1f} % in surface waves, " * (not (whole.get("horn") or whole["rim"]))
    shares += "{spilled_percent:z.1f} % past the board" * ("horn" in whole)
    rows = [("Full wave", model_words(whole.get("horn"), whole["rim"])), *_port_rows(whole)]
    rows.append(("Power", shares.format(**whole["power"]).rstrip(", ")))
    if (tuning := whole["tuning"]) and tuning["improved"]:
        before, key = tuning["before"], "lowest_realized_gain_dbi" if whole.get("horn") else "lowest_gain_dbi"
        name = "lowest realized gain" if whole.get("horn") else "l" + lowest_name(whole)[1:]
        words = f"{name} from {strength(whole, before[key]).split()[0]} to {strength(whole, whole[key])}"
        if None not in (before["sidelobe_db"], whole["sidelobe_db"]):
            words += f", side lobes from {before['sidelobe_db']:.1f} to {whole['sidelobe_db']:.1f} dB"
        rows.append(("Tuning", words))
    return rows


def _port_rows(whole: Figures) -> list[Row]:
    if not whole.get("horn"):
        return []
    s11 = f"{whole['s11_db']:.1f} dB"
    realized = ", ".join(
        f"{beam['realized_gain_dbi'] - beam['gain_dbi'] + beam['co_polar_dbi']:z.2f}" for beam in whole["beams"]
    )
    realized += " dBi"
    if len(whole["band"]) > 1:
        worst = max(whole["band"], key=lambda at: at["s11_db"])
        s11 += f"; {worst['s11_db']:.1f} dB at worst, at {worst['frequency_ghz']:g} GHz"
        realized += f"; {whole['lowest_realized_gain_dbi']:.2f} dBi at least over the band"
    return [("S11", s11), ("Realized gain", realized)]


def _cells(figures: Figures, marked: bool) -> dict[str, str]:
    def levels(kind: str, *levels_db: float) -> str:
        return ", ".join(level(one) + " *" * bool(marked and doubt_about(kind, one)) for one in levels_db)

    cells = dict(goal_rows(figures, brief=True))
    if "foci" in figures:
        return cells
    if ratio := axial_ratio(figures):
        cells["Axial ratio"] = ratio
    words: dict[str, tuple[str, Callable[[Any], str]]] = {
        "ring": ("Ring", lambda ring: ring_levels(figures, ring)),
        "null": ("Null", lambda null: f"{levels('null_db', null['depth_db'])} at {direction(null)}"),
        "asked_nulls_db": ("Nulls", lambda nulls_db: levels("null_db", *nulls_db)),
        "sidelobe_db": ("Side lobes", lambda level_db: levels("sidelobe_db", level_db)),
        "cross_polar_db": ("Cross-polar", lambda level_db: levels("cross_polar_db", level_db)),
    }
    cells |= {name: say(figures[key]) for key, (name, say) in words.items() if figures[key] not in (None, [])}
    if bandwidth := figures["bandwidth"]:
        cells[lowest_name(figures)] = strength(figures, figures["lowest_gain_dbi"])
        cells["1 dB bandwidth"] = f"{'at least ' * bandwidth['at_least']}{bandwidth['percent']:.1f} %"
    if figures["squint_deg"] is not None:
        cells["Squint"] = f"{figures['squint_deg']:.1f}°"
    return cells
