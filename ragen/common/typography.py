"""Numbers as pictures and pages show them."""

import re


def number(value: float, form: str = "g") -> str:
    """With a true minus sign, and no sign on a zero."""
    text = format(value, f"+z{form[1:]}" if form.startswith("+") else f"z{form}")
    return text.replace("-", "−") if text.strip("+0.") else text.lstrip("+")


def true_minus(words: str) -> str:
    return re.sub(r"(?<!\w)-(?=\d)", "−", words)
