"""A quarter of the horn's metal, as flat patches with polynomial currents. None of it depends on the frequency.

One closed surface runs from the short at the back of the guide, along the inside, over the lip and back along the
outside. So each current is a function along that way, times a function around the horn.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from scipy.linalg import block_diag

from ragen.common.units import Integers, Reals

LONGEST = 1.1  # side of a patch, in wavelengths
DEGREES_PER_WAVELENGTH = 3.5
LIP = 0.08  # wavelengths: short patches beside the lip hold the charge that gathers there


@dataclass(frozen=True)
class Funnel:
    """Inside dimensions, as (x, y). The field lies along x; the mouth is at z = 0, and looks along +z."""

    guide_mm: tuple[float, float]
    mouth_mm: tuple[float, float]
    flare_mm: float
    length_mm: float  # of the guide
    wall_mm: float


@dataclass(frozen=True)
class Line:
    """Polynomials on a chain of pieces, at Gauss's points and times their weights."""

    piece: Integers  # of each point
    at: Reals  # from 0 to 1 within it
    weights: Reals
    pulses: Reals  # [point, function]: they may jump between pieces
    flows: Reals  # [point, function]: continuous; only the first and the last are not nil at the chain's ends
    slopes: Reals  # [pulse, flow]: the derivatives


@dataclass(frozen=True)
class Shell:
    """The last piece along it is no metal, but the port: a sheet across the guide, `stub_mm` from the short."""

    funnel: Funnel
    stub_mm: float
    along: Line
    around: Line
    corners_mm: Reals  # [piece along, its start or end, node around, xyz]
    points_mm: Reals  # [point along, point around, xyz]
    tangents_mm: Reals  # [along or around, the same]: by each piece's own parameter

    @property
    def unknowns(self) -> int:
        along, around = self.along, self.around
        return along.flows.shape[1] * around.pulses.shape[1] + along.pulses.shape[1] * around.flows.shape[1]


def shell_of(funnel: Funnel, wavelength_mm: float) -> Shell:
    """For that wavelength, and longer ones."""
    guide, mouth, wall = np.array(funnel.guide_mm) / 2, np.array(funnel.mouth_mm) / 2, funnel.wall_mm
    throat, stub = -funnel.flare_mm, min(wavelength_mm / 4, funnel.length_mm / 2)
    back, share = throat - funnel.length_mm, min(LIP * wavelength_mm / funnel.flare_mm, 0.3)
    by_lip, lip = mouth + share * (guide - mouth), share * throat
    rings = [(0, 0, back), (*guide, back), (*guide, back + stub), (*guide, throat), (*by_lip, lip), (*mouth, 0)]
    rings += [(*mouth + wall, 0), (*by_lip + wall, lip), (*guide + wall, throat), (*guide + wall, back - wall)]
    pieces, degrees = _divided(np.array([*rings, (0, 0, back - wall)]), wavelength_mm, 2)
    pieces = np.concatenate([pieces, [[(0, 0, back + stub), (*guide, back + stub)]]])
    sides, around_degrees = _divided(np.array([[1, 0], [1, 1], [0, 1]]) * (mouth + wall), wavelength_mm, 4)
    shares = np.vstack([sides[:, 0], sides[-1, 1]]) / (mouth + wall)
    corners = pieces[:, :, None] * np.column_stack([shares, np.ones(len(shares))])

    whole, around = _line([*degrees, degrees[0]]), _line(around_degrees)
    pulses, flows = slice(sum(degrees)), slice(1, sum(degrees))  # nothing flows out of the two ends' centres
    along = Line(
        whole.piece,
        whole.at,
        whole.weights,
        whole.pulses[:, pulses],
        whole.flows[:, flows],
        whole.slopes[pulses, flows],
    )
    t, s = along.at[:, None, None], around.at[:, None]
    (a, b), (c, d) = ([corners[along.piece, end][:, around.piece + side] for side in (0, 1)] for end in (0, 1))
    start, end = a + s * (b - a), c + s * (d - c)
    tangents = np.array([end - start, (1 - t) * (b - a) + t * (d - c)])
    return Shell(funnel, stub, along, around, corners, start + t * (end - start), tangents)


def _divided(nodes_mm: Reals, wavelength_mm: float, least_degree: int) -> tuple[Reals, list[int]]:
    """[piece, start or end, ...], and the degree of each."""
    pieces, degrees = [], []
    for start, end in pairwise(nodes_mm):
        wavelengths = float(np.linalg.norm(end - start)) / wavelength_mm
        count = math.ceil(wavelengths / LONGEST)
        pieces += list(pairwise(np.linspace(start, end, count + 1)))
        degrees += [max(math.ceil(DEGREES_PER_WAVELENGTH * wavelengths / count + 1), least_degree)] * count
    return np.array(pieces), degrees


def _line(degrees: list[int]) -> Line:
    rules = [leggauss(degree + 2) for degree in degrees]
    flows, slopes = np.zeros((sum(degrees) + 2 * len(degrees), sum(degrees) + 1)), np.zeros((sum(degrees),) * 2)
    slopes, pulses, row, column = np.pad(slopes, ((0, 0), (0, 1))), [], 0, 0
    for degree, (x, _) in zip(degrees, rules, strict=True):
        legendre, orders = legvander(x, degree), np.arange(1, degree)
        bubbles = (legendre[:, 2:] - legendre[:, :-2]) / 2
        flows[row : row + len(x), column : column + degree + 1] = np.column_stack([(1 - x) / 2, bubbles, (1 + x) / 2])
        slopes[column, [column, column + degree]] = -1, 1
        slopes[column + orders, column + orders] = 2 * orders + 1
        pulses.append(legendre[:, :degree])
        row, column = row + len(x), column + degree
    at, weights = (np.concatenate(each) / 2 for each in zip(*rules, strict=True))
    piece = np.repeat(np.arange(len(degrees)), np.add(degrees, 2))
    return Line(piece, at + 0.5, weights, weights[:, None] * block_diag(*pulses), weights[:, None] * flows, slopes)
