"""The efficiency budget as a staircase, from the aperture's limit down to the beam's gain."""

from dataclasses import dataclass

from matplotlib.axes import Axes

from ragen.common import colours
from ragen.common.typography import number
from ragen.results.antenna import Antenna, Outcome
from ragen.results.words import BUDGET_STEPS
from ragen.views.plots import style
from ragen.views.plots.chart import Range
from ragen.views.plots.levels import Level

MEANINGS = {
    "spillover_db": "power that misses the aperture",
    "taper_db": "uneven illumination",
    "beam_shaping_db": "scanning, and power shared among beams",
    "phase_error_db": "cells that miss their phase",
    "loss_db": "in the laminate and the copper",
    "polarization_db": "field that the cells turn",
    "bare_board_db": "its own reflection, round the cells",
}


@dataclass(frozen=True)
class Step:
    name: str
    meaning: str
    figure: str
    start_dbi: float
    end_dbi: float
    colour: str


def budget_steps(channel: Outcome) -> tuple[list[Step], Range]:
    """The bars, and the scale that holds them. A level's bar starts at the scale's low end."""
    shown, budget = Level.of(channel.check), channel.budget
    names = {key: name for key, name in BUDGET_STEPS.items() if channel.horn or key not in ("spillover_db", "taper_db")}
    levels = [budget.aperture_limit_dbi + shown.offset_db]
    for key in names:
        levels.append(levels[-1] + getattr(budget, key))
    lowest, highest = min(*levels, levels[-1] + budget.shadow_db), max(*levels, levels[-1] + budget.shadow_db)
    floor = lowest - max(0.25 * (highest - lowest), 0.5)

    def level(name: str, meaning: str, dbi: float) -> Step:
        return Step(name, meaning, f"{number(dbi, '.2f')} {shown.unit}", floor, dbi, colours.SERIES[0])

    def change(name: str, meaning: str, dbi: float, db: float, colour: str) -> Step:
        return Step(name, meaning, f"{number(db, '+.2f')} dB", dbi, dbi + db, colour)

    steps = [
        level("Aperture limit", "4πA/λ²" if channel.horn else "4πA² cos θᵢ/λ²", levels[0]),
        *(
            change(name.capitalize(), MEANINGS[key], dbi, getattr(budget, key), colours.SERIES[1])
            for (key, name), dbi in zip(names.items(), levels, strict=False)
        ),
        level(
            shown.name,
            "co-polar, of the weakest beam" if channel.check.goal.has_peaks else "co-polar, at its peak",
            levels[-1],
        ),
    ]
    if channel.horn:
        steps.append(
            change("Horn's shadow", "an estimate, in no other figure", levels[-1], budget.shadow_db, colours.METAL)
        )
    return steps, (floor, highest)


def draw_budget(antenna: Antenna, ax: Axes) -> Axes:
    steps, (low, high) = budget_steps(antenna.main)
    style.dress(
        ax,
        f"Efficiency budget at {antenna.main.check.centre.frequency_ghz:g} GHz",
        Level.of(antenna.main.check).label,
        "",
        grid=True,
    )
    ax.grid(False, axis="y")
    for row, step in enumerate(steps):
        ax.barh(row, step.end_dbi - step.start_dbi, 0.62, step.start_dbi, color=step.colour, edgecolor=step.colour)
        figure = step.figure + " (estimate)" * (step.colour == colours.METAL)
        ax.annotate(figure, (max(step.start_dbi, step.end_dbi), row), (5, 0), textcoords="offset points", va="center")
    ax.set_yticks(range(len(steps)), [step.name for step in steps], color=colours.INK)
    ax.set(xlim=(low, high + 0.25 * (high - low)), ylim=(len(steps) - 0.4, -0.6))
    return ax
