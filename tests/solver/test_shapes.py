"""Modes that a build remembers."""

import numpy as np

import ragen
from ragen.common.remembered import remembering
from ragen.solver import shapes
from tests.cell.cells import cell


def test_a_shape_is_set_up_once_in_a_build_with_the_same_result_and_never_for_another_stack(monkeypatch):
    real, calls = shapes.etching_of, []
    monkeypatch.setattr(shapes, "etching_of", lambda *given: calls.append(given) or real(*given))
    design = cell(kind="ring")
    alone = ragen.reflection(design, [3, 4], theta_deg=30)
    with remembering():
        ragen.reflection(design, [4, 3])
        assert np.array_equal(ragen.reflection(design, [3, 4], theta_deg=30), alone)
        assert len(calls) == 4
        ragen.reflection(design.replace(element={"copper_um": 70}), [3])
        assert len(calls) == 5
    ragen.reflection(design, [3])
    assert len(calls) == 6
