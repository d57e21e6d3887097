"""A level as it is shown: a gain, or under a plane wave the RCS that it stands for."""

from dataclasses import dataclass, replace
from typing import Self

from ragen.results.check import Check
from ragen.views.plots.chart import Chart


@dataclass(frozen=True)
class Level:
    name: str = "Gain"
    unit: str = "dBi"
    offset_db: float = 0.0

    @classmethod
    def of(cls, check: Check) -> Self:
        return cls() if check.rcs_over_gain_db is None else cls("RCS", "dBsm", check.rcs_over_gain_db)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"

    def shown(self, chart: Chart) -> Chart:
        """From a chart of gain in dBi, up or across."""
        if self == Level():
            return chart
        x_db, y_db = (self.offset_db * label.endswith("(dBi)") for label in (chart.x_label, chart.y_label))
        title, x_label, y_label = (
            words.replace("Gain", self.name).replace("dBi", self.unit)
            for words in (chart.title, chart.x_label, chart.y_label)
        )
        lines = tuple(replace(line, x=line.x + x_db, y=line.y + y_db) for line in chart.lines)
        y_range = chart.y_range and (chart.y_range[0] + y_db, chart.y_range[1] + y_db)
        return replace(chart, title=title, x_label=x_label, y_label=y_label, lines=lines, y_range=y_range)
