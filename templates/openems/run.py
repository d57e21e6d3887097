"""Run model.xml in openEMS, and write the antenna's gain and S11. It needs numpy and h5py, and not ragen.

Lengths are in mm and time goes as exp(+jwt). The fields are read as the Yee grid holds them: E in the middle of the
cells' edges, and H in the middle of their faces. Sums over those conserve power exactly, on a staircase too.
"""

from __future__ import annotations

import argparse
import itertools
import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

try:
    import h5py
    import numpy as np
except ImportError as missing:
    print(f"error: {missing.name} is missing. Install it: python -m pip install numpy h5py", file=sys.stderr)
    sys.exit(2)

Array = Any
HERE = Path(__file__).resolve().parent
LIGHT_MM_GHZ, FREE_SPACE_OHM = 299.792458, 376.730313
FLOOR_DBI = -100
# (n, a, b, sign): the power that flows along n is the sum of sign * E_a * conj(H_b)
PAIRS = [(n, (n + turn) % 3, (n - turn) % 3, turn) for n in range(3) for turn in (1, -1)]


class RunError(Exception):
    """Its message says what to do."""


class Patch(NamedTuple):
    """One component of E on a face of the box, and the H across it half a cell outside, both times their area."""

    e_axis: int
    h_axis: int
    sign: int  # of the outward flow
    e: Array
    h: Array
    e_places: list[Array]  # along x, y and z
    h_places: list[Array]
    power: float


class Fields:
    """What a run has left in its folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.notes = json.loads((folder / "model.json").read_bytes())
        grid = ElementTree.parse(folder / "model.xml")
        self.lines = [np.array(grid.findtext(f".//{axis}Lines", "").split(","), float) for axis in "XYZ"]
        self.middles = [(lines[1:] + lines[:-1]) / 2 for lines in self.lines]
        self.walls = {"xy".index(axis): wall for axis, wall in self.notes["walls"].items()}

    def read(self, name: str, frequency: int) -> tuple[Array, list[Array]]:
        """[component, x, y, z], and the numbers of the lines that it starts from."""
        try:
            with h5py.File(self.folder / f"{name}.h5", "r") as file:
                parts = [file[f"FieldData/FD/f{frequency}_{part}"][()] for part in ("real", "imag")]
                places = [1000 * file[f"Mesh/{axis}"][()].astype(float) for axis in "xyz"]
        except (OSError, KeyError) as error:
            raise RunError(
                f"{self.folder / name}.h5 is missing, or not as openEMS 0.0.35 writes it. Did the run finish? {error}"
            ) from error
        numbers = [
            np.searchsorted(lines, own + np.diff(lines).min() / 4) - 1
            for lines, own in zip(self.lines, places, strict=True)
        ]
        return (parts[0].astype(float) + 1j * parts[1]).transpose(0, 3, 2, 1), numbers

    def places(self, numbers: list[Array], staggered: set[int]) -> list[Array]:
        return [(self.middles if axis in staggered else self.lines)[axis][numbers[axis]] for axis in range(3)]

    def sizes(self, numbers: list[Array], staggered: set[int], axes: set[int]) -> Array:
        """The area or the volume that each sample stands for."""
        widths = [np.ones(len(each)) for each in numbers]
        for axis in axes:
            lines = self.lines[axis]
            widths[axis] = (np.diff(lines) if axis in staggered else np.gradient(lines))[numbers[axis]]
        return np.einsum("i,j,k->ijk", *widths)


def pick(dump: tuple[Array, list[Array]], component: int, numbers: list[Array]) -> Array:
    values, held = dump
    if any(own[0] < each[0] or own[-1] > each[-1] for own, each in zip(numbers, held, strict=True)):
        raise RunError("The fields do not cover what model.json describes. Was the mesh changed? Build it again.")
    return values[component][np.ix_(*(own - each[0] for own, each in zip(numbers, held, strict=True)))]


def shifted(numbers: list[Array], axis: int, by: int) -> list[Array]:
    return [each + by * (index == axis) for index, each in enumerate(numbers)]


def in_guide(port: dict[str, Any], places: list[Array]) -> Array:
    """[along E, along the broad wall, along the axis][x, y, z], from the port's centre."""
    points = np.stack(np.meshgrid(*places, indexing="ij"), axis=-1) - port["origin_mm"]
    return np.moveaxis(points @ np.transpose(port["axes"]), -1, 0)


