"""The feed, the cell and then the size. Each candidate is judged by the same pipeline as a build."""

from dataclasses import dataclass

import numpy as np

from ragen.common.progress import Progress, silent
from ragen.common.units import rounded
from ragen.design import Design
from ragen.pipeline import make_antenna
from ragen.proposal.feed import FeedPlace, place_feed
from ragen.proposal.request import Request
from ragen.proposal.search import RULES_MM, Search
from ragen.results.antenna import Antenna
from ragen.results.remedies import ENOUGH_SPAN_DEG

NEAR_DB = 0.25  # to the asked gain: no other size is tried
FAR_DB = 0.5  # the user is warned
MOST_SIZES = 5  # they share the cell's table, and so are quick


@dataclass(frozen=True)
class Proposal:
    request: Request
    place: FeedPlace
    antenna: Antenna

    @property
    def design(self) -> Design:
        return self.antenna.design

    @property
    def gain_dbi(self) -> float:
        return float(self.antenna.main.check.centre.gains_dbi[0])

    @property
    def lowest_gain_dbi(self) -> float:
        return float(min(at.gains_dbi[0] for at in self.antenna.main.check.band))

    @property
    def needs_fine_process(self) -> bool:
        return self.design.fabrication.min_gap_mm < RULES_MM[0]

    @property
    def span_deg(self) -> float:
        return self.antenna.main.curve.span_deg

    @property
    def excess_db(self) -> float:
        return 0.0 if self.request.gain_dbi is None else self.gain_dbi - self.request.gain_dbi

    @property
    def warnings(self) -> list[str]:
        """All that a build would say against it, and where it misses what was asked."""
        found = [*self.antenna.failures, *self.antenna.warnings]
        if abs(self.excess_db) > FAR_DB:
            found.append(f"The nearest gain to {self.request.gain_dbi:g} dBi that was found is {self.gain_dbi:.1f}.")
        if self.span_deg < ENOUGH_SPAN_DEG:
            found.append(f"The element spans only {self.span_deg:.0f}° of phase.")
        return found


def propose(request: Request, progress: Progress = silent) -> Proposal:
    place = place_feed(request)
    best = Search(request, place.steepest_deg, progress).best_cell()
    return _sized(request, place, best.design, progress)


def _sized(request: Request, place: FeedPlace, cell: Design, progress: Progress) -> Proposal:
    """Gain goes as the area, but in steps on a small board, where a few cells come or go at once."""
    diameter_mm, found = request.first_diameter_mm, dict[float, Proposal]()
    while len(found) < MOST_SIZES and diameter_mm not in found:
        design = cell.replace(aperture={"diameter_mm": diameter_mm}, **place.sections(diameter_mm))
        found[diameter_mm] = last = Proposal(request, place, make_antenna(design, False, None, progress))
        if abs(last.excess_db) < NEAR_DB:
            break
        small = [size for size, each in found.items() if each.excess_db < 0]
        large = [size for size, each in found.items() if each.excess_db > 0]
        if small and large:
            ends_mm = max(small), min(large)
            diameter_mm = rounded(float(np.interp(0, [found[end].excess_db for end in ends_mm], ends_mm)))
        else:
            diameter_mm = rounded(diameter_mm * 10 ** (-last.excess_db / 20))
    return min(found.values(), key=lambda each: (len(each.warnings), abs(each.excess_db)))
