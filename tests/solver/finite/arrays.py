"""Whole antennas for the finite array's tests: the reference cases, and a uniform array under a tapered wave."""

import tomllib
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pytest

from ragen.cell.solved.sweep import problem_of
from ragen.common.units import wavelength_mm, wavenumber
from ragen.design.loading import from_keys
from ragen.design.parts import cells_of
from ragen.elements.base import shape_of, state_names
from ragen.feed.source import feed_source
from ragen.geometry.shapes import StateAxis
from ragen.layout.board import border_of
from ragen.solver.finite.array import finite_array
from ragen.solver.finite.element import sampled_element
from ragen.solver.finite.points import exciting_field, far_field_matrix, to_foils
from ragen.solver.lines import sheet_impedances
from tests.cell.cells import DATA, gamma_of


@dataclass(frozen=True)
class Antenna:
    design: object
    element: object
    centres_mm: np.ndarray
    states: np.ndarray

    def array(self, frequency_ghz):
        steps = (self.centres_mm - self.centres_mm.min(axis=0)) / self.element.problem.lattice.grid_mm
        return finite_array(self.element, frequency_ghz, *np.rint(steps).astype(int).T)

    def exciting(self, array):
        points, source = array.points_mm(self.centres_mm), feed_source(self.design)
        flat = points.reshape(-1, 2)
        problem, rays = self.element.problem, source.rays_mm(flat)
        field = exciting_field(problem, array.frequency_ghz, source.field(flat, array.frequency_ghz), rays)
        return (to_foils(problem, array.frequency_ghz, rays) @ field[..., None]).reshape(*points.shape[:3], -1)

    def far_field(self, array, solution, u, v):
        """[direction, Ludwig 3 x or y], of the currents alone."""
        points = array.points_mm(self.centres_mm).reshape(-1, 2)
        factor = np.exp(1j * wavenumber(array.frequency_ghz) * np.column_stack([u, v]) @ points.T)
        matrix = far_field_matrix(self.element.problem, array.frequency_ghz, u, v)
        return (matrix @ (factor @ solution.currents.reshape(len(points), -1))[..., None])[..., 0]


def square(side, lattice=None):
    """Columns and rows."""
    columns, rows = np.indices((side, side)).reshape(2, -1)
    return np.array([2 * columns + rows % 2 if lattice and lattice.staggered else columns, rows])


def on(lattice, period_mm):
    """A design's keys for that lattice."""
    return {"aperture": {"lattice": lattice, "period_mm": period_mm, "diameter_mm": 16 * np.max(period_mm).item()}}


def axes_of(design, *ranges):
    """For each number of the element's state."""
    return tuple(StateAxis(name, *ends) for name, ends in zip(state_names(design.element), ranges, strict=True))


def element_of(design, *ranges, **keys):
    return sampled_element(problem_of(design), partial(shape_of, design.element), axes_of(design, *ranges), **keys)


@cache
def reference(name):
    keys = tomllib.loads((DATA / "arrays" / f"{name}.toml").read_text(encoding="utf-8"))
    layout = np.loadtxt(DATA / "arrays" / keys.pop("layout")["file"], delimiter=",", skiprows=1)
    design, states = from_keys(keys), layout[:, 2:]
    return Antenna(design, element_of(design, (states.min(), states.max())), layout[:, :2], states)


def bare_board(antenna, frequency_ghz, u, v):
    """The round board's own reflection by physical optics, [direction, Ludwig 3 x or y]."""
    border, source = border_of(antenna.design, cells_of(antenna.design.aperture)), feed_source(antenna.design)
    radius_mm, k0 = border.outline(border.width_mm).bounds[2], wavenumber(frequency_ghz)
    nodes, weights = np.polynomial.legendre.leggauss(64)
    radii = radius_mm * (nodes + 1) / 2
    places = np.outer(radii, np.exp(2j * np.pi * np.arange(128) / 128)).ravel()
    areas, points = (
        np.repeat(radii * weights * radius_mm * np.pi / 128, 128),
        np.column_stack([places.real, places.imag]),
    )
    incident, rays = source.field(points, frequency_ghz), source.rays_mm(points)
    rays = rays / np.linalg.norm(rays, axis=1, keepdims=True) * [1, 1, -1]
    along = exciting_field(antenna.element.problem, frequency_ghz, incident, rays) - incident[:, :2]
    electric = np.column_stack([along, -np.sum(along * rays[:, :2], axis=1) / rays[:, 2]])
    factor = np.exp(1j * k0 * np.column_stack([u, v]) @ points.T) * areas / (2 * wavelength_mm(frequency_ghz))
    (e_x, e_y, _), (h_x, h_y, _) = (factor @ electric).T, (factor @ np.cross(rays, electric)).T
    cosine, sine, w = np.cos(np.arctan2(v, u)), np.sin(np.arctan2(v, u)), np.sqrt(1 - u**2 - v**2)
    e_theta = e_x * cosine + e_y * sine + w * (h_y * cosine - h_x * sine)
    e_phi = w * (e_y * cosine - e_x * sine) - (h_x * cosine + h_y * sine)
    return np.column_stack([e_theta * cosine - e_phi * sine, e_theta * sine + e_phi * cosine])