def guide_numbers(fields: Fields, e: tuple[Array, list[Array]], h: tuple[Array, list[Array]]) -> list[Array]:
    """The lines at which both fields are known, with the H before them, on our side of the mirrors."""
    starts = [max(a[0], b[0]) for a, b in zip(e[1], h[1], strict=True)]
    starts = [
        0 if not start and fields.walls.get(axis) == "electric" else start + 1 for axis, start in enumerate(starts)
    ]
    return [np.arange(start, min(a[-1], b[-1]) + 1) for start, a, b in zip(starts, e[1], h[1], strict=True)]


def accepted_power(fields: Fields, frequency: int) -> float:
    """The flow from each E to the H on either side of it, averaged over the measured stretch of the guide."""
    port, total = fields.notes["port"], 0.0
    e, h = fields.read("port_e", frequency), fields.read("port_h", frequency)
    numbers = guide_numbers(fields, e, h)
    for (n, a, b, sign), side in itertools.product(PAIRS, (0, -1)):
        own = [each[each + side >= 0] if axis == n else each for axis, each in enumerate(numbers)]
        beside = shifted(own, n, side)
        high, wide, along = in_guide(port, fields.places(own, {a}))
        inside = (abs(high) < port["half_mm"][0] + port["wall_mm"] / 2) & (
            abs(wide) < port["half_mm"][1] + port["wall_mm"] / 2
        )
        ends = (in_guide(port, fields.places(beside, {a, n}))[2], along)
        share = np.subtract(*(np.interp(each, port["measured_mm"], [0, 1]) for each in ends))
        flow = (pick(e, a, own) * pick(h, b, beside).conj()).real * fields.sizes(own, {a}, {a, b})
        total += sign * (-1) ** -side * np.sum(flow * share * inside) / 2
    return total * 2 ** len(fields.walls)


def guide_waves(fields: Fields, frequency: int, k: float) -> tuple[complex, complex]:
    """The TE10 waves that leave the port and come back to it, by least squares on E and H in the guide."""
    port, samples = fields.notes["port"], []
    dumps = fields.read("port_e", frequency), fields.read("port_h", frequency)
    numbers = guide_numbers(fields, *dumps)
    for magnetic, axis in itertools.product((0, 1), range(3)):
        staggered = {0, 1, 2} - {axis} if magnetic else {axis}
        high, wide, along = in_guide(port, fields.places(numbers, staggered))
        keep = (abs(high) < 0.7 * port["half_mm"][0]) & (abs(wide) < 0.7 * port["half_mm"][1])  # clear of the steps
        keep &= (along > port["measured_mm"][0]) & (along < port["measured_mm"][1])
        value = pick(dumps[magnetic], axis, numbers) * FREE_SPACE_OHM**magnetic
        weight = np.sqrt(fields.sizes(numbers, staggered, {0, 1, 2}))
        samples.append((magnetic, np.array(port["axes"])[:, axis], wide[keep], along[keep], value[keep], weight[keep]))
    middle = np.mean(port["measured_mm"])
    values = np.concatenate([value * weight for *_, value, weight in samples])

    def fit(cutoff: float) -> tuple[float, Array]:
        beta, rows = np.sqrt(k**2 - cutoff**2), []
        for magnetic, part, wide, along, _, weight in samples:
            way, across = np.array([[1], [-1]]), np.cos(cutoff * wide)
            h = (way * beta * across * part[1] + 1j * cutoff * np.sin(cutoff * wide) * part[2]) / k
            rows.append((h if magnetic else across * part[0]) * np.exp(-1j * way * beta * (along - middle)) * weight)
        modes = np.hstack(rows).T
        waves = np.linalg.lstsq(modes, values, rcond=None)[0]
        return float(np.linalg.norm(modes @ waves - values)), waves

    # A staircase makes the guide act wider than it is, so its cut-off is fitted too.
    drawn = np.pi / (2 * port["half_mm"][1])
    cutoffs = drawn * np.linspace(0.85, 1.05, 81)
    _, (out, back) = min(map(fit, cutoffs[cutoffs < k]), key=lambda each: each[0])
    turn = np.exp(1j * np.sqrt(k**2 - drawn**2) * middle)
    return out * turn, back / turn


