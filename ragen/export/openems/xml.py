"""model.xml. It holds numbers and our own names, and none of the user's text."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from shapely import Polygon

from ragen.common.units import FREE_SPACE_OHM, Reals, wavenumber
from ragen.export.openems.mesh import ABSORBER_CELLS, DIGITS, is_sheet
from ragen.export.openems.plan import Plan
from ragen.export.openems.port import Port
from ragen.export.openems.staircase import horn_layers
from ragen.export.text import filled, write_text
from ragen.layout.copper import Copper, hole_free, loops
from ragen.model.solids import VACUUM, Dielectric, Prism

DIELECTRIC, METAL = 1, 2  # priorities: openEMS has no booleans, and the higher one wins
SLACK = 1e-3  # of the fine step: a face that lies on a mesh line must hold it, whatever the rounding
WALLS = {"electric": "PEC", "magnetic": "PMC"}
FIELDS = {"e": 10, "h": 11}  # openEMS's numbers for their spectra


def write_xml(plan: Plan, most_steps: int, path: Path) -> None:
    write_text(path, _document(plan, most_steps))


def _document(plan: Plan, most_steps: int) -> Iterator[str]:
    centre_hz, half_hz = (round(1e9 * each) for each in plan.pulse_ghz)
    sides = {f"{axis}{end}": f"PML_{ABSORBER_CELLS}" for axis in "xyz" for end in ("min", "max")}
    sides |= {f"{'xy'[each.axis]}min": WALLS[each.wall] for each in plan.walls}
    end = f"{10 ** (plan.end_energy_db / 10):.6g}"
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<openEMS>\n'
    yield from _tag(
        "FDTD",
        [*_tag("Excitation", Type=0, f0=centre_hz, fc=half_hz), *_tag("BoundaryCond", None, **sides)],
        NumberOfTimesteps=most_steps,
        endCriteria=end,
        f_max=centre_hz + half_hz,
    )
    yield '<ContinuousStructure CoordSystem="0">\n'
    yield from _tag("Properties", _properties(plan))
    grid = zip("XYZ", plan.mesh.lines_mm, strict=True)
    lines = (f"<{axis}Lines>{_numbers(places)}</{axis}Lines>\n" for axis, places in grid)
    yield from _tag("RectilinearGrid", lines, DeltaUnit=0.001, CoordSystem=0)
    yield "</ContinuousStructure>\n</openEMS>\n"


def _properties(plan: Plan) -> Iterator[str]:
    for prism in plan.model.prisms:
        name, material = prism.slab.name, prism.slab.material
        if not isinstance(material, Dielectric):
            yield from _property("Metal", name, _prism(plan, prism, METAL))
        elif material != VACUUM:
            # A conductivity gives the loss tangent at the design frequency only.
            loss = material.permittivity * material.loss_tangent * wavenumber(plan.model.frequency_ghz)
            values = _tag("Property", Epsilon=material.permittivity, Kappa=f"{1000 * loss / FREE_SPACE_OHM:.6g}")
            yield from _property("Material", name, _prism(plan, prism, DIELECTRIC), values)
    for foil, copper in zip(plan.model.foils, plan.model.coppers, strict=True):
        yield from _property("Metal", foil.name, _sheets(plan, copper, foil.bottom_mm))
    yield from _horn(plan, plan.port) if plan.port else _plane_wave(plan)
    yield from _dumps(plan)


def _prism(plan: Plan, prism: Prism, priority: int) -> Iterator[str]:
    slab, fine_mm = prism.slab, plan.mesh.fine_mm
    slack_mm = SLACK * fine_mm if priority == METAL else 0.0
    bottom_mm, top_mm = slab.bottom_mm - slack_mm, slab.top_mm + slack_mm
    area, sheet = Polygon(prism.outside.ring), is_sheet(slab, fine_mm) and prism.opening is None
    if prism.opening is not None:
        # A wall that is thinner than a cell would leak, so it grows outwards.
        opening = Polygon(prism.opening.ring)
        if opening.exterior.distance(area.exterior) < plan.mesh.coarse_mm:
            area = opening.buffer(plan.mesh.coarse_mm, join_style="mitre")
        area = area.difference(opening)
    elif prism.outside.radius_mm is not None and not sheet:
        ends = _ends([0, 0, bottom_mm], [0, 0, top_mm])
        yield from _tag("Cylinder", ends, Priority=priority, Radius=_number(prism.outside.radius_mm))
        return
    for loop in loops(hole_free(area)):
        template = _polygon(len(loop), priority, *((slab.top_mm,) if sheet else (bottom_mm, top_mm - bottom_mm)))
        yield filled(template, loop.reshape(1, -1))


def _sheets(plan: Plan, copper: Copper, z_mm: float) -> Iterator[str]:
    """One layer of copper, as polygons without holes. Those wholly behind a mirror plane are left out."""
    first_mm = [lines[0] for lines in plan.mesh.lines_mm[:2]]
    for shape, centres_mm in copper.by_shape(np.arange(len(copper.cells))):
        for loop in copper.pieces[shape]:
            placed = centres_mm[:, None] + loop
            placed = placed[(placed.max(axis=1) >= first_mm).all(axis=1)]
            yield filled(_polygon(len(loop), METAL, z_mm), placed)


def _plane_wave(plan: Plan) -> Iterator[str]:
    field, _, way = plan.model.source.axes
    keys = {"Excite": _numbers(field), "PropDir": _numbers(way), "Frequency": round(1e9 * plan.model.frequency_ghz)}
    box = _tag("Box", _ends(*plan.mesh.wave_box_mm), Priority=0)
    return _property("Excitation", "source", box, (), Type=10, **keys)


def _horn(plan: Plan, port: Port) -> Iterator[str]:
    slack_mm = SLACK * plan.mesh.fine_mm
    prisms = (
        filled(_polygon(len(loop), METAL, bottom_mm - slack_mm, top_mm - bottom_mm + 2 * slack_mm), loop.reshape(1, -1))
        for bottom_mm, top_mm, area in horn_layers(port, plan.mesh.lines_mm)
        for loop in loops(hole_free(area.buffer(slack_mm, join_style="mitre")))
    )
    yield from _property("Metal", "horn", prisms)
    values = _tag("Property", Epsilon=1, Kappa=f"{port.load_s_per_m:.6g}")
    yield from _property("Material", "load", _loft(port.stretch_mm(port.load_mm, -slack_mm), DIELECTRIC), values)

    def cosine(axis: Reals, middle_mm: float, width_mm: float) -> str:
        terms = "+".join(f"({value:.9f})*{name}" for name, value in zip("xyz", axis + 0.0, strict=True))
        return f"cos({math.pi / width_mm:.9f}*({terms}-({port.origin_mm @ axis + middle_mm:.9f})))"

    # TE10 across the guide; along it a smooth bump, which a tilted grid samples as well as any other.
    across = cosine(port.axes[1], 0, 2 * port.half_mm[0, 1])
    weight = f"{across}*{cosine(port.axes[2], port.load_mm.mean(), float(np.ptp(port.load_mm)))}"
    source = _loft(port.stretch_mm(port.load_mm, 2 * slack_mm), DIELECTRIC)
    weights = _tag("Weight", X=weight, Y=weight, Z=weight)
    yield from _property("Excitation", "source", source, weights, Type=0, Excite=_numbers(port.axes[0]))


def _dumps(plan: Plan) -> Iterator[str]:
    """E and H just as the grid holds them: in the guide, and on each face of a box that is not a mirror plane."""
    lines, box = plan.mesh.lines_mm, np.array(plan.mesh.box)
    regions = {}
    if plan.port:
        corners = plan.port.stretch_mm(plan.port.measured_mm).reshape(-1, 3)
        guide = [np.searchsorted(lines[axis], np.sort(corners[:, axis])[[0, -1]]) for axis in range(3)]
        regions["port"] = np.array(guide) + np.array([-3, 2])
    for axis, end in np.ndindex(3, 2):
        if end or axis not in [each.axis for each in plan.walls]:
            face = np.where(np.arange(3)[:, None] == axis, box[axis, end], box)
            regions[f"{'xyz'[axis]}{('min', 'max')[end]}"] = face + np.array([-1, 1])
    samples = f"<FD_Samples>{_numbers(1e9 * plan.model.monitors_ghz)}</FD_Samples>\n"
    for name, region in regions.items():
        low, high = np.transpose([lines[axis][np.maximum(region[axis], 0)] for axis in range(3)])
        for field, kind in FIELDS.items():
            shape = _tag("Box", _ends(low, high), Priority=0)
            yield from _property("DumpBox", f"{name}_{field}", shape, [samples], DumpType=kind, DumpMode=0, FileType=1)


def _loft(rings_mm: Reals, priority: int) -> Iterator[str]:
    """A closed surface of triangles through [ring][corner][x, y, z], with a lid on the first and the last ring."""
    number = np.arange(4 * len(rings_mm)).reshape(-1, 4)
    turned = np.roll(number, -1, axis=1)
    sides = np.stack([number[:-1], turned[:-1], turned[1:], number[1:]], axis=-1).reshape(-1, 4)
    quads = np.vstack([number[0, ::-1], sides, number[-1]])
    vertices = [f"<Vertex>{_numbers(point)}</Vertex>\n" for point in rings_mm.reshape(-1, 3)]
    faces = filled("<Face>%d,%d,%d</Face>\n", quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
    return _tag("Polyhedron", [*vertices, faces], Priority=priority)


def _polygon(vertices: int, priority: int, z_mm: float, height_mm: float | None = None) -> str:
    """A template for the vertices' x and y: of a sheet, or of a prism if it has a height."""
    name, length = ("Polygon", {}) if height_mm is None else ("LinPoly", {"Length": _number(height_mm)})
    inner = [f'<Vertex X1="%.{DIGITS}f" X2="%.{DIGITS}f"/>\n' * vertices]
    return "".join(_tag(name, inner, Priority=priority, NormDir=2, Elevation=_number(z_mm), **length))


def _property(kind: str, name: str, shapes: Iterable[str], more: Iterable[str] = (), **keys: object) -> Iterator[str]:
    def inner() -> Iterator[str]:
        yield from more
        yield from _tag("Primitives", shapes)

    return _tag(kind, inner(), Name=name, **keys)


def _ends(*points_mm: Iterable[float]) -> Iterator[str]:
    for count, (x, y, z) in enumerate(points_mm, 1):
        yield from _tag(f"P{count}", X=_number(x), Y=_number(y), Z=_number(z))


def _tag(name: str, inner: Iterable[str] | None = None, /, **keys: object) -> Iterator[str]:
    start = name + "".join(f' {key}="{value}"' for key, value in keys.items())
    if inner is None:
        yield f"<{start}/>\n"
    else:
        yield f"<{start}>\n"
        yield from inner
        yield f"</{name}>\n"


def _numbers(values: Iterable[float]) -> str:
    return ",".join(map(_number, values))


def _number(value: float) -> str:
    return f"{np.round(value, DIGITS) + 0.0:.{DIGITS}f}".rstrip("0").rstrip(".")
