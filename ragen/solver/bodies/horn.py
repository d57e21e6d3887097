"""The horn in free space at one frequency, with a matched TE10 port (docs/full-wave.md, "The horn").

Its two mirror planes make four small systems. The port is one more current, the last of its parity.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve
from scipy.spatial.distance import cdist

from ragen.common import workers
from ragen.common.units import Complexes, Flags, Reals
from ragen.solver.bodies.linear import MIRRORS, by_parity, phasors
from ragen.solver.bodies.near import Near
from ragen.solver.bodies.shell import Shell

DRIVEN = 1  # the parity of TE10
SURFACE_RESISTANCE = 6e-5  # copper's at X band. It also damps the false resonances within the metal.


@dataclass(frozen=True)
class Port:
    """The sheet's load makes a match out of the shorted stub behind it. The incident wave has the feed's power."""

    load: complex
    source: complex  # the voltage in series with it
    incident: complex  # the wave's own voltage at the sheet
    delay: complex  # from the back of the guide to the sheet, and back

    def s11(self, current: complex) -> complex:
        """At the back of the guide."""
        return ((self.load * current + self.source) / self.incident - 1) * self.delay


@dataclass(frozen=True)
class FreeHorn:
    port: Port
    factors: tuple[tuple[Complexes, Reals], ...]  # for each parity
    bases: tuple[sparse.csc_array, ...]  # [xyz × point of the quarter, unknown]: current moments

    def solve(self, parity: int, voltages: Complexes) -> Complexes:
        return lu_solve(self.factors[parity], voltages, check_finite=False)


def free_horn(shell: Shell, near: Near, k0: float) -> FreeHorn:
    k0 = float(k0)  # a NumPy scalar would take all to double precision
    along, around, points = shell.along, shell.around, shell.points_mm.reshape(-1, 3)
    tangents = shell.tangents_mm.reshape(2, -1, 3).astype(np.float32)
    pairs = (along.flows, around.pulses), (along.pulses, around.flows)
    values = [sparse.kron(*map(sparse.csr_array, pair), "csr") for pair in pairs]
    basis = sparse.block_array([[values[way] * tangents[way, :, axis, None] for way in (0, 1)] for axis in range(3)])
    of_along, of_around = (sparse.eye_array(line.pulses.shape[1]) for line in (along, around))
    slopes = sparse.hstack(
        [sparse.kron(along.slopes, of_around), sparse.kron(of_along, around.slopes)], "csr", np.float32
    )
    slopes.eliminate_zeros()
    charges = sparse.kron(*(sparse.csr_array(line.pulses) for line in (along, around))) @ slopes
    weights, (sheet, sheet_charge) = np.outer(along.weights, around.weights).ravel(), _port_current(shell)
    areas = weights * np.linalg.norm(np.cross(*tangents), axis=1)

    kernels = np.array([_kernel(cdist(points * mirror, points).astype(np.float32), k0) for mirror in MIRRORS])
    kernels.reshape(-1)[near.places] += near.missed[0] - k0**2 / 2 * near.missed[1]
    matrices, with_port = [], []
    for mirror, kernel in zip(MIRRORS, kernels, strict=True):
        workers.stop_if_abandoned()
        scalar = slopes.T @ (slopes.T @ _tested(kernel, *[(along.pulses, around.pulses)] * 2)).T / (1j * k0)
        potentials = kernel @ np.column_stack([sheet * mirror, sheet_charge]).astype(np.float32)
        drop, potential = 1j * k0 * potentials[:, :3].T.ravel(), potentials[:, 3] / (1j * k0)
        own = sheet.T.ravel() @ drop + sheet_charge @ potential
        with_port.append(np.append(basis.T @ drop + charges.T @ potential, own))
        if mirror.min() > 0:
            kernel[np.diag_indices(len(points))] += 4 * math.pi * SURFACE_RESISTANCE / (1j * k0 * areas)
        first, mixed, second = (
            _tested(kernel * (tangents[one] @ (tangents[other] * mirror).T), pairs[one], pairs[other])
            for one, other in ((0, 0), (0, 1), (1, 1))
        )
        matrices.append(1j * k0 * np.block([[first, mixed], [mixed.T, second]]) + scalar)

    port, factors, bases = _port(shell, k0), [], []
    wholes, borders = (by_parity(np.array(each)) for each in (matrices, with_port))
    for parity, (whole, border) in enumerate(zip(wholes, borders, strict=True)):
        kept = _kept(shell, parity)
        matrix = whole[kept][:, kept] / math.pi  # four quarters, each with 1/4πR
        columns = basis.tocsc()[:, np.flatnonzero(kept)]
        if parity == DRIVEN:
            border = border[np.append(kept, True)] / math.pi
            matrix = np.block([[matrix, border[:-1, None]], [border[:-1], border[-1] + port.load]])
            columns = sparse.hstack([columns, sparse.csc_array(sheet.T.reshape(-1, 1))], "csc")
        factors.append(lu_factor(matrix.astype(np.complex64), check_finite=False))
        bases.append(columns.astype(np.float32))
    return FreeHorn(port, tuple(factors), tuple(bases))


def _kernel(distances_mm: Reals, k0: float) -> Complexes:
    """exp(-jkR)/R. Where R is nil, `Near` has all of the real part."""
    kernel = phasors(k0 * distances_mm)
    kernel *= 1 / np.maximum(distances_mm, 1e-12)
    kernel[distances_mm == 0] = -1j * k0
    return kernel


def _tested(kernel: Complexes, left: tuple[Reals, Reals], right: tuple[Reals, Reals]) -> Complexes:
    """Between two sets of functions, each the products of those along and those around."""
    for along, around in (left, right):
        parts = along.T.astype(np.float32) @ kernel.view(np.float32).reshape(len(along), -1)
        parts = around.T.astype(np.float32) @ parts.reshape(along.shape[1], len(around), -1)
        kernel = np.ascontiguousarray(parts.view(np.complex64).reshape(along.shape[1] * around.shape[1], -1).T)
    return kernel


def _kept(shell: Shell, parity: int) -> Flags:
    """A current crosses a mirror plane only where its image goes on with it."""
    crossing = np.ones((shell.along.pulses.shape[1], shell.around.flows.shape[1]), bool)
    crossing[:, 0], crossing[:, -1] = MIRRORS[parity, 1] < 0, MIRRORS[parity, 0] < 0
    return np.append(np.ones(shell.unknowns - crossing.size, bool), crossing)


def _port_current(shell: Shell) -> tuple[Reals, Reals]:
    """Moments [point, xyz] and divergence of TE10's shape on the sheet. It runs out on the stub's broad wall."""
    along, (narrow, broad), (by_t, by_s) = shell.along, shell.funnel.guide_mm, shell.tangents_mm
    shape = math.sqrt(2 / (narrow * broad)) * np.cos(math.pi * shell.points_mm[..., 1] / broad)
    shape *= np.outer(along.weights, shell.around.weights)
    stub = np.flatnonzero(np.diff(shell.corners_mm[:, :, 0, 2]))[0]
    charge = -shape * by_s[..., 1] * (along.piece == stub)[:, None]
    moments = (charge * along.at[:, None])[..., None] * by_t
    moments[..., 0] += shape * np.linalg.norm(np.cross(by_t, by_s), axis=-1) * (along.piece == along.piece[-1])[:, None]
    return moments.reshape(-1, 3), charge.ravel()


def _port(shell: Shell, k0: float) -> Port:
    beta = math.sqrt(k0**2 - (math.pi / shell.funnel.guide_mm[1]) ** 2)
    admittance, turn = beta / k0, np.exp(-1j * beta * shell.stub_mm)
    load = 1 / (admittance * (1 + 1j / math.tan(beta * shell.stub_mm)))
    incident = math.sqrt(4 * math.pi / admittance) * turn
    return Port(load, 2 * incident * admittance * load, incident, turn**2)
