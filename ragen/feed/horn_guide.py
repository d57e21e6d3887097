"""The waveguide behind the horn."""

import math

from ragen.common.errors import InputError
from ragen.common.units import LIGHT_MM_GHZ, wavelength_mm
from ragen.design import Design
from ragen.design.horn import WAVEGUIDES
from ragen.design.parts import origin_of

CUSTOM = "custom"


def cutoff_ghz(guide_mm: tuple[float, float]) -> float:
    return LIGHT_MM_GHZ / (2 * guide_mm[0])


def choose_guide(design: Design) -> tuple[str, tuple[float, float], tuple[str, ...]]:
    """Its name, its inside, and warnings where it does not carry the whole band in one mode."""
    own, frequency_ghz = design.feed.horn, design.frequency_ghz
    low, high = design.band_ghz or (frequency_ghz, frequency_ghz)
    name = CUSTOM if own.guide_mm else own.waveguide or _standard_name(frequency_ghz, low, high)
    if name != CUSTOM:
        guide = WAVEGUIDES[name].inside_mm
    else:
        broad_mm = float(f"{0.75 * wavelength_mm(frequency_ghz):.3g}")
        guide = own.guide_mm or (broad_mm, broad_mm / 2)

    cutoff = cutoff_ghz(guide)
    if cutoff >= frequency_ghz:
        typed = f'waveguide = "{name}"' if own.waveguide else f"guide_mm = [{guide[0]:g}, {guide[1]:g}]"
        raise InputError(
            f"{origin_of(design)}: feed.horn.{typed} is cut off below {cutoff:.4g} GHz, and frequency_ghz = "
            f"{frequency_ghz:g}. Choose a larger guide, or leave the key out."
        )
    second_mode = min(2 * cutoff, LIGHT_MM_GHZ / (2 * guide[1]))
    if cutoff < low and high < second_mode:
        return name, guide, ()
    warning = (
        f"The horn's {name} guide carries one mode only from {cutoff:.4g} to {second_mode:.4g} GHz, which does not "
        "hold the whole band. Outside that range the horn in CST is not the feed that was analysed."
    )
    return name, guide, (warning,)


def _standard_name(frequency_ghz: float, low_ghz: float, high_ghz: float) -> str:
    """A common guide that covers the band; or else the one with the most room, or the least shortfall, at its ends."""

    def merit(name: str) -> tuple[bool, float]:
        guide = WAVEGUIDES[name]
        room = min(math.log(low_ghz / guide.band_ghz[0]), math.log(guide.band_ghz[1] / high_ghz))
        return guide.common and room >= 0, room

    usable = [name for name, guide in WAVEGUIDES.items() if guide.band_ghz[0] <= frequency_ghz <= guide.band_ghz[1]]
    return max(usable, key=merit, default=CUSTOM)
