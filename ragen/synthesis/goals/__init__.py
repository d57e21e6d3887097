"""What a channel should radiate, by each `beam.method`. A goal owns its start, its cost and its figures."""

from ragen.design.beam import Beam
from ragen.radiation.illumination import Illumination
from ragen.synthesis.goals.base import Goal
from ragen.synthesis.goals.custom import Custom
from ragen.synthesis.goals.focus import Focus
from ragen.synthesis.goals.geometric import Geometric
from ragen.synthesis.goals.optimized import Optimized
from ragen.synthesis.goals.pencil import Pencil
from ragen.synthesis.goals.quadrant import Quadrant
from ragen.synthesis.goals.shaped import Shaped
from ragen.synthesis.goals.split import Split
from ragen.synthesis.goals.superposition import Superposition
from ragen.synthesis.goals.vortex import Vortex

GOALS: dict[str, type[Goal]] = {
    "pencil": Pencil,
    "quadrant": Quadrant,
    "split": Split,
    "vortex": Vortex,
    "geometric": Geometric,
    "superposition": Superposition,
    "optimized": Optimized,
    "custom": Custom,
    "shaped": Shaped,
    "focus": Focus,
}


def goal_of(beam: Beam, light: Illumination) -> Goal:
    return GOALS[beam.method](beam, light)
