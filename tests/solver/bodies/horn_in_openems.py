"""The paper's horn alone in openEMS, as rows of tests/data/horn_openems.csv. It needs openEMS and h5py.

python -m tests.solver.bodies.horn_in_openems STEP_MM
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

GUIDE_MM, MOUTH_MM = np.array([10.16, 22.86]) / 2, np.array([39.37, 53.97]) / 2
FLARE_MM, WALL_MM = 58.05, 1.27
FREQUENCIES_GHZ = 8.5, 9, 10, 11
COARSE_MM = 1.5
BOX_MM = 29, 36, -FLARE_MM - 22, 9  # the far field comes from its faces at x, y, and the lower and the upper z
FACES = "x", "y", "low", "high"


def lines_mm(fixed, step_mm, end_mm):
    """Through the fixed places in fine steps, and on past `end_mm` in growing ones, with room for the absorber."""
    lines = [fixed[0]]
    for place in fixed[1:]:
        lines += np.linspace(lines[-1], place, max(round(abs(place - lines[-1]) / step_mm), 1) + 1)[1:].tolist()
    while lines[-1] < end_mm + 13 * COARSE_MM:
        step_mm = min(1.3 * step_mm, COARSE_MM)
        lines.append(lines[-1] + step_mm)
    return np.array(lines)


def box(low, high):
    corners = (f'<P{n} X="{x}" Y="{y}" Z="{z}"/>' for n, (x, y, z) in enumerate((low, high), 1))
    return f'<Box Priority="0">{"".join(corners)}</Box>'


def funnel(beyond_mm, top_mm, priority):
    rings = (GUIDE_MM, -300), (GUIDE_MM, -FLARE_MM), (MOUTH_MM, top_mm)
    signs = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
    vertices = [f"<Vertex>{x},{y},{z}</Vertex>" for half, z in rings for x, y in (half + beyond_mm) * signs]
    sides = [(i + n, i + (n + 1) % 4, i + 4 + (n + 1) % 4, i + 4 + n) for i in (0, 4) for n in range(4)]
    quads = [(3, 2, 1, 0), (8, 9, 10, 11), *sides]
    faces = [f"<Face>{a},{b},{c}</Face><Face>{a},{c},{d}</Face>" for a, b, c, d in quads]
    return f'<Primitives><Polyhedron Priority="{priority}">{"".join(vertices + faces)}</Polyhedron></Primitives>'


def model(step_mm):
    """A quarter, with an electric wall at x = 0 and a magnetic one at y = 0. The guide runs on into the absorber."""
    x, y = (
        lines_mm([start, GUIDE_MM[i], MOUTH_MM[i], MOUTH_MM[i] + WALL_MM], step_mm, BOX_MM[i])
        for i, start in enumerate((0, step_mm / 2))
    )
    y = np.r_[-y[0], y]
    z = np.r_[-lines_mm([FLARE_MM], step_mm, -BOX_MM[2])[:0:-1], lines_mm([-FLARE_MM, 0], step_mm, BOX_MM[3])]
    right, side, low, high = (axis[np.abs(axis - at).argmin()] for axis, at in zip((x, y, z, z), BOX_MM, strict=True))
    source = z[np.abs(z - low).argmin() + 3]
    starts = (right, 0, low), (0, side, low), (0, 0, low), (0, 0, high)
    samples = ",".join(f"{f}e9" for f in FREQUENCIES_GHZ)
    dumps = [
        f'<DumpBox Name="{kind}{name}" DumpType="{number}" DumpMode="1" FileType="1"><FD_Samples>{samples}</FD_Samples>'
        f"<Primitives>{box(start, (right, side, low if name == 'low' else high))}</Primitives></DumpBox>"
        for kind, number in (("E", 10), ("H", 11))
        for name, start in zip(FACES, starts, strict=True)
    ]
    mesh = [
        f"<{name}Lines>{','.join(map(str, axis))}</{name}Lines>" for name, axis in zip("XYZ", (x, y, z), strict=True)
    ]
    return f"""<openEMS><FDTD NumberOfTimesteps="{round(2600 / step_mm)}" endCriteria="1e-5" f_max="12.5e9">
