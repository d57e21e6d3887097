"""Tables over two sizes and over rotation, against direct solves."""

import numpy as np
import pytest
import shapely

from ragen.cell.solved.purest import with_purest_sizes
from ragen.cell.solved.sampling import solved_table
from ragen.cell.solved.sweep import problem_of
from ragen.common.errors import InputError
from ragen.elements.base import shape_of
from tests.cell.cells import cell, gamma_of

CIRCULAR = {"feed": {"polarization": "rhcp"}}
BAND = CIRCULAR | {"band_ghz": (8.5, 9.5), "band_points": 3}
BAR = {"kind": "dipoles", "count": 1, "size_range_mm": (8, 11)}


def misses(design, table, count=5):
    """At random states and incidences, against the copper as it is drawn for the masks."""
    random, found = np.random.default_rng(1), []
    for _ in range(count):
        state = [random.uniform(axis.low, axis.high) for axis in table.state_axes]
        theta, phi = random.uniform([0, 0], [30, 360], (4, 2)).T
        incidences = [(design.frequencies_ghz[-1], *angles) for angles in zip(theta, phi, strict=True)]
        direct = gamma_of(problem_of(design), shape_of(design.element, state), *incidences)
        found.append(abs(table.at(np.tile(state, (4, 1)), -1, theta, phi) - direct).max())
    return np.array(found)


def test_two_sizes_meet_direct_solves():
    design = cell(kind="cross", size_range_mm=(5, 11), size2_range_mm=(4, 10))
    table = solved_table(design, 30)
    assert table.mirrored
    assert [(axis.low, axis.high) for axis in table.state_axes] == [(5, 11), (4, 10)]
    assert misses(design, table, 12).max() < 0.03


@pytest.mark.parametrize(
    "keys",
    [{"vary": "rotation", "size_mm": 10.5}, {"vary": "both"}, {"rotation_deg": 30}],
    ids=["rotation", "both", "turned alike"],
)
def test_turned_elements_meet_direct_solves(keys):
    design = cell(keys=CIRCULAR, **BAR | keys)
    table = solved_table(design, 30)
    assert not table.mirrored
    assert misses(design, table).max() < 0.03


def test_element_that_a_half_turn_changes_gets_a_whole_one():
    def off_centre(size):
        return shapely.box(-size / 2, 1, size / 2, 2)

    design = cell(keys=CIRCULAR, function=off_centre, size_range_mm=(8, 10), vary="rotation", size_mm=10)
    table = solved_table(design, 30)
    assert table.rotations_deg[-1] == 360
    assert misses(design, table).max() < 0.03


def test_purest_size_beats_its_neighbours_on_the_process_grid():
    keys = BAND | {"fabrication": {"size_step_mm": 0.05}}
    design = cell(keys=keys, kind="dipoles", count=1, width_mm=2, size_range_mm=(6, 11), vary="rotation")
    size_mm = with_purest_sizes(design).element.size_mm

    def impurity(size_mm):
        incidences = [(frequency, 0, 0) for frequency in design.frequencies_ghz]
        coppers = (design.element.copper(size_mm, rotation_deg=turn) for turn in (0, 45))
        return abs(np.trace([gamma_of(problem_of(design), each, *incidences) for each in coppers], 0, 2, 3)).max()

    assert size_mm / 0.05 == pytest.approx(round(size_mm / 0.05))
    assert impurity(size_mm) < min(map(impurity, [6, size_mm - 0.1, size_mm + 0.1, 11]))


@pytest.mark.parametrize(
    "keys",
    [{"kind": "hex-rings"}, {"kind": "ring", "vary": "both"}, {"kind": "rectangle-patch", "size_mm": 7, "size2_mm": 7}],
    ids=lambda keys: keys["kind"],
)
def test_element_that_treats_x_and_y_alike_cannot_be_rotated(keys):
    with pytest.raises(InputError, match=f"This {keys['kind']} treats them alike"):
        with_purest_sizes(cell(keys=CIRCULAR, **{"vary": "rotation"} | keys))
