"""Far fields as other programs write them, of an antenna that differs from ours by known amounts."""

import numpy as np
from scipy.spatial.transform import Rotation

UPRIGHT = np.eye(3)


def sphere(theta_step=2, phi_step=5, reach=180):
    phi, theta = np.meshgrid(np.arange(0, 360, phi_step), np.arange(0, reach + 0.1, theta_step), indexing="ij")
    return theta.ravel(), phi.ravel()


def cuts(*planes_deg, step=1):
    phi, theta = np.meshgrid(planes_deg, np.arange(-90, 90.1, step), indexing="ij")
    return theta.ravel(), phi.ravel()


def tilted(by_deg, towards_deg):
    """Moves the beams of that plane so far along it."""
    axis = np.array([-np.sin(np.radians(towards_deg)), np.cos(np.radians(towards_deg)), 0])
    return Rotation.from_rotvec(by_deg * axis, degrees=True).as_matrix().T


def model_axes(result):
    return np.array([result.summary["cst"]["design_axes"][axis] for axis in "xyz"])


def fields(pattern, theta_deg, phi_deg, axes=UPRIGHT, gain_db=0, frequency_ghz=None):
    """(Eθ, Eφ) of a y-polarized antenna, whose own x, y and z are the rows of `axes`. |E|² is the gain."""
    own = Rotation.from_euler("ZY", np.column_stack([phi_deg, theta_deg]), degrees=True).as_matrix()
    x, y, z = axes @ own[:, :, 2].T
    theta, phi = np.degrees(np.arccos(z.clip(-1, 1))), np.degrees(np.arctan2(y, x))
    co, cross = pattern.field(np.minimum(theta, 90), phi, frequency_ghz)
    ludwig = Rotation.from_euler("ZYZ", np.column_stack([phi, theta, -phi]), degrees=True).as_matrix()
    vectors = (co[:, None] * ludwig[:, :, 1] + cross[:, None] * ludwig[:, :, 0]) @ axes
    return np.einsum("ij,ijk->ki", vectors, own[:, :, :2]) * (z > 1e-6) * 10 ** (gain_db / 20) + 1e-6


def decibels(*parts):
    return 10 * np.log10(sum(np.abs(part) ** 2 for part in parts))


def table(path, titles, *columns):
    np.savetxt(path, np.column_stack(columns), "%.6g", ",", header=titles, comments="", encoding="utf-8")
    return path


def cst_text(path, theta, phi, field, quantity="Gain", unit="dBi"):
    parts = "".join(f"  Abs({name:5})[{unit:6}]  Phase({name:5})[deg.]" for name in ("Theta", "Phi"))
    head = f"Theta [deg.]  Phi   [deg.]  Abs({quantity})[{unit:6}] {parts}  Ax.Ratio[dB    ]\n" + "-" * 150
    parts = [column for part in field for column in (decibels(part), np.angle(part, deg=True))]
    np.savetxt(
        path, np.column_stack([theta, phi, decibels(*field), *parts, 40 + 0 * phi]), "%18.4f", header=head, comments=""
    )
    return path


def hfss_report(path, theta, phi, title, levels_by_ghz):
    rows = [np.column_stack([ghz + 0 * phi, phi, theta, levels]) for ghz, levels in levels_by_ghz.items()]
    return table(path, f'"Freq [GHz]","Phi [deg]","Theta [deg]","{title} []"', *np.vstack(rows).T)
