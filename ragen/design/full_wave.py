"""The `[full_wave]` section."""

from pydantic import Field

from ragen.common.section import Section


class FullWaveSection(Section):
    horn: bool = Field(
        True,
        description="Solve the horn as metal. false: the feed's pattern lights the board, and nothing is in the way.",
    )
    tune: bool = Field(False, description="Tune the sizes against this model before anything is written.")
