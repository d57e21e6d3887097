from itertools import pairwise

import numpy as np
import pytest
import shapely

from ragen.layout.lettering import lettering
from ragen.layout.marks import tile_marks
from tests.layout.boards import ramp_of


def axes_shown(strokes):
    """The direction of each arrow, with the letter that stands nearest to it."""
    lines = [shapely.LineString(stroke) for stroke in strokes]
    # An X is two strokes that cross in their middles; an arrow is a shaft that ends at the point of its head.
    shafts = [a for a, b in pairwise(strokes) if (len(a), len(b)) == (2, 3) and all(a[1] == b[1])]
    cross = next(a for a, b in pairwise(lines) if a.centroid.distance(b.centroid) < 1e-9)
    shafts.sort(key=lambda shaft: cross.distance(shapely.LineString(shaft)))
    return dict(zip("XY", (np.sign((end - start).round(6)).tolist() for start, end in shafts), strict=True))


def test_the_arrows_in_the_margin_point_along_their_axes():
    assert axes_shown(ramp_of(name="a").top_marks.strokes[:8]) == {"X": [1, 0], "Y": [0, 1]}


def test_a_tiles_back_reads_from_behind_and_shows_the_axes_of_the_front():
    marks, words = tile_marks(shapely.box(-50, -50, 50, 50), 7, *ramp_of().circuits), lettering("TILE 7", (0, 8), 8)
    assert np.vstack(marks.strokes[: len(words)]) * [-1, 1] == pytest.approx(np.vstack(words))
    assert axes_shown(marks.strokes[len(words) :]) == {"X": [1, 0], "Y": [0, 1]}
