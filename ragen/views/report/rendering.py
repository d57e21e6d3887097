"""What the report and a notebook share: pictures within the page, and the verdict."""

import base64

from ragen.results.antenna import Antenna


def png_address(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode("ascii")


def verdict(antenna: Antenna) -> str:
    """What follows "Passes" or "Fails"."""
    broken, missed = len(antenna.violations), sum(not one.passed for one in antenna.verdicts)
    rules = _tally(broken, len(antenna.rules), "design rule", "kept", "broken")
    if not antenna.verdicts:
        return f"{rules.capitalize()}. The design states no requirements."
    return f"{rules}, and {_tally(missed, len(antenna.verdicts), 'requirement', 'met', 'missed')}.".capitalize()


def _tally(bad: int, count: int, noun: str, good_word: str, bad_word: str) -> str:
    if count == 1:
        return f"the {noun} is {bad_word if bad else good_word}"
    if 0 < bad < count:
        return f"{bad} of {count} {noun}s {'is' if bad == 1 else 'are'} {bad_word}"
    return f"{'both' if count == 2 else f'all {count}'} {noun}s are {bad_word if bad else good_word}"
