"""From shapes to their modes. Within one build, a shape that comes again is not set up again."""

from collections.abc import Iterator, Sequence

from ragen.common import remembered, workers
from ragen.geometry.shapes import Shape
from ragen.solver.copper import etching_of
from ragen.solver.modes import Modes, modes_of
from ragen.solver.problem import Problem
from ragen.solver.statics import statics_of


def modes_for(
    problem: Problem, shapes: Sequence[Shape], rotations_deg: Sequence[float]
) -> Iterator[dict[float, Modes | None]]:
    """For each shape, by rotation. One with no copper has none."""
    etching = None
    for shape in shapes:
        found = {turn: remembered.get((problem, shape, turn)) for turn in rotations_deg}
        if missing := [turn for turn, modes in found.items() if modes is None]:
            etching = etching_of(shape, problem, etching)
            for turn in missing if etching.coppers else ():
                workers.stop_if_abandoned()
                found[turn] = modes_of(statics_of(etching, turn))
                remembered.put((problem, shape, turn), found[turn])
        yield found
