"""How much is solved and tabulated. With two free numbers in the state, each gets fewer samples."""

from dataclasses import dataclass

from ragen.cell.solved.rational import PHI, ROTATION, SIZE, SIZE2, THETA
from ragen.cell.table import FINENESS, Fineness

FIRST_THETA_DEG = 10.0
# In Γ, between orders of interpolation. The one that is used is several times closer than that.
USUAL_DOUBT, WORST_DOUBT = 0.005, 0.02


@dataclass(frozen=True)
class Effort:
    first_sizes: int  # solved along each free size
    most_sizes: int
    turn_deg: float  # the first step of φ, and of a rotation
    rounds: dict[int, int]  # how often an interval may be halved by solving
    most_solves: int  # for up to 25 frequencies; more get their share each, so that they cost no accuracy
    halvings: int  # of every solved step of a size, for the table
    table_sizes: int  # at most, along each size
    table_entries: int  # beyond which its angles stay as they are; CellTable.refined multiplies them several times
    poor: float  # in Γ; the user hears of it where more than one entry in a hundred may be this far out
    fineness: Fineness


EFFORTS = {
    1: Effort(
        first_sizes=24,
        most_sizes=200,
        turn_deg=15.0,
        rounds={THETA: 2, PHI: 2, SIZE: 3, SIZE2: 3, ROTATION: 2},
        most_solves=80_000,
        halvings=2,
        table_sizes=300,
        table_entries=200_000,
        poor=0.05,
        fineness=FINENESS[1],
    ),
    # One more angle would have every shape meshed again.
    2: Effort(
        first_sizes=11,
        most_sizes=15,
        turn_deg=22.5,
        rounds={SIZE: 2, SIZE2: 2},
        most_solves=300_000,
        halvings=1,
        table_sizes=64,
        table_entries=0,
        poor=0.1,
        fineness=FINENESS[2],
    ),
}


def effort_for(free_numbers: int) -> Effort:
    return EFFORTS[max(free_numbers, 1)]
