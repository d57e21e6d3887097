"""A proposal as a commented design file, and as a few lines for the terminal."""

import textwrap
from collections.abc import Iterator

import jinja2
import tomlkit

from ragen.common.templating import TEMPLATES
from ragen.layout.board import size_mm
from ragen.proposal.propose import Proposal
from ragen.proposal.search import RULES_MM
from ragen.proposal.stacks import PANEL_MM

COMMENT_COLUMN = 32


def rows(proposal: Proposal) -> list[tuple[str, str]]:
    design, outcome, offset_deg = proposal.design, proposal.antenna.main, proposal.place.offset_deg
    assert outcome.horn is not None
    gain = f"{proposal.gain_dbi:.2f} dBi by array theory, " + (
        f"at θ = {offset_deg:g}°" if offset_deg else "on the axis"
    )
    if design.band_ghz:
        gain += f"; at least {proposal.lowest_gain_dbi:.2f} over the band"
    cells, (smallest_mm, largest_mm) = len(proposal.antenna.layout.cells), design.size_range_mm
    side = f"{offset_deg:g}° off the axis" if offset_deg else "on the axis"
    horn = f"a {design.feed.gain_dbi:g} dBi horn on {outcome.horn.waveguide}"
    return [
        ("Gain", gain),
        ("Aperture", f"{design.aperture.diameter_mm:g} mm, {cells:,} cells of {design.aperture.period_mm:g} mm"),
        ("Stack", " over ".join(f"{layer.thickness_mm:g} mm of {layer.label}" for layer in design.layers)),
        ("Element", f"{design.element.kind}, {smallest_mm:g} to {largest_mm:g} mm, spans {proposal.span_deg:.0f}°"),
        ("Feed", f"{horn}, {side}, F/D = {proposal.place.f_over_d:g}"),
    ]


def notes(proposal: Proposal) -> Iterator[str]:
    """What was decided for the user, and what the board house must be able to do."""
    request, design = proposal.request, proposal.design
    if request.gain_dbi is None and request.diameter_mm is None:
        diameter_mm = request.first_diameter_mm
        yield (
            f"No size was given, so the aperture is {diameter_mm:g} mm, or {diameter_mm / request.wavelength_mm:.0f} "
            "wavelengths. --gain or --diameter chooses another."
        )
    if proposal.needs_fine_process:
        rule_mm = design.fabrication.min_gap_mm
        yield (
            f"No {design.element.kind} element was found for the usual tracks and gaps of {RULES_MM[0]:g} mm, so "
            f"fabrication.min_track_mm and min_gap_mm are relaxed to {rule_mm:g}. Ask your board house whether it can "
            "etch that."
        )
    if (board_mm := max(size_mm(proposal.antenna.layout.board))) > min(PANEL_MM):
        yield (
            f"The board is {board_mm:.0f} mm across, and a usual panel of laminate {PANEL_MM[0]} × {PANEL_MM[1]} mm. "
            "fabrication.panel_mm splits it into tiles."
        )
    if (cst := proposal.antenna.main.cst)["warnings"]:
        yield (
            f"A CST model of so large an antenna needs about {cst['memory_gb']:g} GB, and a build that writes one will "
            "warn of that. --full-wave needs far less, and --only leaves the model out."
        )


def design_text(proposal: Proposal) -> str:
    design = proposal.design
    text = (TEMPLATES / "proposal.toml").read_text(encoding="utf-8")
    return jinja2.Template(text, undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True).render(
        proposal=proposal,
        design=design,
        horn=proposal.antenna.main.horn,
        element=design.element.model_dump(exclude_unset=True, exclude={"kind", "size_range_mm"}),
        meanings={name: field.description for name, field in type(design.element).model_fields.items()},
        remarks=[line for each in (*notes(proposal), *proposal.warnings) for line in textwrap.wrap(each, 110)],
        panel_mm=PANEL_MM,
        key=_line,
    )


def _line(name: str, value: object, comment: str = "") -> str:
    line = tomlkit.dumps({name: _plain(value)}).strip()
    return f"{line:<{COMMENT_COLUMN}} # {comment}" if comment else line


def _plain(value: object) -> object:
    """Whole numbers lose their point."""
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
