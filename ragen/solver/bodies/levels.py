"""The stack and the air above it as finite elements in z (docs/full-wave.md, "The rim").

Their modes turn the layered Green's function into a short sum of K₀(κρ), for upright currents too. Horizontal currents
and fields lie on the nodes above the ground, and upright ones on the elements under those nodes.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import kv

from ragen.common.units import Complexes, Reals
from ragen.geometry.stack import Stack

LONGEST, SHORTEST = 0.08, 0.025  # elements, in wavelengths; the short ones lie on the copper and round the rim's top
ABSORBER = 0.06 * 1.8 ** np.arange(11) * np.exp(-0.25j * np.pi)  # complex lengths that stand for all the air above


@dataclass(frozen=True)
class Heights:
    z_mm: Reals  # of the ground, and of the nodes
    permittivities: Complexes  # of the elements
    copper: int  # the node at z = 0
    wall: int  # how many nodes the rim has
    wavelength_mm: float  # the shortest that they serve


@dataclass(frozen=True)
class Levels:
    """The modes at one frequency. A TM mode's potential is driven by `tm`·divergence - κ²·`upright`·J_z."""

    heights: Heights
    k0: float
    decays: Complexes  # κ, [TE or TM, mode]
    te: Complexes  # [node, mode]
    tm: Complexes
    upright: Complexes  # [element, mode]
    local: Complexes  # [node]: TM's part that is in no mode, for a source on the highest real node
    observers: Complexes  # [E or z × H, TE or TM, mode], on the copper's plane

    def waves(self, order: int, radii_mm: Reals) -> Complexes:
        """K(κρ)/2π, [TE or TM, mode, radius]."""
        argument = self.decays[..., None] * radii_mm
        alive, values = argument.real < 30, np.zeros_like(argument)
        values[alive] = kv(order, argument[alive]) / (2 * math.pi)
        return values

    def radii_mm(self, farthest_mm: float) -> Reals:
        """Where to tabulate those."""
        wavelength = 2 * math.pi / max(self.k0, np.abs(self.decays.imag[abs(self.decays.real) < self.k0 / 4]).max())
        return wavelength * np.r_[np.geomspace(0.02, 0.4, 20), np.arange(0.47, farthest_mm / wavelength + 1, 0.08)]

    def standing(self, cosine: Reals) -> Complexes:
        """[TE, TM along its way, or E_z; level of the rim; ...], under a wave whose tangential E is 1 at z = 0."""
        k0, top, wall = self.k0, len(self.heights.z_mm) - 2, slice(self.heights.wall)
        k = k0 * np.sqrt(1 - cosine**2)
        te, tm = np.array([self.te[top], self.tm[top]])[..., None] / (k**2 + self.decays[..., None] ** 2)
        fields = [
            1j * k0 * cosine * (self.te[wall] @ te),
            (self.local[wall, None] - self.tm[wall] @ tm) / (1j * k0 * cosine),
            k / (k0 * cosine) * (self.upright[wall] @ tm),
        ]
        return 2 * np.exp(1j * k0 * cosine * self.heights.z_mm[-1]) * np.array(fields)

    def dyadic(self, farthest_mm: float) -> CubicSpline:
        """Distance → [E or z × H, mean or turning part], as a drop from a point current on the copper's plane."""
        radii, copper = self.radii_mm(farthest_mm), self.heights.copper
        shares = self.observers * [1j * self.k0 * self.te[copper], self.tm[copper] / (1j * self.k0)] / 2
        parts = [np.tensordot(shares * [[1], [-1]], self.waves(0, radii)), -np.tensordot(shares, self.waves(2, radii))]
        return CubicSpline(radii, np.stack(parts, axis=1), axis=2)


def heights_of(stack: Stack, rim_mm: float, wavelength_mm: float) -> Heights:
    lengths, permittivities, short = [], [], SHORTEST * wavelength_mm

    def add(length_mm: float, permittivity: complex = 1) -> None:
        count = math.ceil(length_mm * math.sqrt(permittivity.real) / (LONGEST * wavelength_mm))
        lengths.extend([length_mm / max(count, 1)] * count)
        permittivities.extend([permittivity] * count)

    for layer in zip(stack.thicknesses_mm[::-1], stack.permittivities[::-1], strict=True):
        add(*layer)
    copper = len(lengths) - 1
    for length_mm in [short, rim_mm - 2 * short, short] if rim_mm > 3 * short else [rim_mm]:
        add(length_mm)
    wall = len(lengths)
    add(short)
    z_mm = np.cumsum([-sum(stack.thicknesses_mm), *lengths])
    return Heights(z_mm, np.array(permittivities, complex), copper, wall, wavelength_mm)


def levels_of(heights: Heights, k0: float) -> Levels:
    real, copper = len(heights.permittivities), heights.copper
    lengths = np.r_[np.diff(heights.z_mm), ABSORBER * 2 * math.pi / k0]
    permittivities = np.r_[heights.permittivities, np.ones(len(ABSORBER))]
    lower, upper = np.eye(len(lengths), len(lengths) - 1, -1), np.eye(len(lengths), len(lengths) - 1)
    steps, means = upper - lower, (upper + lower) / 2
    # With 1/6 a real element's waves have the right speed, and with 0 an absorbing one has the air's impedance.
    spread = (np.arange(len(lengths)) < real) / 6
    mass, dense = (
        (means.T * each) @ means + (steps.T * each * spread) @ steps for each in (lengths, lengths * permittivities)
    )
    inverse = np.linalg.inv(dense)
    te_squares, te = _modes((steps.T / lengths) @ steps - k0**2 * dense, mass)
    tm_squares, magnetic = _modes(
        steps @ inverse @ steps.T - k0**2 * np.diag(lengths), np.diag(lengths / permittivities)
    )
    te_squares, te = np.append(te_squares, 1), np.pad(te, [(0, 0), (0, 1)])  # an idle mode, to have as many as TM
    tm, above = inverse @ steps.T @ magnetic, copper + 1
    observers = [[te[copper], tm[copper]], [steps[above] @ te / (1j * k0 * lengths[above]), -1j * k0 * magnetic[above]]]
    decays = np.sqrt(-1j * np.array([te_squares, tm_squares])) * np.exp(0.25j * np.pi)  # outgoing, if they travel
    upright = magnetic / permittivities[:, None]
    return Levels(heights, k0, decays, te, tm, upright, inverse[real - 1], np.array(observers))


def _modes(stiffness: Complexes, mass: Complexes) -> tuple[Complexes, Complexes]:
    squares, shapes = np.linalg.eig(np.linalg.solve(mass, stiffness))
    return squares, shapes / np.sqrt(np.sum(shapes * (mass @ shapes), axis=0))