def box_patches(fields: Fields, frequency: int) -> Iterator[Patch]:
    box = fields.notes["box_lines"]
    for normal, end in itertools.product(range(3), (0, 1)):
        if not end and normal in fields.walls:
            continue
        name = "xyz"[normal] + ("min", "max")[end]
        dumps = fields.read(f"{name}_e", frequency), fields.read(f"{name}_h", frequency)
        for n, a, b, sign in (pair for pair in PAIRS if pair[0] == normal):
            own = [np.arange(first, last + (axis != a)) for axis, (first, last) in enumerate(box)]
            own[n] = np.array([box[n][end]])
            outside, area = shifted(own, n, end - 1), fields.sizes(own, {a}, {a, b})
            e, h, outwards = pick(dumps[0], a, own), pick(dumps[1], b, outside), sign * (2 * end - 1)
            power = outwards * np.sum(e * h.conj() * area).real / 2
            places = fields.places(own, {a}), fields.places(outside, {a, n})
            yield Patch(a, b, outwards, e * area, h * area, *places, power)


def far_field(patches: list[Patch], walls: dict[int, str], k: float, directions: Array) -> Array:
    """r * E [direction, (x, y, z)], with its phase about the design's origin. Its radial part is left in."""

    def summed(values: Array, places: list[Array], towards: Array) -> Array:
        order = np.argsort(values.shape)  # the face's one plane first
        first, second, third = (np.exp(1j * k * np.outer(towards[:, axis], places[axis])) for axis in order)
        return first[:, 0] * np.sum((second @ values.transpose(order)[0]) * third, axis=1)

    total = np.zeros(directions.shape, complex)
    for count in range(len(walls) + 1):
        for mirrored in itertools.combinations(walls, count):
            flip = np.array([-1 if axis in mirrored else 1 for axis in range(3)])
            towards = directions * flip
            electric, magnetic = np.zeros((2, *directions.shape), complex)
            for patch in patches:  # each field's equivalent current flows where the other field is held
                electric[:, patch.e_axis] -= patch.sign * summed(patch.h, patch.e_places, towards)
                magnetic[:, patch.h_axis] -= patch.sign * summed(patch.e, patch.h_places, towards)
            sign = (-1) ** sum(walls[axis] == "electric" for axis in mirrored)
            total += sign * flip * (np.cross(towards, magnetic) - FREE_SPACE_OHM * electric)
    return 1j * k / (4 * np.pi) * total


def decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DBI / 10)))


def evaluate(folder: Path, planes_deg: list[float] | None) -> None:
    fields = Fields(folder)
    notes, pattern, ports = fields.notes, [], []
    cuts = np.meshgrid(planes_deg or notes["planes_deg"], np.linspace(-90, 90, 361), indexing="ij")
    phi_deg, theta_deg = (each.ravel() for each in cuts)
    phi, theta = np.radians(phi_deg), np.radians(theta_deg)
    directions = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    polarization = np.array(notes["polarization"]["real"]) + 1j * np.array(notes["polarization"]["imag"])
    wave = notes.get("wave")
    print("     GHz   highest RCS, dBsm" if wave else "     GHz   S11, dB   highest gain, dBi   radiated / accepted")
    for index, frequency_ghz in enumerate(notes["frequencies_ghz"]):
        k, patches = 2 * np.pi * frequency_ghz / LIGHT_MM_GHZ, list(box_patches(fields, index))
        field = far_field(patches, fields.walls, k, directions)
        if wave:
            incident = pulse_spectrum(folder, frequency_ghz)  # at a corner of its box, so the phase has a constant
            field *= np.sqrt(4e-6 * np.pi / 10 ** (wave["rcs_over_gain_db"] / 10)) / incident
        else:
            if not (accepted := accepted_power(fields, index)) > 0:
                raise RunError(f"No power enters the horn at {frequency_ghz:g} GHz. See {folder / 'openems.log'}.")
            out, back = guide_waves(fields, index, k)
            field *= np.sqrt(2 * np.pi / (FREE_SPACE_OHM * accepted)) * abs(out) / out
            efficiency = sum(patch.power for patch in patches) * 2 ** len(fields.walls) / accepted
            ports.append([frequency_ghz, decibels(abs(back / out) ** 2), np.angle(back / out, deg=True), efficiency])
        field -= directions * np.sum(field * directions, axis=1, keepdims=True)
        ludwig_3 = field[:, :2] - field[:, 2:] * directions[:, :2] / (1 + directions[:, 2:])
        co, cross = polarization.conj() @ ludwig_3.T
        levels = decibels([abs(co) ** 2 + abs(cross) ** 2, abs(co) ** 2, abs(cross) ** 2])
        row = [np.full(len(phi), frequency_ghz), phi_deg, theta_deg, *levels]
        row.append(np.angle(co, deg=True) * (levels[1] > FLOOR_DBI))
        if wave:
            row.append(levels[0] + wave["rcs_over_gain_db"])
            print(f"{frequency_ghz:8.4g} {row[-1].max():19.2f}")
        else:
            print(f"{frequency_ghz:8.4g} {ports[-1][1]:9.2f} {levels[0].max():19.2f} {ports[-1][3]:21.3f}")
        pattern.append(np.column_stack(row))

    columns = "frequency_ghz,phi_deg,theta_deg,gain_dbi,co_dbi,cross_dbi,co_phase_deg" + ",rcs_dbsm" * bool(wave)
    write_table(folder / "pattern.csv", columns, np.vstack(pattern), ",")
    if ports:
        write_port(np.array(ports), folder)
    print(f"Wrote pattern.csv{', s11.csv and s11.s1p' * bool(ports)} into {folder}")


