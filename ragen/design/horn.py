"""The `[feed.horn]` section, and the standard rectangular waveguides."""

import re
from typing import Annotated, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from ragen.common.section import Section, at_most_one

Length = Annotated[float, Field(ge=0.001, le=100_000)]


class Waveguide(NamedTuple):
    inside_mm: tuple[float, float]  # broad wall, narrow wall
    band_ghz: tuple[float, float]  # as recommended; TE10 alone propagates a little beyond it
    common: bool = False  # has a band's letter, so it is chosen over a neighbour that would also do


WAVEGUIDES = {
    "WR-2300": Waveguide((584.2, 292.1), (0.32, 0.49)),
    "WR-2100": Waveguide((533.4, 266.7), (0.35, 0.53)),
    "WR-1800": Waveguide((457.2, 228.6), (0.41, 0.625)),
    "WR-1500": Waveguide((381.0, 190.5), (0.49, 0.75)),
    "WR-1150": Waveguide((292.1, 146.05), (0.64, 0.96)),
    "WR-975": Waveguide((247.65, 123.825), (0.75, 1.12)),
    "WR-770": Waveguide((195.58, 97.79), (0.96, 1.45)),
    "WR-650": Waveguide((165.1, 82.55), (1.12, 1.7), True),
    "WR-510": Waveguide((129.54, 64.77), (1.45, 2.2)),
    "WR-430": Waveguide((109.22, 54.61), (1.7, 2.6), True),
    "WR-340": Waveguide((86.36, 43.18), (2.2, 3.3)),
    "WR-284": Waveguide((72.136, 34.036), (2.6, 3.95), True),
    "WR-229": Waveguide((58.166, 29.083), (3.3, 4.9)),
    "WR-187": Waveguide((47.549, 22.149), (3.95, 5.85), True),
    "WR-159": Waveguide((40.386, 20.193), (4.9, 7.05)),
    "WR-137": Waveguide((34.849, 15.799), (5.85, 8.2), True),
    "WR-112": Waveguide((28.499, 12.624), (7.05, 10.0)),
    "WR-90": Waveguide((22.86, 10.16), (8.2, 12.4), True),
    "WR-75": Waveguide((19.05, 9.525), (10.0, 15.0)),
    "WR-62": Waveguide((15.799, 7.899), (12.4, 18.0), True),
    "WR-51": Waveguide((12.954, 6.477), (15.0, 22.0)),
    "WR-42": Waveguide((10.668, 4.318), (18.0, 26.5), True),
    "WR-34": Waveguide((8.636, 4.318), (22.0, 33.0)),
    "WR-28": Waveguide((7.112, 3.556), (26.5, 40.0), True),
    "WR-22": Waveguide((5.69, 2.845), (33.0, 50.0), True),
    "WR-19": Waveguide((4.775, 2.388), (40.0, 60.0)),
    "WR-15": Waveguide((3.759, 1.88), (50.0, 75.0), True),
    "WR-12": Waveguide((3.099, 1.549), (60.0, 90.0), True),
    "WR-10": Waveguide((2.54, 1.27), (75.0, 110.0), True),
    "WR-8": Waveguide((2.032, 1.016), (90.0, 140.0)),
    "WR-6.5": Waveguide((1.651, 0.8255), (110.0, 170.0), True),
    "WR-5.1": Waveguide((1.295, 0.6475), (140.0, 220.0), True),
    "WR-4.3": Waveguide((1.092, 0.546), (170.0, 260.0)),
    "WR-3.4": Waveguide((0.864, 0.432), (220.0, 330.0), True),
    "WR-2.8": Waveguide((0.71, 0.355), (260.0, 400.0)),
    "WR-2.2": Waveguide((0.57, 0.285), (330.0, 500.0), True),
    "WR-1.9": Waveguide((0.47, 0.235), (400.0, 600.0)),
    "WR-1.5": Waveguide((0.38, 0.19), (500.0, 750.0), True),
    "WR-1.2": Waveguide((0.31, 0.155), (600.0, 900.0)),
    "WR-1.0": Waveguide((0.25, 0.125), (750.0, 1100.0), True),
}
OLDER_NAMES = {"WR-7": "WR-6.5", "WR-6": "WR-6.5", "WR-5": "WR-5.1", "WR-4": "WR-4.3", "WR-3": "WR-3.4"}


class HornSection(Section):
    """Your own horn. Whatever is left out is designed to match the feed's pattern."""

    waveguide: str | None = Field(None, description='A standard guide, such as "WR-90".')
    guide_mm: tuple[Length, Length] | None = Field(
        None, description="Inside of the guide, [broad wall, narrow wall], in place of waveguide."
    )
    aperture_mm: tuple[Length, Length] | None = Field(None, description="Inside of the mouth, [H-plane, E-plane].")
    flare_length_mm: Length | None = Field(None, description="From the end of the guide to the mouth, along the axis.")
    guide_length_mm: Length | None = Field(
        None, description="Straight guide behind the flare; a wavelength if left out."
    )
    wall_mm: Length | None = Field(None, description="Thickness of the walls; 1/18 of the broad wall if left out.")
    phase_centre_mm: float | None = Field(
        None, ge=-100_000, le=100_000, description="Depth of the phase centre behind the mouth."
    )
    own_pattern: bool = Field(
        False, description="Array theory lights the board with this horn's pattern at each frequency, in place of q."
    )

    @field_validator("waveguide")
    @classmethod
    def _known_waveguide(cls, typed: str | None) -> str | None:
        if typed is None:
            return None
        name = "WR-" + re.sub(r"^\s*WR[\s_-]*0*", "", typed.upper()).strip()
        name = OLDER_NAMES.get(name, name)
        if name not in WAVEGUIDES:
            raise ValueError(f"is not a standard waveguide. Choose from {', '.join(WAVEGUIDES)}; or give guide_mm.")
        return name

    @model_validator(mode="after")
    def _one_guide_broad_wall_first(self) -> Self:
        at_most_one(self, "feed.horn", "waveguide", "guide_mm")
        if self.guide_mm is not None and self.guide_mm[0] <= self.guide_mm[1]:
            raise ValueError(
                f"feed.horn.guide_mm = [{self.guide_mm[0]:g}, {self.guide_mm[1]:g}] must give the broad wall first, "
                "and it must be the wider. feed.polarization turns the horn."
            )
        return self