def against_reference(name, frequency_ghz):
    """Rows of φ and θ; and the magnitudes [direction, co or cross] of the reference's field and of ours."""
    antenna = reference(name)
    rows = np.loadtxt(DATA / "arrays" / f"{name}_pattern.csv", delimiter=",", skiprows=1)
    rows = rows[rows[:, 0] == frequency_ghz]
    phi, theta = np.radians(rows[:, 1:3].T)
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    array = antenna.array(frequency_ghz)
    solution = array.solve(antenna.states, antenna.exciting(array))
    ours = antenna.far_field(array, solution, u, v) + bare_board(antenna, frequency_ghz, u, v)
    return rows[:, 1:3], 10 ** (rows[:, 3:] / 20), abs(ours[:, :: 1 if antenna.design.feed.polarization == "x" else -1])


def tapered_gamma(array, states, theta_deg, phi_deg):
    """Γ of a rectangular array, from the share of a tapered plane wave that goes into the mirror direction."""
    problem, k0 = array.element.problem, wavenumber(array.frequency_ghz)
    sides, lattice = array.cells.max(axis=0) + 1, problem.lattice
    theta, phi = np.radians([theta_deg, phi_deg])
    along = np.array([np.cos(phi), np.sin(phi)])
    ray, points = np.r_[np.sin(theta) * along, -np.cos(theta)], array.points_mm(array.cells * lattice.grid_mm)
    taper = np.prod(np.sin(np.pi * (array.cells + 0.5) / sides) ** 3, axis=1)[:, None, None, None]
    wave = np.exp(-1j * k0 * points @ ray[:2])[..., None]
    te, tm = sheet_impedances(problem.stack, np.array(k0), k0 * np.sin(theta))
    sheet = te * np.eye(2) + (tm - te) * np.outer(along, along)
    columns, down = [], to_foils(problem, array.frequency_ghz, ray)
    for incident in np.eye(2):
        bare = exciting_field(problem, array.frequency_ghz, incident, ray)
        solution = array.solve(
            np.broadcast_to(states, (len(points), np.shape(states)[-1])), taper * wave * (down @ bare)
        )
        current = np.sum(solution.currents / wave, axis=(0, 1, 2)) / (taper.sum() * lattice.area_mm2)
        columns.append(bare - incident - sheet @ down.T @ current)
    return np.transpose(columns)


def uniform_errors(array, design, state, angles_deg=((0, 0), (30, 30))):
    """Between a uniform array's Γ and the cell solver's: the most in any entry, and in degrees in any strong one."""
    waves = [(array.frequency_ghz, *each) for each in angles_deg]
    periodic = gamma_of(array.element.problem, shape_of(design.element, state), *waves)
    ours = np.array([tapered_gamma(array, state, *each) for each in angles_deg])
    return abs(ours - periodic).max(), abs(np.angle(ours / periodic, deg=True))[abs(periodic) > 0.5].max()


def assert_gradient_matches_differences(array, states, exciting, step, number=0):
    """By that number of the states: along a random change of all cells, and of the one that matters most."""
    random = np.random.default_rng(2)
    weights = exciting.conj() * np.exp(2j * np.pi * random.random((len(states), 1, 1, exciting.shape[-1])))
    gradient = array.gradient(array.solve(states, exciting), array.solve(states, weights))[:, number]
    for change in (random.choice([-1, 1], len(states)), np.arange(len(states)) == abs(gradient).argmax()):
        moves = np.outer(change, np.eye(states.shape[1])[number])
        up, down = (array.solve(states + by * moves, exciting, tolerance=3e-6) for by in (step, -step))
        difference = np.sum(weights * (up.currents - down.currents)).real / (2 * step)
        assert gradient @ change == pytest.approx(difference, abs=0.005 * np.linalg.norm(gradient * change))