def pulse_spectrum(folder: Path, frequency_ghz: float) -> complex:
    """Of the excitation that openEMS has logged, scaled as it scales the fields' spectra."""
    seconds, values = np.loadtxt(folder / "et", unpack=True)
    return complex(2 * (seconds[1] - seconds[0]) * values @ np.exp(-2e9j * np.pi * frequency_ghz * seconds))


def write_port(rows: Array, folder: Path) -> None:
    if rows[:, 3].max() > 1.05:
        warn("More power leaves than enters, so the run ended too early. Lower openems.end_energy_db.")
    write_table(folder / "s11.csv", "frequency_ghz,s11_db,s11_phase_deg,efficiency", rows, ",")
    header = "! S11 of the TE10 wave at the horn's port, against the guide's own impedance\n# GHz S DB R 50"
    write_table(folder / "s11.s1p", header, rows[:, :3], " ")


def write_table(path: Path, header: str, rows: Array, delimiter: str) -> None:
    rows = np.column_stack([rows[:, 0], rows[:, 1:].round(4) + 0.0])
    np.savetxt(path, rows, "%.10g", delimiter, header=header, comments="")


def find_program(given: str | None) -> Path:
    found = shutil.which("openEMS", path=given) if given and Path(given).is_dir() else shutil.which(given or "openEMS")
    if found is None:
        where = f"at {given}" if given else "on the PATH"
        raise RunError(f"openEMS was not found {where}. Install it, and give the program or its folder with --openems.")
    return Path(found).resolve()


def solve(program: Path, threads: int | None, folder: Path) -> None:
    """The results keep a copy of their model, since a new build replaces the one beside this script."""
    notes = json.loads((HERE / "model.json").read_bytes())
    if (folder / "finished").exists() or (folder / "pattern.csv").exists():
        raise RunError(f"{folder} holds results already. Move it, name another with --output, or add --reuse.")
    print(f"Solving {notes['cost']['text']}.", flush=True)
    for warning in notes["warnings"]:
        warn(warning)
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("model.xml", "model.json"):
        shutil.copyfile(HERE / name, folder / name)
    command = [str(program), "model.xml", *([f"--numThreads={threads}"] if threads else [])]
    with (
        (folder / "openems.log").open("w", encoding="utf-8", buffering=1) as log,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="ascii", errors="ignore"
        ) as process,
    ):
        for line in process.stdout or ():
            log.write(line)
            if "Energy" in line:
                print(line.rstrip(), flush=True)
            if "Max. number of timesteps was reached" in line:
                warn("The run was cut short before the energy had died away, so the results are rough.")
    if process.returncode:
        raise RunError(
            f"openEMS stopped with status {process.returncode}; see {folder / 'openems.log'}. "
            f"The model needs about {notes['cost']['memory_gb']:g} GB of memory."
        )
    (folder / "finished").touch()


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(description="Run model.xml in openEMS, and write the gain and S11.")
    parser.add_argument("--openems", metavar="PROGRAM", help="the program or its folder; found on the PATH if left out")
    parser.add_argument("--threads", type=int, metavar="N", help="openEMS chooses if left out")
    parser.add_argument("--output", type=Path, default=HERE / "results", metavar="DIR", help="results/ if left out")
    parser.add_argument("--phi", type=float, nargs="+", metavar="DEG", help="the planes of the cuts")
    parser.add_argument("--reuse", action="store_true", help="do not solve: use the fields of a finished run")
    arguments = parser.parse_args()
    if arguments.threads is not None and arguments.threads < 1:
        parser.error("--threads must be 1 or more")
    try:
        if not arguments.reuse:
            solve(find_program(arguments.openems), arguments.threads, arguments.output)
        elif not (arguments.output / "finished").exists():
            raise RunError(f"{arguments.output} holds no finished run. Leave out --reuse.")
        evaluate(arguments.output, arguments.phi)
    except (RunError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
