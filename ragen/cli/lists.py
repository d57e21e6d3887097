"""Lists of numbers in options."""

import math

from ragen.common.errors import InputError


def number_list(option: str, text: str) -> list[float]:
    """From 3,3.5,4 or first:last:step, in the order given and each once."""
    values: list[float] = []
    for part in text.replace(";", ",").split(","):
        try:
            numbers = [float(word) for word in part.replace("−", "-").split(":")]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 3) or not all(abs(number) < 1e9 for number in numbers):
            raise InputError(f"{option} {text}: {part.strip()!r} is not a number. Write 3,3.5,4 or first:last:step.")
        first, last, step = numbers if len(numbers) == 3 else (numbers[0], numbers[0], 1.0)
        if step <= 0 or last < first or (last - first) / step > 100_000:
            raise InputError(f"{option} {part}: first:last:step must rise, in at most 100,000 steps.")
        values += [round(first + index * step, 10) for index in range(math.floor((last - first) / step + 1e-6) + 1)]
    return list(dict.fromkeys(values))
