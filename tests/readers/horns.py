"""One made-up horn, written in every dialect. It has no symmetry unless asked, so swapped axes show."""

import numpy as np

THETA = np.arange(0, 181, 5.0)
PHI = np.arange(0, 361, 15.0)


def field(theta_deg, phi_deg, frequency_ghz=9.0, squint=0.3, tilt_deg=0.0, centre=(0, 0, 0)):
    """(Eθ, Eφ) of a horn polarized at `tilt_deg` from x, with its phase centre at `centre`, in wavelengths."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    own, half = phi - np.radians(tilt_deg), np.cos(theta / 2) ** 2
    direction = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    shared = (1 + squint * np.sin(theta) * np.sin(own)) * np.exp(1j * frequency_ghz) * 7
    shared = shared * np.exp(2j * np.pi * sum(c * d for c, d in zip(centre, direction, strict=True)))
    return shared * half**frequency_ghz * np.cos(own), -shared * half ** (frequency_ghz + 4) * np.sin(own)


def directivity(theta_deg, phi_deg, **horn):
    def power(theta, phi):
        return sum(abs(part) ** 2 for part in field(theta, phi, **horn))

    cosines, weights = np.polynomial.legendre.leggauss(60)
    mean = weights @ power(np.degrees(np.arccos(cosines))[:, None], np.arange(0, 360, 10)).mean(axis=1) / 2
    return power(theta_deg, phi_deg) / mean


def ludwig(theta, phi, **horn):
    e_theta, e_phi = field(theta, phi, **horn)
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return e_theta * cos - e_phi * sin, e_theta * sin + e_phi * cos


def circular(first, second):
    """Left and right."""
    return (first - 1j * second) / np.sqrt(2), (first + 1j * second) / np.sqrt(2)


def parts(pair):
    return " ".join(f"{number:.8e}" for value in pair for number in (value.real, value.imag))


def ffs(frequencies=(9.0,), **horn):
    lines = ["// CST Farfield Source File", "", "// Version:", "3.0", "// Data Type", "Farfield", "// #Frequencies"]
    lines += [f"{len(frequencies)}", "// Position", "0 0 0", "// Radiated/Accepted/Stimulated Power , Frequency"]
    lines += [f"0.4\n0.45\n0.5\n{f * 1e9:e}\n" for f in frequencies]
    for f in frequencies:
        lines += ["// >> Total #phi samples, total #theta samples", f"{len(PHI)} {len(THETA)}"]
        lines += ["// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):"]
        lines += [f"{p} {t} {parts(field(t, p, f, **horn))}" for p in PHI for t in THETA]
    return "\n".join([*lines, ""])


def ffd(frequency="Frequencies 1\nFrequency 9e9\n"):
    rows = "".join(parts(field(t, p - 180)) + "\n" for t in THETA for p in PHI)
    return f"0 180 {len(THETA)}\n-180 180 {len(PHI)}\n{frequency}{rows}"


def ffe():
    lines = ["##File Type: Far field", "##File Format: 8", "** comment", "", "#Frequency:   9.0E+009"]
    lines += [
        "#Coordinate System: Spherical",
        f"#No. of Theta Samples: {len(THETA)}",
        f"#No. of Phi Samples: {len(PHI)}",
    ]
    lines += ['#  "Theta"  "Phi"  "Re(Etheta)"  "Im(Etheta)""Re(Ephi)"  "Im(Ephi)" "Gain(Total)"']
    return "\n".join([*lines, *(f"{t} {p} {parts(field(t, p))} -1000" for p in PHI for t in THETA), ""])


def cut(code=3, phis=PHI[:12], start=-180, radial=None, **horn):
    thetas, third = np.arange(start, 181, 5), () if radial is None else (radial,)
    pair = {1: field, 2: lambda *at, **keys: circular(*ludwig(*at, **keys))[::-1], 3: ludwig}[code]
    return "".join(
        f"Field data in cuts\n {start}.0 5.0 {len(thetas)} {p} {code} 1 {2 + len(third)}\n"
        + "".join(parts((*pair(t, p, **horn), *third)) + "\n" for t in thetas)
        for p in phis
    )


def grd(frequencies=(9.0,), grid=7):
    lines = ["VERSION: TICRA-EM-FIELD-V0.1", "FREQUENCIES [GHz]:", " ".join(map(str, frequencies)), "++++", " 1"]
    lines += [f" {len(frequencies)} 1 2 {grid}", *[" 0 0"] * len(frequencies)]
    for f in frequencies:
        lines += [" 0.0 0.0 360.0 180.0", f" {len(PHI)} {len(THETA)} 0"]
        lines += [parts(field(t, p, f)) for t in THETA for p in PHI]
    return "\n".join([*lines, ""])


def conical_cut():
    return "".join(f"\n0 15 25 {t} 1 2 2\n" + "".join(parts(field(t, p)) + "\n" for p in PHI) for t in THETA)


def cst_text(names=("Theta", "Phi  "), pair=field, total="Dir.", unit="dBi", thetas=THETA, phis=PHI[:-1]):
    level = {"dBi": lambda value: 20 * np.log10(value + 1e-9), "V": lambda value: value, "": lambda value: value**2}[
        unit
    ]
    titles = "".join(f"Abs({name})[{unit:6}]  Phase({name})[deg.]  " for name in names)
    lines = [f"Theta [deg.]  Phi   [deg.]  Abs({total})[{unit:6}]   {titles}Ax.Ratio[dB    ]  ", "-" * 150]
    for p in phis:
        for t in thetas:
            values = pair(t, p)
            columns = "".join(f"{level(abs(v)):20.5e}{np.angle(v, deg=True) % 360:20.3f}" for v in values)
            lines.append(f"{t:8.3f}{p:16.3f}{level(np.linalg.norm(values)):20.5e}{columns}   4.0e+01  ")
    return "\n".join([*lines, ""])


def hfss_report():
    titles = (
        '"Freq [GHz]","Phi [deg]","Theta [deg]","re(rETheta) [mV]","im(rETheta) [mV]","re(rEPhi) [mV]","im(rEPhi) [mV]"'
    )
    return "\n".join([titles, *(f"9,{p},{t},{parts(field(t, p)).replace(' ', ',')}" for p in PHI for t in THETA), ""])


def gain_table(title="RealizedGainTotal", scale=lambda gain: gain):
    gains = scale(directivity(THETA[:, None], PHI - 180) + 1e-12)
    rows = (f"{p - 180},{t},{gains[i, j]:.6g}" for i, t in enumerate(THETA) for j, p in enumerate(PHI))
    return "\n".join([f"Phi[deg],Theta[deg],{title}", *rows, ""])


def planes(titles="Angle (deg),E-plane (dB),H-plane (dB)", thetas=range(-120, 121, 5)):
    levels = ((t, *(20 * np.log10(abs(field(t, 45, squint=0)[part]) / 5) for part in (0, 1))) for t in thetas)
    return "\n".join([titles, *(f"{t},{e:.4f},{h:.4f}" for t, e, h in levels), ""])


COMPLEX_DIALECTS = {
    "ffs": ffs((8.0, 9.0)),
    "ffd": ffd(),
    "ffd without a frequency": ffd(""),
    "ffe": ffe(),
    "cut, theta and phi": cut(1),
    "cut, circular": cut(2),
    "cut, ludwig": cut(3),
    "cut, with a third component": cut(radial=0.0),
    "grd": grd((8.0, 9.0)),
    "ffd in GHz": ffd("Frequencies 1\nFrequency 9 GHz\n"),
    "cut, conical": conical_cut(),
    "cst dBi": cst_text(),
    "cst volts, negative theta": cst_text(total="V   ", unit="V", thetas=range(-180, 180, 5), phis=range(-90, 91, 15)),
    "cst linear directivity": cst_text(unit=""),
    "cst ludwig": cst_text(("Horiz", "Verti"), ludwig),
    "cst copol": cst_text(("Cross", "Copol"), lambda *at: ludwig(*at)[::-1]),
    "cst circular, from ludwig": cst_text(("Left ", "Right"), lambda *at: circular(*ludwig(*at))),
    "cst circular, from theta and phi": cst_text(("Left ", "Right"), lambda *at: circular(*field(*at))),
    "hfss report": hfss_report(),
}
