"""A `[[channel]]` section: a feed, a polarization or a band with a goal of its own."""

from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from ragen.common.section import Section, beside_design

Frequency = Annotated[float, Field(ge=0.1, le=3000)]
Keys = dict[str, Any]

_FILE = ("file", "file_frequencies_ghz", "file_column", "file_scale", "file_phase_unit")
# A channel's way of saying one of these things replaces the design's, which may be another.
_RIVALS = (
    (("f_over_d",), ("position_mm",)),
    (("q",), ("q_e", "q_h"), ("gain_dbi",), _FILE),
)


class ChannelSection(Section):
    name: str = Field(min_length=1, max_length=60, description="For the figures and the report.")
    frequency_ghz: Frequency | None = Field(None, description="Left out, the design's.")
    band_ghz: tuple[Frequency, Frequency] | None = Field(
        None, description="Left out, the design's if that holds the channel's frequency."
    )
    band_points: int | None = Field(None, ge=3, le=201, description="Left out, the design's.")
    feed: Keys = Field({}, description="Keys of [feed] that differ.")
    beam: Keys = Field({}, description="Keys of [beam] that differ.")
    requirements: Keys = Field({}, description="Keys of [requirements] that differ.")

    @field_validator("feed", "beam")
    @classmethod
    def _file_beside_the_design(cls, keys: Keys, info: ValidationInfo) -> Keys:
        return keys | {"file": beside_design(keys["file"], info)} if isinstance(keys.get("file"), str) else keys


def channel_keys(shared: Keys, channel: ChannelSection) -> Keys:
    """The keys of a design that has this channel alone."""
    keys = shared | channel.model_dump(include={"frequency_ghz", "band_ghz", "band_points"}, exclude_none=True)
    if (band := keys.get("band_ghz")) and not channel.band_ghz and not band[0] <= keys["frequency_ghz"] <= band[1]:
        del keys["band_ghz"]
    if "band_ghz" not in keys and channel.band_points is None:
        keys.pop("band_points", None)
    feed, beam = shared.get("feed", {}), shared.get("beam", {})
    for ways in _RIVALS:
        if own := next((way for way in ways if channel.feed.keys() & way), None):
            feed = {key: value for key, value in feed.items() if key in own or not any(key in way for way in ways)}
    if channel.feed.get("kind", kind := feed.get("kind", "horn")) != kind:
        feed = {key: value for key, value in feed.items() if key == "polarization"}
    if channel.beam.get("method", method := beam.get("method", "pencil")) != method:
        is_aimed = not channel.beam.keys() & {"coverage_uv", "coverage_deg", "points_mm", "file"}
        beam = {key: beam[key] for key in beam.keys() & {"polarization", *["directions_deg"] * is_aimed}}
    requirements = shared.get("requirements", {}) | channel.requirements
    return keys | {"feed": feed | channel.feed, "beam": beam | channel.beam, "requirements": requirements}
