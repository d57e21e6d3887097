"""Touchstone 1 and 2 files, with the model's parameters and port names that CST and HFSS put in comments."""

import math
import re
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Integers, Reals
from ragen.readers.rows import CUT_SHORT, quote, read_number
from ragen.readers.sweeps.curves import Curve, Variable, fixed_variables, trace_of
from ragen.readers.sweeps.impedance import to_wave_impedance
from ragen.readers.titles import FREQUENCY_GHZ, UNITS, Setting, parse_title, read_parameters, read_settings

SUFFIX = re.compile(r"\.(?:s([1-9]\d?)p|ts)", re.IGNORECASE)

_OPTION_LINE = re.compile(r"\s*#(\s*([kmg]?hz|[syzgh]|ma|db|ri|r\s+[\d.e+]+)(?=\s|$))+\s*(!.*)?", re.IGNORECASE)
_CST_PORT = re.compile(r"Touchstone port\s*(\d+)\s*=.*?port\s*(\w+)\s*(?:\(\"(.*?)\"\))?(?:\s*mode\s*(\d+))?", re.I)
_HFSS_PORT = re.compile(r"Port\s*\[(\d+)\]\s*=\s*([\w:]+)", re.IGNORECASE)
_PARTS = {
    "ma": (("mag({})", "magnitude"), ("ang({}) [deg]", "phase")),
    "db": (("mag({}) [dB]", "magnitude"), ("ang({}) [deg]", "phase")),
    "ri": (("re({})", "real"), ("im({})", "imaginary")),
    "converted": (("re({}), at the wave's impedance", "real"), ("im({})", "imaginary")),
}


def is_touchstone(path: Path, lines: list[str]) -> bool:
    content = next((line for line in lines[:5000] if line.strip() and not line.lstrip().startswith("!")), "")
    return bool(
        SUFFIX.fullmatch(path.suffix) or _OPTION_LINE.fullmatch(content[:200]) or "[version]" in content.lower()
    )


def read_touchstone(path: Path, lines: list[str], renormalised: bool | None = None) -> list[Curve]:
    """Two curves for each S-parameter, referred to the impedance of the wave."""
    comments, keywords, options, rows = _sort_lines(lines)
    if not rows:
        raise InputError(f"{path}: line {len(lines)}: the file ends before any S-parameters. Export it again.")
    if kind := next((option for option in options if option in ("y", "z", "g", "h")), None):
        raise InputError(f"{path}: holds {kind.upper()}-parameters. Export S-parameters, without renormalising.")
    numbers, number_lines = _read_numbers(path, rows)
    ports = _count_ports(path, keywords, rows)
    entries = _entry_order(ports, keywords)
    width = 1 + 2 * len(entries)
    # Count numbers, not lines: one record may take several.
    starts = np.arange(0, len(numbers), width)
    astray = starts[1:][number_lines[starts[1:]] == number_lines[starts[1:] - 1]]
    if len(astray) or len(numbers) % width:
        raise InputError(
            f"{path}: line {number_lines[astray[0] if len(astray) else -1]}: each frequency of {ports} ports takes "
            f"{width} numbers, and this one has another count. {CUT_SHORT}"
        )
    records = numbers.reshape(-1, width)
    unit = next((UNITS[option] for option in options if UNITS.get(option) in FREQUENCY_GHZ), "GHz")
    variables = fixed_variables(_parameters(comments)) | {"Frequency": Variable(records[:, 0], unit, "frequency", 1)}
    names = _port_names(comments)
    form = next((option for option in options if option in _PARTS), "ma")
    stated_ohm = _stated_ohm(path, keywords, options, ports)
    if renormalised is None:
        renormalised = _says_renormalised(lines, stated_ohm[0])
    s, modes = _matrices(records, form, entries, ports), [names.get(port + 1, "") for port in range(ports)]
    wave = to_wave_impedance(path, s, stated_ohm, modes, variables, renormalised)
    if wave is not None:
        values = np.column_stack([wave[:, out - 1, into - 1] for out, into in entries])
        records, form = np.column_stack([records[:, 0], values.view(float)]), "converted"
    first_lines = number_lines[starts]
    curves = []
    for index, pair in enumerate(entries):
        name = "S({},{})".format(*(names.get(port, port) for port in pair))
        for column, (pattern, quantity) in enumerate(_PARTS[form], 1 + 2 * index):
            title = parse_title(pattern.format(name))
            values = records[:, column]
            curves.append(Curve(title, column + 1, trace_of(title), quantity, values, variables, path, first_lines))
    return curves


def _sort_lines(lines: list[str]) -> tuple[list[str], dict[str, str], list[str], dict[int, list[str]]]:
    """Comments above the data, keywords, options, and the words of each line of data."""
    comments: list[str] = []
    keywords: dict[str, str] = {}
    options: list[str] = []
    rows: dict[int, list[str]] = {}
    for number, line in enumerate(lines, 1):
        content, _, comment = line.partition("!")
        content = content.strip()
        if not content:
            if comment and not rows:
                comments.append(comment.strip()[:20_000])
        elif content[0] == "#":
            options = options or content[1:].lower().split()
        elif content[0] == "[":
            keyword, _, value = content[1:].lower().partition("]")
            if keyword in ("noise data", "end"):
                break
            keywords[keyword] = value.strip()
        elif "version" not in keywords or "network data" in keywords:
            rows[number] = content.split()
        elif list(keywords)[-1] == "reference":  # its values may run on over further lines
            keywords["reference"] += f" {content}"
    return comments, keywords, options, rows


