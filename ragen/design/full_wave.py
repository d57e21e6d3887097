"""The `[full_wave]` section."""

from pydantic import Field

from ragen.common.section import Section


class FullWaveSection(Section):
    horn: bool = Field(
        True, description="false: the feed's pattern lights the board. So far true solves the same, with a warning."
    )
    tune: bool = Field(False, description="Tune the sizes against this model before anything is written.")
