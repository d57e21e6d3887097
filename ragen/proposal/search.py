"""The search for the cell: the coarsest process that serves, and on it the gentlest phase curve."""

import itertools
import math
from dataclasses import dataclass, field

from ragen.common.errors import InputError
from ragen.common.progress import Progress
from ragen.design.fabrication import Fabrication
from ragen.proposal.cells import cell_design, proportions
from ragen.proposal.recipes import RECIPES, USUAL_KINDS
from ragen.proposal.request import Request
from ragen.proposal.stacks import laminates, layers_near
from ragen.proposal.trial import Trial, tried
from ragen.results.remedies import ENOUGH_SPAN_DEG

STEP = "Searching for the element"
RULES_MM = Fabrication().min_track_mm, 0.1, 0.075, 0.05  # tracks and gaps, from any board house's to the best ones'
MOST_TRIALS = 6  # of one kind on one process; each takes most of a second
PATIENCE = 4  # trials, after which a kind that is still far short of the span is given up
FAR_SHORT_DEG = 310.0
MOST_BAND_LOSS_DB = 1.0


@dataclass
class Search:
    request: Request
    steepest_deg: float  # the feed's incidence on the farthest cell
    progress: Progress
    trials: list[Trial] = field(default_factory=list)

    def best_cell(self) -> Trial:
        """A finer process is tried only while nothing spans enough, or the second choice of kind misses the band."""
        kinds = (self.request.kind,) if self.request.kind else USUAL_KINDS
        served: dict[str, Trial] = {}
        for rule_mm, kind in itertools.product(RULES_MM, kinds):
            if kind not in served and (good := [each for each in self._climb(kind, rule_mm) if each.spans_enough]):
                served[kind] = min(good, key=lambda trial: trial.cost)
                if kind == kinds[0] or served[kind].band_loss_db < MOST_BAND_LOSS_DB:
                    break
        if not served:
            raise InputError(self._refusal(" or ".join(kinds)))
        return min(served.values(), key=lambda trial: trial.band_loss_db)

    def _climb(self, kind: str, rule_mm: float) -> list[Trial]:
        """Over depth, proportions and laminate. The next to try is always the nearest to the best so far."""
        request, wavelength = self.request, self.request.wavelength_mm
        depths, shapes = RECIPES[kind].depths, proportions(request, kind, rule_mm)
        names = laminates(request.frequency_ghz)
        left = list(itertools.product(range(len(depths)), range(len(shapes)), range(len(names))))
        best, seen = (1, min(1, len(shapes) - 1), 0), []
        found: dict[tuple[int, int, int], Trial] = {}
        while left and len(found) < MOST_TRIALS:
            left.remove(place := min(left, key=lambda place: math.dist(place, best)))
            depth, shape, name = place
            parts = shapes[shape], layers_near(names[name], depths[depth] * wavelength, wavelength)
            if parts in seen or (design := cell_design(request, self.steepest_deg, kind, *parts, rule_mm)) is None:
                continue
            seen.append(parts)
            self.progress(STEP, len(found), MOST_TRIALS)
            found[place] = tried(design, self.steepest_deg)
            best = min(found, key=lambda place: found[place].cost)
            if len(found) >= PATIENCE and found[best].span_deg < FAR_SHORT_DEG:
                break
        self.trials += found.values()
        return list(found.values())

    def _refusal(self, kinds: str) -> str:
        at, finest = f"at {self.request.frequency_ghz:g} GHz", f"{RULES_MM[-1]:g} mm"
        other = "leave --element out" if self.request.kind else "narrow --band"
        if not self.trials:
            return (
                f"A {kinds} element cannot be etched {at}: it needs fabrication.min_track_mm and min_gap_mm below "
                f"{finest}, which takes a thin-film process. Write such a design yourself, or {other}."
            )
        return (
            f"No {kinds} element was found that spans {ENOUGH_SPAN_DEG:g}° {at}, on catalogue laminates and with "
            f"fabrication.min_track_mm and min_gap_mm down to {finest}. The best spans "
            f"{max(trial.span_deg for trial in self.trials):.0f}°. Write such a design yourself, or {other}."
        )
