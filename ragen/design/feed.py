"""The `[feed]` section: where the feed stands, where it looks, and its pattern."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ragen.common.section import DataPath, Section, at_most_one
from ragen.design.horn import HornSection
from ragen.design.polarization import PolarizationName

Coordinate = Annotated[float, Field(ge=-1e7, le=1e7)]
Exponent = Annotated[float, Field(ge=0, le=500)]

USUAL_F_OVER_D = 0.65
USUAL_Q = 5.0


class Feed(Section):
    kind: Literal["horn", "plane-wave"] = Field("horn", description="A feed at a point, or a wave from far away.")
    direction_deg: tuple[Annotated[float, Field(ge=-80, le=80)], Annotated[float, Field(ge=-360, le=360)]] | None = (
        Field(None, description="Where a plane wave comes from, [theta, phi]; from the axis if left out.")
    )
    f_over_d: float | None = Field(
        None, ge=0.1, le=20, description="Height on the axis, over the aperture's largest extent; 0.65 if left out."
    )
    position_mm: tuple[Coordinate, Coordinate, Coordinate] | None = Field(
        None, description="The phase centre, [x, y, z], in place of f_over_d."
    )
    aim_mm: tuple[Coordinate, Coordinate] = Field((0.0, 0.0), description="The point on the board that it looks at.")
    polarization: PolarizationName = Field(
        "y", description="The electric field, or the IEEE hand, of the feed's own wave."
    )
    q: Exponent | None = Field(None, description="The field goes as cos^q θ, so the power as cos^2q θ; 5 if left out.")
    q_e: Exponent | None = Field(None, description="q in the E-plane, with q_h in place of q.")
    q_h: Exponent | None = Field(None, description="q in the H-plane.")
    gain_dbi: float | None = Field(None, ge=3.02, le=33, description="The feed's gain, in place of q.")
    file: DataPath | None = Field(None, description="A simulated or measured pattern, in place of q.")
    file_frequencies_ghz: tuple[Annotated[float, Field(ge=0.01, le=10_000)], ...] | None = Field(
        None, min_length=1, description="The frequency of each pattern in the file, in order."
    )
    file_column: str | None = Field(None, description="The pattern's column.")
    file_scale: Literal["dB", "power", "field"] | None = Field(None, description="Of a column with no unit.")
    file_phase_unit: Literal["deg", "rad"] | None = Field(None, description="Of the file's phases.")
    horn: HornSection = Field(
        default_factory=HornSection, description="Your own horn, for the full wave and the solvers' models."
    )

    @model_validator(mode="after")
    def _one_place_and_one_pattern(self) -> Self:
        at_most_one(self, "feed", "f_over_d", "position_mm")
        at_most_one(self, "feed", "q", "q_e", "gain_dbi", "file")
        for key in ("file_frequencies_ghz", "file_column", "file_scale", "file_phase_unit"):
            if self.file is None and getattr(self, key) is not None:
                raise ValueError(f"feed.{key} describes feed.file, which is missing. Add the file, or take it out.")
        if self.horn.own_pattern and self.horn.aperture_mm is None:
            raise ValueError("feed.horn.own_pattern needs your own horn. Give feed.horn.aperture_mm.")
        if self.horn.own_pattern and (keys := [key for key in ("q", "q_e", "gain_dbi", "file") if getattr(self, key)]):
            raise ValueError(f"feed.{keys[0]} and feed.horn.own_pattern both give the pattern. Keep one of them.")
        if (self.q_e is None) != (self.q_h is None):
            raise ValueError("feed.q_e and feed.q_h go together. Give both, or q alone.")
        if self.position_mm is not None and self.position_mm[2] <= 0:
            raise ValueError(
                f"feed.position_mm has z = {self.position_mm[2]:g}, which is not above the board. "
                "The copper lies at z = 0, and the feed at a positive z."
            )
        return self

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        if self.kind == "horn" and self.direction_deg is not None:
            raise ValueError('feed.direction_deg is that of a plane wave. Add kind = "plane-wave", or use position_mm.')
        idle = self.model_dump(exclude_defaults=True).keys() - {"kind", "direction_deg", "polarization"}
        if self.is_plane_wave and idle:
            raise ValueError(f'feed.{min(idle)} has no effect with kind = "plane-wave". Remove it.')
        return self

    @property
    def is_plane_wave(self) -> bool:
        return self.kind == "plane-wave"

    @property
    def exponents(self) -> tuple[float, float]:
        """q in the E-plane and the H-plane, for a feed that has no file."""
        if self.q_e is not None and self.q_h is not None:
            return self.q_e, self.q_h
        if self.gain_dbi is not None:
            q = (10 ** (self.gain_dbi / 10) / 2 - 1) / 2  # a cos^q field has a gain of 2(2q + 1)
        else:
            q = USUAL_Q if self.q is None else self.q
        return q, q


def feed_words(feed: Feed, position_mm: tuple[float, float, float]) -> str:
    if feed.is_plane_wave:
        theta, phi = feed.direction_deg or (0, 0)
        return f"a plane wave from θ = {theta:g}°" + f", φ = {phi:g}°" * bool(theta)
    pattern = feed.file.name if feed.file else "q = " + " and ".join(dict.fromkeys(f"{q:.3g}" for q in feed.exponents))
    pattern = "its horn's own pattern" if feed.horn.own_pattern else pattern
    return f"{pattern}, at ({', '.join(f'{value:g}' for value in position_mm)}) mm"
