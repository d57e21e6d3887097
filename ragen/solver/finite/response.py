"""T(state): the port currents of a lone element for the field at its ports (docs/full-wave.md, equations 4 and 5)."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.sommerfeld import Green
from ragen.solver.finite.states import Sampling
from ragen.solver.lines import surface_impedances
from ragen.solver.products import real_times

LOOP = 1e-3  # a current with less than this share of electric energy is a loop, and never resonates


@dataclass(frozen=True)
class Response:
    """T has poles, but its denominator D and the product T·D are smooth, so splines go through those."""

    impedances: list[Complexes]  # for each sample, between its modes
    sampling: Sampling
    numerators: Complexes  # [sample, family, port, port]
    denominators: Complexes  # [sample, family]

    def at(self, states: Reals) -> Complexes:
        """T [cell, family, port, port]."""
        weights = self.sampling.weights(states)
        values = self._numerators(weights)
        values *= (1 / (weights @ self.denominators)).astype(values.dtype)[:, :, None, None]
        return values

    def slopes(self, states: Reals, left: Complexes, right: Complexes) -> Complexes:
        """left·dT/dstate·right as [cell, number], from fields [cell, port]."""
        left, right = (each.reshape(len(states), self.denominators.shape[1], -1) for each in (left, right))

        def parts(slope: int | None) -> tuple[Complexes, Complexes]:
            weights = self.sampling.weights(states, slope)
            return np.sum(left * (self._numerators(weights) @ right[..., None])[..., 0], 2), weights @ self.denominators

        (value, denominator), slopes = parts(None), np.zeros(states.shape, complex)
        for number in np.flatnonzero([axis.span.is_free for axis in self.sampling.axes]).tolist():
            rate, of_denominator = parts(number)
            slopes[:, number] = np.sum((rate - value * of_denominator / denominator) / denominator, axis=1)
        return slopes

    def _numerators(self, weights: Reals) -> Complexes:
        # A spline's shares die away so fast that they would reach subnormal numbers, which are slow.
        weights = np.where(abs(weights) > 1e-12, weights, 0).astype(np.float32)
        flat = real_times(weights, self.numerators.reshape(len(self.numerators), -1))
        return flat.reshape(len(weights), *self.numerators.shape[1:])


def own_impedances(element: SampledElement, green: Green, surface: Complexes) -> list[Complexes]:
    """For each sample, between its modes. `surface` is each foil's surface impedance."""
    smooth, impedances = {pair: element.gaps.coarse.own(each) for pair, each in green.potentials.items()}, []
    for sample in element.samples:
        impedance = np.tensordot(green.scales, sample.near, 1) + np.tensordot(surface, sample.loss, 1)
        for parity, sources in enumerate(sample.by_parity(sample.sources.astype(float))):
            for (upper, lower), between in smooth.items():
                fields = real_times(sources[lower], between[parity]).swapaxes(1, 2)
                block = real_times(sources[upper], fields).sum(axis=0)
                impedance[np.ix_(*[sample.members[parity]] * 2)] += block if upper == lower else block + block.T
        impedances.append(impedance)
    return impedances


def response_of(element: SampledElement, green: Green, k0: float) -> Response:
    impedances = own_impedances(element, green, surface_impedances(element.problem.stack, np.array(k0)))
    families, count = element.families, element.ports // element.families
    numerators = np.empty((len(impedances), families, count, count), np.complex64)
    denominators = np.empty((len(impedances), families), complex)
    for index, (sample, in_ports, whole) in enumerate(zip(element.samples, element.in_ports, impedances, strict=True)):
        magnetic, electric = k0 * sample.near[0].real, sample.near[1].real / k0
        for family in range(families):
            modes = sample.members[family] | (families == 1)
            pairs, ports = np.ix_(modes, modes), in_ports[modes, family * count : (family + 1) * count]
            denominator = _denominator(whole[pairs], magnetic[pairs], electric[pairs])
            numerators[index, family] = denominator * real_times(ports.T, np.linalg.solve(whole[pairs], ports))
            denominators[index, family] = denominator
    return Response(impedances, element.sampling, numerators, denominators)


def _denominator(impedance: Complexes, magnetic: Reals, electric: Reals) -> complex:
    """det Z, scaled so that it hardly depends on which weak modes were kept.

    The scale is real. What is left of its scatter then shifts a sharp resonance, but cannot give it loss or gain.
    """
    # The two energies in parallel damp a resonance heavily, and leave loops and charges far from one alone.
    charged = np.linalg.solve(magnetic + electric, electric)
    phase, size = np.linalg.slogdet(impedance / 1j)
    capacitive = np.sum(np.linalg.eigvals(charged).real > LOOP)
    return (-1) ** capacitive * phase * np.exp(size - np.linalg.slogdet(impedance + 2 * magnetic @ charged)[1])