<Excitation Type="0" f0="10e9" fc="2.5e9"/>
<BoundaryCond xmin="PEC" xmax="PML_8" ymin="PMC" ymax="PML_8" zmin="PML_8" zmax="PML_8"/></FDTD>
<ContinuousStructure CoordSystem="0"><Properties>
<Metal Name="horn">{funnel(WALL_MM + 0.001, 0.001, 1)}</Metal>
<Material Name="air"><Property Epsilon="1"/>{funnel(-0.001, 0.002, 2)}</Material>
<Excitation Name="port" Type="0" Excite="1,0,0"><Weight X="cos({np.pi / 2 / GUIDE_MM[1]}*y)" Y="0" Z="0"/>
<Primitives>{box((0, 0, source), (*GUIDE_MM, source))}</Primitives></Excitation>
{"".join(dumps)}</Properties><RectilinearGrid DeltaUnit="0.001">{"".join(mesh)}</RectilinearGrid>
</ContinuousStructure></openEMS>"""


def currents(folder, index):
    """The faces' points in mm, and their electric and magnetic moments. The guide's inside is no part of them."""
    parts = []
    for name, normal in zip(FACES, ((1, 0, 0), (0, 1, 0), (0, 0, -1), (0, 0, 1)), strict=True):
        fields = []
        for kind in "EH":
            with h5py.File(folder / f"{kind}{name}.h5") as file:
                axes, data = [1000 * file["Mesh"][axis][:] for axis in "xyz"], file["FieldData/FD"]
                fields.append((data[f"f{index}_real"][:] + 1j * data[f"f{index}_imag"][:]).T.reshape(-1, 3))
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
        starts = 0, 0, axes[2][0]
        widths = [
            np.diff(np.r_[start, (axis[1:] + axis[:-1]) / 2, axis[-1]]) if len(axis) > 1 else np.ones(1)
            for axis, start in zip(axes, starts, strict=True)
        ]
        areas = np.einsum("i,j,k->ijk", *widths).reshape(-1, 1)
        areas[(points[:, :2] < GUIDE_MM + WALL_MM / 2).all(axis=1) & (name == "low")] = 0
        parts.append([points, areas * 376.73 * np.cross(normal, fields[1]), areas * np.cross(fields[0], normal)])
    points, electric, magnetic = map(np.vstack, zip(*parts, strict=True))
    mirrors = np.array([(1, 1, 1), (-1, 1, 1), (1, -1, 1), (-1, -1, 1)])[:, None]
    images = points * mirrors, electric * mirrors * mirrors[..., :1], magnetic * mirrors * mirrors[..., 1:2]
    return [each.reshape(-1, 3) for each in images]


def intensity(frequency_ghz, points, electric, magnetic, theta, phi):
    ways = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    waves = np.exp(2j * np.pi * frequency_ghz / 299.792458 * (ways @ points.T))
    return np.sum(np.abs(np.cross(ways, np.cross(ways, waves @ electric) + waves @ magnetic)) ** 2, axis=1)


def main(step_mm, folder):
    (folder / "horn.xml").write_text(model(step_mm), encoding="utf-8")
    subprocess.run(["openEMS", "horn.xml", "--numThreads=1"], cwd=folder, check=True, stdout=sys.stderr)
    cosines, weights = np.polynomial.legendre.leggauss(24)
    for index, frequency_ghz in enumerate(FREQUENCIES_GHZ):
        sources = frequency_ghz, *currents(folder, index)
        cuts = [intensity(*sources, np.arccos(cosines), phi) for phi in np.radians(np.arange(7.5, 90, 15))]
        axis, *others = intensity(*sources, *np.radians([[0, 20, 37.6, 20, 37.6], [0, 0, 0, 90, 90]]))
        levels_db = 10 * np.log10([axis / (np.mean(cuts, axis=0) @ weights / 2), *(others / axis)])
        print(step_mm, frequency_ghz, *levels_db.round(2), sep=",")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(float(sys.argv[1]), Path(scratch))
