"""Antennas to draw. They share one small table of patches, so that the solver runs once."""

from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import ragen
from ragen.layout.layout import lay_out
from ragen.views.plots.catalog import plot
from tests.conftest import PROJECT
from tests.layout.boards import LAMINATE, TURNING, design_of, polygon, ramp

AWKWARD_NAME = '"Q" $\\frac{ </script><script>window.ran = 1</script> آنتن 天线'


def patches(**changes):
    design = ragen.load(PROJECT / "examples" / "dual_beam_x_band.toml").replace(
        band_ghz=[8.8, 9.2],
        band_points=3,
        layer=[{"material": "RO4003C", "thickness_mm": 2.5}],
        element={"kind": "square-patch", "size_range_mm": [3, 11.5]},
    )
    return ragen.build(design.replace(**changes), force=True)


@cache
def ring():
    return patches()


@cache
def steered():
    """Symmetric in nothing: a tiled rectangle, fed from the side, with its beam off both axes."""
    return patches(
        name=AWKWARD_NAME,
        aperture={"shape": "rectangle", "diameter_mm": None, "size_mm": [180, 120]},
        feed={"f_over_d": None, "position_mm": [-40, 15, 190], "q": 8},
        beam={"method": "pencil", "directions_deg": [[25, 40]]},
        fabrication={"panel_mm": [120, 150], "min_edge_clearance_mm": 0.1},
    )


@cache
def whole():
    """The steered antenna with no rim, and its array by full wave too."""
    return ragen.build(steered().design.replace(full_wave={"horn": False}, rim=None, requirements={"min_gain_dbi": 10}))


@cache
def failing():
    """It breaks a rule and misses a requirement, and has no band and no rim."""
    return patches(
        band_ghz=None,
        band_points=None,
        beam={"method": "split"},
        rim={"height_mm": 0},
        fabrication={"min_edge_clearance_mm": 30},
        requirements={"min_gain_dbi": 30, "max_sidelobe_db": -3},
    )


def frame_and_dot(size_mm):
    """A user's element with a hole, which is no mirror image of itself."""
    half = size_mm / 2
    frame = shapely.box(-half, -half, half, half).difference(shapely.box(1 - half, 1 - half, half - 1, half - 1))
    return [frame, shapely.box(0, 0.2, half - 1.5, half - 1.3)]


@cache
def with_own_element():
    """The steered antenna with other copper, for pictures of it alone: its pattern is still that of the patches."""
    antenna = steered()._antenna
    design = antenna.design.replace(element={"kind": "custom", "function": frame_and_dot, "size_range_mm": [6, 11]})
    sizes_mm = np.random.default_rng(0).choice(np.linspace(6, 11, 60), len(antenna.layout.sizes_mm))
    return replace(with_outcome(antenna, design=design), layout=lay_out(design, sizes_mm[:, None]))


@cache
def stacked():
    """Two layers on a triangular lattice in a polygon. Its sweep is another element's, which no picture minds."""
    element = {
        "kind": "stacked-patch",
        "size_range_mm": [5, 10],
        "table": {"file": str(PROJECT / "examples/own_sweep.csv")},
    }
    return ragen.build(design_of(element=element, aperture=polygon(lattice="triangular"), frequency_ghz=10))


@cache
def turned():
    element = {"kind": "rectangle-patch", "vary": "rotation", "size_mm": 8.2, "size2_mm": 5}
    return ragen.build(design_of(element=element, layer=[LAMINATE], aperture=polygon(), **TURNING))


@cache
def oblong():
    """The turned antenna with two free sizes in place of its rotation, for pictures of those alone."""
    antenna = turned()._antenna
    design = antenna.design.replace(element={"vary": None, "size_mm": None, "size2_mm": None})
    layout, main = ramp(design), antenna.main
    sizes_mm = np.array(design.size_range_mm)
    table = replace(main.table, sizes_mm=sizes_mm, sizes2_mm=sizes_mm, rotations_deg=None)
    outcome = with_outcome(antenna, design=design, table=table, sizing=replace(main.sizing, states=layout.states))
    return ragen.Result(replace(outcome, layout=layout))


def layer_probes(layout):
    """Points on the upper patch of each cell of `stacked`, on the lower one alone, and on neither."""
    along = np.outer([0, 0.425, 0.5], layout.sizes_mm) + np.array([[0], [0], [0.6]])
    return layout.centres_mm + along[..., None] * [1, 0]


def with_outcome(antenna, **changes):
    return replace(antenna, channels=(replace(antenna.main, **changes),))


def drawn(antenna, name):
    """The axes, and a function that gives the picture's (red, green, blue) at [..., (x, y)] in their data."""
    figure = Figure((10, 8), 150)
    ax, canvas = plot(antenna, name, figure.add_subplot()), FigureCanvasAgg(figure)
    canvas.draw()

    def colours(points):
        column, row = ax.transData.transform(points).astype(int).T
        return np.asarray(canvas.buffer_rgba())[::-1][row, column, :3].astype(int)

    return ax, colours


def words(ax):
    return [text.get_text() for text in ax.findobj(lambda artist: hasattr(artist, "get_text"))]


def probes(layout, clear_mm):
    """Points in every cell that are clear of edges, holes and seams, and whether each lies on copper."""
    points = layout.centres_mm[:, None] + np.random.default_rng(1).uniform(-5.4, 5.4, (len(layout.centres_mm), 30, 2))
    points = points.reshape(-1, 2)
    placed = zip(layout.sizes_mm, layout.centres_mm, strict=True)
    copper = shapely.union_all([shapely.affinity.translate(layout.design.element.copper(s), *at) for s, at in placed])
    edges = copper.boundary.union(shapely.multipoints(layout.holes_mm).buffer(layout.hole_diameter_mm))
    for tile in layout.tiles:
        edges = edges.union(tile.outline.centroid.buffer(4))  # its number
    shapely.prepare(edges)
    points = points[~shapely.dwithin(edges, shapely.points(points), clear_mm)]
    return points, shapely.contains_xy(copper, points)