def _read_numbers(path: Path, rows: dict[int, list[str]]) -> tuple[Reals, Integers]:
    lines = np.repeat(list(rows), [len(words) for words in rows.values()])
    words = [word for row in rows.values() for word in row]
    try:
        numbers = np.array(words, dtype=float)
    except ValueError:
        numbers = np.array([(read_number(word) or (np.nan,))[0] for word in words])
    faulty = np.flatnonzero(~((np.abs(numbers) < 1e18) | np.isneginf(numbers)))
    if faulty.size:
        raise InputError(
            f"{path}: line {lines[faulty[0]]}: {quote(words[faulty[0]])} is not a number. Export it again."
        )
    return numbers, lines


def _count_ports(path: Path, keywords: dict[str, str], rows: dict[int, list[str]]) -> int:
    suffix = SUFFIX.fullmatch(path.suffix)
    stated = keywords.get("number of ports") or (suffix and suffix[1]) or ""
    if re.fullmatch(r"[1-9]\d?", stated):
        return int(stated)
    # A record's first line has the frequency, and so an odd count.
    counts = [len(words) for words in rows.values()]
    end = next((index for index, count in enumerate(counts) if index and count % 2), len(counts))
    return min(max(math.isqrt(sum(counts[:end]) // 2), 1), 99)


def _entry_order(ports: int, keywords: dict[str, str]) -> list[tuple[int, int]]:
    entries = [(out, into) for out in range(1, ports + 1) for into in range(1, ports + 1)]
    if keywords.get("matrix format") == "lower":
        return [(out, into) for out, into in entries if out >= into]
    if keywords.get("matrix format") == "upper":
        return [(out, into) for out, into in entries if out <= into]
    if ports == 2 and keywords.get("two-port data order") != "12_21":
        return [(into, out) for out, into in entries]
    return entries


def _matrices(records: Reals, form: str, entries: list[tuple[int, int]], ports: int) -> Complexes:
    first, second = records[:, 1::2], records[:, 2::2]
    magnitude = 10 ** (first / 20) if form == "db" else first
    values = first + 1j * second if form == "ri" else magnitude * np.exp(1j * np.radians(second))
    out, into = np.array(entries).T - 1
    s = np.zeros((len(records), ports, ports), complex)
    s[:, into, out] = values  # for a file that has one triangle only
    s[:, out, into] = values
    return s


def _stated_ohm(path: Path, keywords: dict[str, str], options: list[str], ports: int) -> Reals:
    """Each port's reference resistance, or 0 where the file states none."""
    words = keywords.get("reference", "").split() or (options[options.index("r") + 1 :][:1] if "r" in options else [])
    numbers = [read_number(word) for word in words or ["0"]]
    if len(numbers) not in (1, ports) or not all(number and abs(number[0]) < 1e9 for number in numbers):
        raise InputError(f"{path}: {quote(' '.join(words))} is not a reference resistance for each port. {CUT_SHORT}")
    return np.broadcast_to([number[0] for number in numbers if number], ports)


def _says_renormalised(lines: list[str], stated_ohm: float) -> bool | None:
    """HFSS says so in a comment, and gives each port's true impedance under each frequency."""
    comments = "\n".join(line.partition("!")[2][:200] for line in lines[:2000]).lower()
    if re.search(r"(not|non|un|without)[ -]?(re)?normali[sz]", comments):
        return False
    if (port := re.search(r"port impedance\s*(\d+\.?\d*(e[-+]?\d+)?)", comments)) and abs(
        float(port[1]) - stated_ohm
    ) > 1:
        return False
    return True if re.search(r"renormali[sz]ed to", comments) else None


def _parameters(comments: list[str]) -> tuple[Setting, ...]:
    """CST's one line of parameters, or HFSS's line for each variable."""
    found: list[Setting] = []
    for comment in comments:
        if re.match(r"Parameters\s*=\s*\{", comment, re.IGNORECASE):
            found += read_parameters(comment)
        elif re.fullmatch(r"(\$?\w+\s*=\s*'?[-+.,\deE]+ ?\w*'?[\s;,]*){1,4}", comment[:200]):
            found += read_settings(comment)
    return tuple(found)


def _port_names(comments: list[str]) -> dict[int, str]:
    names = {}
    for comment in comments:
        if cst := _CST_PORT.match(comment):
            port = cst[3] if cst[3] and re.fullmatch(r"\w+", cst[3]) else cst[2]
            names[int(cst[1])] = f"{port}:{cst[4]}" if cst[4] else port
        elif hfss := _HFSS_PORT.match(comment):
            names[int(hfss[1])] = hfss[2]
    return names if len(set(names.values())) == len(names) else {}
