"""Rays and physical optics in plain 3-D vectors, which share no code and no formula with ragen's far field."""

import numpy as np
import shapely

UP = np.array([0.0, 0.0, 1.0])


def wavenumber(frequency_ghz):
    return 2 * np.pi * frequency_ghz / 299.792458


def directions(theta_deg, phi_deg):
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)


def carried(vector, start, end):
    """A vector across the ray `start`, turned the shortest way until it is across `end`. That is Ludwig's third."""
    return vector - (np.sum(end * vector, axis=-1) / (1 + np.sum(end * start, axis=-1)))[..., None] * (start + end)


def feed_wave(design, points_mm, frequency_ghz):
    """The rays and the field [point, xyz] of a cos^q feed that looks at the origin."""
    position, q = np.array(design.feed_position_mm), design.feed.exponents[0]
    rays = np.column_stack([points_mm, np.zeros(len(points_mm))]) - position
    distances = np.linalg.norm(rays, axis=1)
    rays, axis = rays / distances[:, None], -position / np.linalg.norm(position)
    along = np.cross([0, 1, 0], axis) * -1 if design.feed.polarization == "x" else np.cross([1, 0, 0], axis)
    wave = np.sqrt(4 * q + 2) * (rays @ axis).clip(0) ** q * np.exp(-1j * wavenumber(frequency_ghz) * distances)
    return rays, carried(along / np.linalg.norm(along), axis, rays) * (wave / distances)[:, None]


def samples(outline, step_mm):
    """Points that fill an outline evenly; the lines between them pass through the origin."""
    reach = int(max(outline.bounds) / step_mm) + 1
    x, y = np.meshgrid(*[(np.arange(-reach, reach) + 0.5) * step_mm] * 2)
    inside = shapely.contains_xy(outline, x, y)
    return np.column_stack([x[inside], y[inside]])


def intercepted(design, outline):
    """The share of the feed's power that meets an outline."""
    step_mm = max(outline.bounds) / 100
    rays, field = feed_wave(design, samples(outline, step_mm), design.frequency_ghz)
    return np.sum(np.abs(field) ** 2 * -rays[:, 2:]) * step_mm**2 / (4 * np.pi)


def radiated(gain_dbi, steps=50):
    """The share of the feed's power in the front half-space, from a function of θ and φ in degrees."""
    nodes, weights = np.polynomial.legendre.leggauss(steps)
    theta_deg, phi_deg = 45 * (nodes + 1), np.arange(3 * steps) * 120 / steps
    gain = 10 ** (gain_dbi(theta_deg[:, None], phi_deg) / 10)
    return weights * np.sin(np.radians(theta_deg)) @ gain.mean(axis=1) * np.pi / 8


def mirrored_by_stack(design, rays, field, frequency_ghz):
    """The whole field that the bare stack reflects, by Fresnel's coefficients from the ground upwards."""
    sine_squared, k = 1 - rays[:, 2] ** 2, wavenumber(frequency_ghz)
    media = [(layer.permittivity * (1 - 1j * layer.loss_tangent), layer.thickness_mm) for layer in design.layers[::-1]]
    of_e, of_h = -1, 1  # for E across the plane of incidence, and for H across it
    for (below, thickness_mm), (above, _) in zip(media, [*media[1:], (1, 0)], strict=True):
        down, up = np.sqrt(below - sine_squared), np.sqrt(above - sine_squared + 0j)
        delay = np.exp(-2j * k * down * thickness_mm)
        face_e, face_h = (up - down) / (up + down), (up * below - down * above) / (up * below + down * above)
        of_e, of_h = ((face + r * delay) / (1 + face * r * delay) for face, r in ((face_e, of_e), (face_h, of_h)))
    across = np.cross(UP, rays + np.array([1e-12, 0, 0]))
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    e, h = (np.sum(across * each, axis=1) for each in (field, np.cross(rays, field)))
    return (of_e * e)[:, None] * across + np.cross((of_h * h)[:, None] * across, rays * [1, 1, -1])


def optical_field(points_mm, area_mm2, rays, field, frequency_ghz, towards):
    """The far field [..., xyz] of the currents z × H and E × z of waves that leave along `rays`."""
    waves = np.exp(1j * wavenumber(frequency_ghz) * towards[..., :2] @ points_mm.T)
    electric, magnetic = waves @ np.cross(UP, np.cross(rays, field)), waves @ np.cross(field, UP)
    total = np.cross(towards, np.cross(towards, electric) + magnetic)
    return total * area_mm2 * wavenumber(frequency_ghz) / (4 * np.pi)


def bare_field(design, outline, frequency_ghz, towards, step_mm=1.0):
    points_mm = samples(outline, step_mm)
    rays, field = feed_wave(design, points_mm, frequency_ghz)
    reflected = mirrored_by_stack(design, rays, field, frequency_ghz)
    return optical_field(points_mm, step_mm**2, rays * [1, 1, -1], reflected, frequency_ghz, towards)


def cells_field(design, centres_mm, gamma, frequency_ghz, towards):
    """The far field [..., xyz] of cells that each send on all the power of their reflected wave."""
    rays, field = feed_wave(design, centres_mm, frequency_ghz)
    rays = rays * [1, 1, -1]
    tangential = np.einsum("cij,cj->ci", gamma, field[:, :2])
    whole = np.column_stack([tangential, -np.sum(tangential * rays[:, :2], axis=1) / rays[:, 2]])
    upright = carried(whole, rays, UP) * np.sqrt(rays[:, 2:])
    total = np.exp(1j * wavenumber(frequency_ghz) * towards[..., :2] @ centres_mm.T) @ upright
    scale = design.aperture.period_mm**2 * wavenumber(frequency_ghz) / (2 * np.pi)
    return carried(total, UP, towards) * np.sqrt(towards[..., 2:]) * scale


def bare_part(board, centres_mm, period_mm):
    cells = shapely.box(*(centres_mm - period_mm / 2).T, *(centres_mm + period_mm / 2).T)
    return board.difference(shapely.union_all(cells))


def co_and_cross(design, field, towards):
    units = np.eye(3)[[0, 1] if design.feed.polarization == "x" else [1, 0]]
    return np.array([np.sum(field * carried(unit, UP, towards), axis=-1) for unit in units])


def whole_field(design, board, centres_mm, gamma, theta_deg, phi_deg, step_mm=2.0):
    """Co- and cross-polar, of the cells and the bare board, at the design frequency."""
    towards, bare = directions(theta_deg, phi_deg), bare_part(board, centres_mm, design.aperture.period_mm)
    field = cells_field(design, centres_mm, gamma, design.frequency_ghz, towards)
    return co_and_cross(design, field + bare_field(design, bare, design.frequency_ghz, towards, step_mm), towards)
