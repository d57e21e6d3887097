"""What a curve of phase against size is worth: its range, and where it cannot be trusted."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Flags, Reals, decibels, wrap_deg
from ragen.readers.sweeps.resonance import long_steps, resonant_steps

JUMP_DEG = 25.0  # a step against the curve's trend is a spike above this, and a wobble below
WOBBLE_DEG = 2.0  # and not worth a word below this
COARSE_DEG = 60.0  # a step with the trend that leaves the curve between its ends in doubt


@dataclass(frozen=True)
class PhaseCurve:
    sizes: Reals
    phase_deg: Reals  # unwrapped by the smallest step, but for a resonance that was stepped over
    rising: bool
    barred: Flags  # for each step: it touches a spike, or jumps against the trend
    long: Flags  # for each step: it holds such a resonance

    @classmethod
    def of(cls, sizes: Reals, gamma: Complexes) -> "PhaseCurve":
        phase_deg = np.degrees(np.unwrap(np.angle(gamma)))
        long, resonant = long_steps(sizes, gamma), resonant_steps(sizes, gamma)
        phase_deg[1:] -= 360 * np.cumsum(long * np.sign(np.diff(phase_deg)))
        steps = np.diff(phase_deg)
        rising = bool(np.clip(steps, -JUMP_DEG, JUMP_DEG).sum() > 0)
        large = np.abs(steps) > JUMP_DEG
        against = large & ((steps > 0) != rising)
        # A spike leaves the curve and comes back, though a wrap can make both of its steps look alike.
        pairs = large[:-1] & large[1:]
        returns = np.abs(wrap_deg(steps[:-1] + steps[1:])) < np.minimum(np.abs(steps[:-1]), np.abs(steps[1:])) / 2
        spikes = pairs & (returns | against[:-1] | against[1:])
        spikes &= ~(long[:-1] | long[1:] | (resonant[:-1] & resonant[1:] & ~against[:-1] & ~against[1:]))
        return cls(sizes, phase_deg, rising, against | np.append(spikes, False) | np.append(False, spikes), long)

    @property
    def range_deg(self) -> float:
        """From the lowest phase to the highest, leaving out the tips of spikes."""
        tips = np.append(self.barred, True) & np.append(True, self.barred)
        return float(np.ptp(self.phase_deg[~tips])) if not tips.all() else 0.0

    @property
    def steepest_slope(self) -> float:
        """In degrees for each unit of size."""
        return float(np.abs(np.diff(self.phase_deg) / np.diff(self.sizes))[~self.barred].max(initial=0))

    def barred_spans(self) -> list[tuple[float, float]]:
        edges = np.flatnonzero(np.diff(self.barred, prepend=False, append=False))
        return [(float(low), float(high)) for low, high in self.sizes[edges].reshape(-1, 2)]

    def doubts(self, unit: str) -> list[str]:
        """Wobbles and coarse steps, which are used as they are."""
        steps = np.where(self.barred, 0, np.diff(self.phase_deg)) * (1 if self.rising else -1)

        def between(step: np.intp) -> str:
            return f"from {self.sizes[step]:g} to {self.sizes[step + 1]:g} {unit}".strip()

        found = []
        if steps.min(initial=0) < -WOBBLE_DEG:
            found.append(
                f"the phase wobbles: {np.sum(steps < 0)} of its {len(steps)} steps run against the trend, the worst by "
                f"{-steps.min():.1f}° {between(steps.argmin())}. They are kept; a finer mesh may smooth them."
            )
        if steps.max(initial=0) > COARSE_DEG:
            found.append(
                f"the phase moves {steps.max():.0f}° in one step, {between(steps.argmax())}, so the curve there is "
                "uncertain. Sweep more sizes there."
            )
        return found


def barred_warning(spans: list[tuple[float, float]], unit: str) -> str:
    places = ", ".join(f"{low:g} and {high:g}" for low, high in spans[:5]) + ", ..." * (len(spans) > 5)
    return (
        f"the phase spikes or jumps, so the sizes between {f'{places} {unit}'.strip()} are dropped. "
        "Sweep more sizes there to use them."
    )


def range_loss_db(range_deg: float) -> float:
    """Gain lost where all phases are needed equally, and those out of range take the nearer end."""
    gap = np.radians(max(360 - range_deg, 0))
    return float(-decibels((1 - (gap - 2 * np.sin(gap / 2)) / (2 * np.pi)) ** 2)) + 0.0


RISING = (
    "the phase rises with size, and is used so. With exp(+jωt), as in CST, HFSS and Feko, it falls as an element "
    "grows. If the data are in exp(-iωt), no beam will form: set element.table.conjugate = true, or else false."
)
