"""What CST would build from a history. A solid is known by its cross-section at each height, and how it was turned."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import ezdxf
import numpy as np
import shapely
from scipy.spatial.transform import Rotation
from shapely import Polygon

from tests.export.cst.history import calls, evaluate


@dataclass(frozen=True)
class Solid:
    material: str
    z: tuple[float, float]
    section: Callable[[float], Polygon]
    rotation: np.ndarray = field(default_factory=lambda: np.eye(3))

    @property
    def outline(self):
        return self.section(sum(self.z) / 2)


def upright(material, z, section):
    assert z[0] <= z[1]
    return Solid(material, tuple(z), lambda height: section(height) if z[0] <= height <= z[1] else Polygon())


def dxf_copper(path, layer="COPPER"):
    outlines = ezdxf.readfile(path).modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    assert all(outline.closed for outline in outlines)
    return shapely.union_all([Polygon(outline.get_points("xy")) for outline in outlines])


class Model:
    """Fails where a name is used before it is defined, or is defined twice."""

    def __init__(self, history, folder, **parameters):
        self.folder, self.given, self.parameters = folder, parameters, {}
        self.solids, self.curves, self.components = {}, {}, set()
        self.materials = {"PEC": {}, "Vacuum": {}}
        self.settings = defaultdict(dict)  # [owner][method]: its last arguments
        self.made = defaultdict(list)  # [owner]: the settings at each Create
        self.calls, self.lists = [], defaultdict(list)
        self.inserted = {}  # [solid]: the one that it was cut out of, and how it was turned by then
        for call in calls(history, self.parameters):
            self.calls.append(call)
            if call.method == "Reset":
                self.settings[call.owner], self.lists = {}, defaultdict(list)
            self.settings[call.owner][call.method] = call.arguments
            self.lists[call.method].append(call.arguments)
            if call.method == "Create":
                self.made[call.owner].append(self.settings[call.owner])
            getattr(self, f"_{call.owner.strip('_')}_{call.method}".lower(), lambda *_: None)(*call.arguments)

    def numbers(self, arguments):
        return [
            float(text) if re.fullmatch(r"[-.\d]+", text) else evaluate(text, self.parameters) for text in arguments
        ]

    def value(self, owner, method):
        return self.numbers(self.settings[owner][method])

    def word(self, owner, method):
        return self.settings[owner][method][0]

    def all_of(self, owner, method):
        return [call.arguments for call in self.calls if (call.owner, call.method) == (owner, method)]

    @property
    def elements(self):
        return [solid for name, solid in self.solids.items() if name.startswith(("elements:", "COPPER"))]

    @property
    def copper(self):
        return shapely.union_all([solid.outline for solid in self.elements])

    def _define(self, owner, z, section):
        component, name, material = (self.word(owner, key) for key in ("Component", "Name", "Material"))
        assert component in self.components and material in self.materials
        assert re.fullmatch(r"\w+", name) and f"{component}:{name}" not in self.solids
        self.solids[f"{component}:{name}"] = upright(material, z, section)

    def _global_makesureparameterexists(self, name, value):
        assert name not in self.parameters
        self.parameters[name] = self.given.get(name, float(value))

    def _global_reporterror(self, text):
        raise ValueError(text)

    def _component_new(self, name):
        assert name not in self.components
        self.components.add(name)

    def _material_create(self):
        name = self.word("Material", "Name")
        assert re.fullmatch(r"\w+", name) and name not in self.materials
        self.materials[name] = {method: "".join(values) for method, values in self.settings["Material"].items()}

    def _brick_create(self):
        (left, right), (bottom, top), z = (self.value("Brick", f"{axis}range") for axis in "XYZ")
        self._define("Brick", z, lambda _: shapely.box(left, bottom, right, top))

    def _cylinder_create(self):
        assert self.word("Cylinder", "Axis") == "z"
        centre = shapely.Point(*self.value("Cylinder", "Xcenter"), *self.value("Cylinder", "Ycenter"))
        outer, inner = (centre.buffer(*self.value("Cylinder", f"{side}Radius"), 90) for side in ("Outer", "Inner"))
        self._define("Cylinder", self.value("Cylinder", "Zrange"), lambda _: outer - inner)

    def _extrude_create(self):
        (x, y, z), (height,) = self.value("Extrude", "Origin"), self.value("Extrude", "Height")
        assert (x, y, *self.value("Extrude", "Uvector"), *self.value("Extrude", "Vvector")) == (0, 0, 1, 0, 0, 0, 1, 0)
        assert len(self.lists["Point"]) == 1
        points = [tuple(self.numbers(point)) for point in self.lists["Point"] + self.lists["LineTo"]]
        outline = Polygon(points)
        assert points[0] == points[-1] and len(set(points)) == len(points) - 1 and outline.is_valid
        self._define("Extrude", (z, z + height), lambda _: outline)

    def _curve_newcurve(self, name):
        assert name not in self.curves
        self.curves[name] = {}

    def _polygon3d_create(self):
        points = np.array([self.numbers(point) for point in self.lists["Point"]])
        assert (points[0] == points[-1]).all() and np.ptp(points[:, 2]) == 0
        self.curves[self.word("Polygon3D", "Curve")][self.word("Polygon3D", "Name")] = points

    def _loftcurves_create(self):
        names = (name.split(":") for (name,) in self.lists["AddCurve"])
        low, high = sorted((self.curves[folder].pop(item) for folder, item in names), key=lambda points: points[0, 2])
        bottom, top = low[0, 2], high[0, 2]
        assert self.word("LoftCurves", "Solid") == "True"
        between = lambda z: Polygon((low + (high - low) * (z - bottom) / (top - bottom))[:, :2])  # noqa: E731
        self._define("LoftCurves", (bottom, top), between)

    def _solid_add(self, kept, other):
        first, second = self.solids[kept], self.solids.pop(other)
        z = min(first.z + second.z), max(first.z + second.z)
        self.solids[kept] = upright(first.material, z, lambda z: first.section(z) | second.section(z))

    def _solid_subtract(self, kept, other):
        first, second = self.solids[kept], self.solids.pop(other)
        assert second.z == first.z, "a hole must go right through"
        self.solids[kept] = upright(first.material, first.z, lambda z: first.section(z) - second.section(z))

    def _solid_insert(self, host, solid):
        assert host in self.solids
        self.inserted[solid] = host, self.solids[solid].rotation

    def _transform_transform(self, *what):
        component, angles = self.word("Transform", "Name"), self.value("Transform", "Angle")
        assert what == ("Shape", "Rotate") and self.word("Transform", "MultipleObjects") == "False"
        assert component in {*self.components, *self.solids} and np.count_nonzero(angles) <= 1
        assert self.value("Transform", "Center") == [0, 0, 0]
        turn = Rotation.from_rotvec(angles, degrees=True).as_matrix()
        for name, solid in self.solids.items():
            if name == component or name.startswith(f"{component}:"):
                self.solids[name] = replace(solid, rotation=turn @ solid.rotation)

    def _dxf_read(self):
        for layer, material, *sizes in self.lists["AddLayer"]:
            bottom, thickness, etch = self.numbers(sizes)
            assert material in self.materials and etch == 0 and self.word("DXF", "SetSimplifyActive") == "False"
            copper = dxf_copper(self.folder / self.word("DXF", "FileName"), layer)
            self._component_new(layer)
            self.solids[f"{layer}:import_1"] = upright(
                material, (bottom, bottom + thickness), lambda _, own=copper: own
            )


def same_within(first, second, distance_mm=1e-3):
    """Each lies within that distance of the other, and so does each one's outside."""

    def covers(one, other):
        return one.buffer(distance_mm, join_style="mitre").contains(other)

    return covers(first, second) and covers(second, first)
