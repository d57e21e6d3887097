"""What a designer should be told about the pattern, in plain words."""

from collections.abc import Iterator

import numpy as np

from ragen.common.units import decibels, longest_period_mm, wavelength_mm
from ragen.design import Design
from ragen.design.aperture import typed_period
from ragen.design.polarization import natural
from ragen.radiation.directions import separation_deg, to_angles_deg
from ragen.radiation.far_field import power
from ragen.results.check import Check
from ragen.results.trust import WIDEST_BEAM_DEG
from ragen.results.words import levels_words

HIGH_CROSS_POLAR_DB = -18.0


def pattern_warnings(design: Design, check: Check) -> Iterator[str]:
    yield from check.goal.misses(check.band)
    if check.goal.has_peaks:
        yield from _about_beams(check)
    if design.full_wave is None:
        yield from _about_wide_beams(check)
    yield from _about_polarization(design, check)
    yield from _about_grating_lobes(design, check)
    yield from _about_limits(design, check)
    if design.band_ghz is not None and len(check.band) == 1:
        yield "The cell's table has one frequency, so bandwidth, squint and gain over the band are unknown."
    band, frequencies = check.bandwidth, check.light.frequencies_ghz
    if band is not None and np.sum((band.low_ghz <= frequencies) & (frequencies <= band.high_ghz)) < 2:
        yield (
            "The 1 dB band is narrower than the steps between the analysed frequencies, so its width is rough. "
            "Narrow band_ghz, or raise band_points."
        )


def _about_beams(check: Check) -> Iterator[str]:
    centre = check.centre
    if check.ring is not None:
        levels = levels_words(check.rcs_over_gain_db, check.ring.lowest_dbi, check.ring.highest_dbi)
        yield (
            f"The beams are one cut through a ring: the main lobe runs all the way round the null, at {levels}."
            f"{check.goal.ring_remedy}"
        )
    widths_deg = [width for pair in check.beamwidths_deg for width in pair if width]
    if check.pointing_errors_deg[check.light.centre] > 0.1 * min(widths_deg, default=90):
        yield check.goal.pointing_warning(centre)
    apart_deg = separation_deg(centre.beams_uv[:, None], centre.beams_uv)[np.triu_indices(len(centre.beams_uv), 1)]
    if (apart_deg < 0.5 * min(widths_deg, default=0)).any():
        yield "Two of the beams have merged into one. Part their directions, or enlarge the aperture."
    if centre.sidelobe_db is not None and centre.sidelobe_uv is not None and centre.sidelobe_db > -6:
        theta, phi = to_angles_deg(centre.sidelobe_uv)
        yield (
            f"A lobe that was not asked for, at θ = {theta:.1f}°, φ = {round(phi) % 360}°, stands at "
            f"{centre.sidelobe_db:z.1f} dB against the strongest beam."
        )


def _about_wide_beams(check: Check) -> Iterator[str]:
    if (theta := max(to_angles_deg(uv)[0] for uv in check.centre.beams_uv)) > WIDEST_BEAM_DEG + 0.5:
        yield (
            f"A beam lies {theta:.0f}° from the axis. Beyond {WIDEST_BEAM_DEG:g}°, array theory overstates the gain: "
            "by about 1.5 dB at 60°, and by more further out. --full-wave finds it."
        )


def _about_polarization(design: Design, check: Check) -> Iterator[str]:
    at, feed = check.centre, design.feed
    if at.cross_polar_db > HIGH_CROSS_POLAR_DB:
        wave = power(check.light.wave)
        if decibels(wave[1].sum() / wave[0].sum()) > at.cross_polar_db - 6:
            unequal = "feed.q_e and feed.q_h differ, " * (feed.q_e != feed.q_h)
            cause = (
                f"The feed's own wave has it, as where {unequal}{'or ' * bool(unequal)}the feed is far off the axis."
            )
        elif design.element.vary != "size":
            cause = (
                "The bare board reflects in the other hand, and so does a rotated element where its two axes are not "
                "in antiphase."
            )
        elif check.light.source.polarization.name != natural(feed.polarization, design.element):
            cause = "The bare board does not convert the feed's polarization, and some cells may not either."
        elif design.full_wave is not None:
            cause = "Unlike neighbours add to what the cells make, and so does any metal round them."
        elif feed.polarization not in ("x", "y"):
            cause = "The cells treat x and y differently, as any do at an oblique incidence."
        else:
            cause = "The cells turn the field, as an element does that is not its own mirror image in x and in y."
        yield (
            f"The cross-polar field reaches {at.cross_polar_db:z.1f} dB against the strongest beam, and only the "
            f"co-polar gain counts. {cause}"
        )


def _about_grating_lobes(design: Design, check: Check) -> Iterator[str]:
    """Those of a scanned beam. The cell's own table warns of those that the feed's wave excites."""
    at, lattice = check.band[-1], check.light.cells.lattice
    steps_uv = lattice.grating_steps(wavelength_mm(at.frequency_ghz))
    images_uv = (at.beams_uv[:, None] + steps_uv).reshape(-1, 2)
    if len(visible := images_uv[np.hypot(*images_uv.T) < 1]):
        gains_dbi = decibels(check.far_field(len(check.band) - 1).gain(visible))
        theta, phi = to_angles_deg(visible[gains_dbi.argmax()])
        # Of the longest step, with the lattice's shape kept.
        spacing = np.hypot(*steps_uv.T).min() * max(lattice.steps_mm) / wavelength_mm(at.frequency_ghz)
        safe_mm = longest_period_mm(at.frequency_ghz, (1 + np.hypot(*at.beams_uv.T).max()) / spacing)
        level = levels_words(check.rcs_over_gain_db, gains_dbi.max())
        yield (
            f"A beam has a grating lobe of {level} at θ = {theta:.0f}°, φ = {round(phi) % 360}°, at "
            f"{at.frequency_ghz:g} GHz. Keep aperture.period_mm = {typed_period(design.aperture)} under {safe_mm:g}."
        )


def _about_limits(design: Design, check: Check) -> Iterator[str]:
    """The optimizer strives for its limits, and may not be able to keep them."""
    beam = design.beam
    untuned = design.full_wave is not None and not design.full_wave.tune
    remedy = "--tune can mend that." if untuned else "Ease it, narrow band_ghz, or enlarge the aperture."
    lobes = [(at.sidelobe_db, at.frequency_ghz) for at in check.band if at.sidelobe_db is not None]
    if beam.sidelobe_db is not None and lobes:
        level_db, frequency_ghz = max(lobes)
        if level_db > beam.sidelobe_db:
            yield (
                f"Side lobes reach {level_db:.1f} dB at {frequency_ghz:g} GHz, above "
                f"beam.sidelobe_db = {beam.sidelobe_db:g}. {remedy}"
            )
    if beam.nulls_deg:
        at = max(check.band, key=lambda at: at.asked_nulls_db.max())
        if at.asked_nulls_db.max() > beam.null_depth_db:
            yield (
                f"A null reaches only {at.asked_nulls_db.max():.1f} dB at {at.frequency_ghz:g} GHz, short of "
                f"beam.null_depth_db = {beam.null_depth_db:g}. {remedy}"
            )
