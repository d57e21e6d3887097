"""The `[full_wave]` section."""

from pydantic import Field

from ragen.common.section import Section


class FullWaveSection(Section):
    horn: bool = Field(
        True,
        description="false lights the board with the feed's pattern, with nothing in the way.",
    )
    tune: bool = Field(False, description="Tune the sizes against this model before anything is written.")
