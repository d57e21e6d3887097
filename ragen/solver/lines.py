"""The layers as transmission lines, one for each transverse wavenumber (docs/solver.md, equations 1 and 2).

Impedances are relative to that of free space. `k0` is the free-space wavenumber and `k` the transverse one, in rad/mm.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.geometry.stack import Stack
from ragen.solver.problem import siemens_per_mm


def decay(k0: Reals, k: Reals, permittivity: complex = 1.0) -> Complexes:
    """γ, where the field varies as exp(-γ|z|). It is never quite zero, so that grazing waves stay finite."""
    return np.sqrt(k**2 - permittivity * k0**2 + 1e-24j * k0**2)


@dataclass(frozen=True)
class _Line:
    """One kind of wave through the layers. Plane i is the upper face of layer i."""

    air: Complexes
    load: Complexes  # under the last layer
    impedances: list[Complexes]  # of each layer
    lengths: list[Complexes]  # γh
    tanhs: list[Complexes]

    @cached_property
    def downward(self) -> list[Complexes]:
        return self._seen(self.load, reversed(range(len(self.lengths))))[::-1]

    def upward(self, plane: int) -> Complexes:
        return self._seen(self.air, range(plane))[-1]

    def own(self, plane: int) -> Complexes:
        return self.downward[plane] / (1 + self.downward[plane] / self.upward(plane))

    def mutual(self, planes: Sequence[int]) -> Complexes:
        """[plane, plane, ...]: the voltage at one for a unit current at the other."""
        found = {}
        for upper in set(planes):
            found[upper, upper] = self.own(upper)
            for layer in range(upper, max(planes)):
                fade, load = np.exp(-self.lengths[layer]), self.downward[layer + 1]
                passed = 2 * fade / (1 + fade**2) * load / (load + self.impedances[layer] * self.tanhs[layer])
                found[upper, layer + 1] = found[upper, layer] * passed
        return np.array([[found[min(one, other), max(one, other)] for other in planes] for one in planes])

    def _seen(self, load: Complexes, layers: Iterable[int]) -> list[Complexes]:
        seen = [load]
        for layer in layers:
            line, tanh = self.impedances[layer], self.tanhs[layer]
            seen.append((seen[-1] + line * tanh) / (1 + seen[-1] * tanh / line))
        return seen


def downward_impedances(stack: Stack, k0: Reals, k: Reals) -> tuple[Complexes, Complexes]:
    """TE and TM impedance, looking down from z = 0."""
    te, tm = _lines(stack, k0, k)
    return te.downward[0], tm.downward[0]


def sheet_impedances(stack: Stack, k0: Reals, k: Reals) -> tuple[Complexes, Complexes]:
    """TE and TM impedance that a sheet of current at z = 0 sees: the air and the stack in parallel."""
    te, tm = _lines(stack, k0, k)
    return te.own(0), tm.own(0)


def foil_impedances(stack: Stack, k0: Reals, k: Reals) -> Complexes:
    """[TE or TM, foil, foil, ...]: the field on one foil, with its sign turned, of a sheet of current on the other."""
    return np.array([line.mutual(_planes(stack)) for line in _lines(stack, k0, k)])


def surface_transfers(stack: Stack, k0: Reals, k: Reals) -> Complexes:
    """[TE or TM, foil, ...]: the same between z = 0 and each foil."""
    return np.array([line.mutual([0, *_planes(stack)])[0, 1:] for line in _lines(stack, k0, k)])


def static_shares(stack: Stack, k: Reals) -> tuple[Reals, Complexes]:
    """k·G_A and k·G_φ, as [foil, foil, ...]. On top, they are the shares of the static fields that go upwards."""
    lengths, ones = [k * each for each in stack.thicknesses_mm], np.ones(np.shape(k), complex)
    load, tanhs = ones * (not stack.grounded), [np.tanh(each) for each in lengths]
    current = _Line(ones, load, [ones] * len(lengths), lengths, tanhs)
    charge = _Line(ones, load, [ones / each for each in stack.permittivities], lengths, tanhs)
    return current.mutual(_planes(stack)).real, charge.mutual(_planes(stack))


def upward_shares(stack: Stack, k0: float, k: Reals) -> Reals:
    """[TE or TM, foil, source foil, ...]: the current on a foil's upper face. It is bounded near a surface wave."""
    planes = _planes(stack)
    shares = [
        [
            [
                voltage / (line.upward(plane) if source >= plane else -line.downward[plane])
                for source, voltage in zip(planes, voltages, strict=True)
            ]
            for plane, voltages in zip(planes, line.mutual(planes), strict=True)
        ]
        for line in _lines(stack, np.array(k0), k)
    ]
    return np.real(shares).clip(-1, 1)


def surface_impedances(stack: Stack, k0: Reals) -> Complexes:
    """[..., foil], of each face. Where the skin is as deep as the copper, it tends to the resistance at DC."""
    impedances = np.zeros((*np.shape(k0), len(stack.foils)), complex)
    for index, foil in enumerate(stack.foils):
        if not math.isinf(conductivity := siemens_per_mm(foil.conductivity_s_per_m)):
            inward = np.sqrt(1j * k0 * conductivity)
            impedances[..., index] = inward / conductivity / np.tanh(inward * foil.thickness_mm / 2)
    return impedances


def in_xy(te: Complexes, tm: Complexes, along_x: Reals, along_y: Reals) -> Complexes:
    """[..., 2, 2]: what scales the TE and the TM part of a wave that runs along that vector."""
    twice = 2 * np.arctan2(along_y, along_x)
    mean, along, across = (tm + te) / 2, (tm - te) / 2 * np.cos(twice), (tm - te) / 2 * np.sin(twice)
    return np.stack([mean + along, across, across, mean - along], axis=-1).reshape(*np.shape(mean), 2, 2)


def _planes(stack: Stack) -> list[int]:
    return [foil.layer for foil in stack.foils]


def _lines(stack: Stack, k0: Reals, k: Reals) -> tuple[_Line, _Line]:
    air = 1j * k0 / decay(k0, k)
    if not stack.grounded:
        loads = air, 1 / air
    elif math.isinf(stack.ground_s_per_m):
        loads = (np.zeros(np.shape(k), complex),) * 2
    else:
        loads = (np.sqrt(1j * k0 / siemens_per_mm(stack.ground_s_per_m)),) * 2
    gammas = [decay(k0, k, each) for each in stack.permittivities]
    lengths = [gamma * thickness_mm for gamma, thickness_mm in zip(gammas, stack.thicknesses_mm, strict=True)]
    te, tanhs = [1j * k0 / gamma for gamma in gammas], [np.tanh(each) for each in lengths]
    tm = [1 / (line * permittivity) for line, permittivity in zip(te, stack.permittivities, strict=True)]
    return _Line(air, loads[0], te, lengths, tanhs), _Line(1 / air, loads[1], tm, lengths, tanhs)
