"""T(size): the port currents of a lone element for the field at its ports (docs/full-wave.md, equations 4 and 5)."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PPoly

from ragen.common.units import Complexes, Reals
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.sizes import spline_weights
from ragen.solver.finite.sommerfeld import Green
from ragen.solver.lines import surface_impedances
from ragen.solver.products import real_times

LOOP = 1e-3  # a current with less than this share of electric energy is a loop, and never resonates


@dataclass(frozen=True)
class Response:
    """T has poles, but its denominator D and the product T·D are smooth, so splines go through those."""

    impedances: list[Complexes]  # for each sample, between its modes
    weights: PPoly  # size → the share of each sample
    numerators: Complexes  # [sample, family, port, port]
    denominators: Complexes  # [sample, family]

    def at(self, sizes_mm: Reals) -> Complexes:
        """T [cell, family, port, port]."""
        weights = self.weights(sizes_mm)
        values = self._numerators(weights)
        values *= (1 / (weights @ self.denominators)).astype(values.dtype)[:, :, None, None]
        return values

    def slopes(self, sizes_mm: Reals, left: Complexes, right: Complexes) -> Complexes:
        """left·dT/dsize·right for each cell, from fields [cell, port]."""
        weights, rates = self.weights(sizes_mm), self.weights(sizes_mm, 1)
        left, right = (each.reshape(len(sizes_mm), self.denominators.shape[1], -1) for each in (left, right))
        value, rate = (
            np.sum(left * (self._numerators(each) @ right[..., None])[..., 0], 2) for each in (weights, rates)
        )
        denominator = weights @ self.denominators
        return np.sum((rate - value * (rates @ self.denominators) / denominator) / denominator, axis=1)

    def _numerators(self, weights: Reals) -> Complexes:
        # A spline's shares die away so fast that they would reach subnormal numbers, which are slow.
        weights = np.where(abs(weights) > 1e-12, weights, 0).astype(np.float32)
        flat = real_times(weights, self.numerators.reshape(len(self.numerators), -1))
        return flat.reshape(len(weights), *self.numerators.shape[1:])


def own_impedances(element: SampledElement, green: Green) -> list[Complexes]:
    """For each sample, between its modes; all but the copper's surface impedance."""
    smooth, impedances = element.grid.own(green.potentials), []
    for sample in element.samples:
        impedance = np.tensordot(green.scales, sample.near, 1)
        for members, sources, between in zip(sample.members, sample.sources, smooth, strict=True):
            fields = real_times(sources, between).swapaxes(1, 2)
            impedance[np.ix_(members, members)] += real_times(sources, fields).sum(axis=0)
        impedances.append(impedance)
    return impedances


def response_of(element: SampledElement, green: Green, k0: float) -> Response:
    surface, perfect = surface_impedances(element.problem.stack, np.array(k0)), own_impedances(element, green)
    impedances = [each + surface * sample.loss for each, sample in zip(perfect, element.samples, strict=True)]
    families, count = element.families, element.ports // element.families
    numerators = np.empty((len(impedances), families, count, count), complex)
    denominators = np.empty((len(impedances), families), complex)
    for index, (sample, in_ports, whole) in enumerate(zip(element.samples, element.in_ports, impedances, strict=True)):
        magnetic, electric = k0 * sample.near[0].real, sample.near[1].real / k0
        for family in range(families):
            modes = sample.members[family] if families > 1 else np.arange(len(whole))
            pairs, ports = np.ix_(modes, modes), in_ports[modes, family * count : (family + 1) * count]
            denominator = _denominator(whole[pairs], magnetic[pairs], electric[pairs])
            numerators[index, family] = denominator * ports.T @ np.linalg.solve(whole[pairs], ports)
            denominators[index, family] = denominator
    return Response(impedances, spline_weights(element.sizes_mm), numerators.astype(np.complex64), denominators)


def _denominator(impedance: Complexes, magnetic: Reals, electric: Reals) -> complex:
    """det Z, scaled so that it hardly depends on which weak modes were kept.

    The scale is real. What is left of its scatter then shifts a sharp resonance, but cannot give it loss or gain.
    """
    # The two energies in parallel damp a resonance heavily, and leave loops and charges far from one alone.
    charged = np.linalg.solve(magnetic + electric, electric)
    phase, size = np.linalg.slogdet(impedance / 1j)
    capacitive = np.sum(np.linalg.eigvals(charged).real > LOOP)
    return (-1) ** capacitive * phase * np.exp(size - np.linalg.slogdet(impedance + 2 * magnetic @ charged)[1])
