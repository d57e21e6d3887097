"""What HFSS would make of the calls: upright prisms and sheets by their area, and other bodies by their corners."""

import re
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import affinity


@dataclass
class Body:
    material: str
    solved_inside: bool
    corners: np.ndarray
    area: shapely.Geometry
    z_mm: tuple
    hollows: list = field(default_factory=list)  # of a body that is no prism
    splits: list = field(default_factory=list)


def designs_of(calls):
    """The calls of each design, by its name. Faces are known by their call's place among all."""
    starts = [index for index, (name, _) in enumerate(calls) if name == "InsertDesign"]
    ends = [*starts[1:], len(calls)]
    return {calls[start][1][1]: range(start, end) for start, end in zip(starts, ends, strict=True)}


class Model:
    def __init__(self, calls, design=None, **variables):
        self.calls, self.given, self.variables, self.bodies = calls, variables, {}, {}
        self.materials = {"vacuum": {}, "pec": {}}
        self.own = [calls[index] for index in (designs_of(calls)[design] if design else range(len(calls)))]
        for name, (material, *_) in (call for call in calls if call[0] == "AddMaterial"):
            assert material["NAME"] not in self.materials, name
            self.materials[material["NAME"]] = material
        for name, arguments in self.own:
            if step := getattr(self, f"_{name}", None):
                step(*arguments)
            for array in arguments:
                assert not isinstance(array, dict) or set(array.get("Objects", ())) <= self.bodies.keys()

    def all(self, name):
        return [arguments[-1] for called, arguments in self.own if called == name]

    def one(self, name):
        (found,) = self.all(name)
        return found

    def value(self, text, unit="mm"):
        """A constant with its unit, or an expression times one of the unit."""
        match = re.fullmatch(rf"(-?\d+(?:\.\d+)?){unit}|(\(.*\)|\w+)\*1{unit}", text)
        assert match and not re.search(r"\de|[-+*]{2}", text), text
        return float(match[1]) if match[1] else eval(match[2], {"__builtins__": {}}, self.variables)

    def point(self, texts, prefix="", suffix=""):
        texts = texts if isinstance(texts, list) else [texts[prefix + axis + suffix] for axis in "XYZ"]
        return np.array([self.value(text) for text in texts])

    def faces(self, boundary):
        """A point on each."""
        arrays = [self.calls[face][1][0] for face in boundary["Faces"]]
        assert {array["BodyName"] for array in arrays} == {"air"}
        return np.array([self.point(array, suffix="Position") for array in arrays])

    def copper(self, z_mm):
        own = [body for name, body in self.bodies.items() if re.match(r"e\d|element", name)]
        return shapely.union_all([body.area for body in own if body.z_mm[0] == z_mm])

    def _add(self, attributes, corners, area):
        name, material = attributes["Name"], attributes["MaterialValue"].strip('"')
        assert re.fullmatch(r"\w+", name) and name not in self.bodies and material in self.materials, name
        z_mm = corners[:, 2].min(), corners[:, 2].max()
        self.bodies[name] = Body(material, attributes["SolveInside"], corners, area, z_mm)

    def _chosen(self, names):
        return [self.bodies[name] for name in names.split(",")]

    def _ChangeProperty(self, tabs):
        (variable,) = tabs["LocalVariableTab"]["NewProps"]["arrays"]
        self.variables[variable["NAME"]] = self.given.get(variable["NAME"], float(variable["Value"]))

    def _CreatePolyline(self, outline, attributes):
        *corners, last = (self.point(each) for each in outline["PolylinePoints"]["arrays"])
        assert [each["StartIndex"] for each in outline["PolylineSegments"]["arrays"]] == list(range(len(corners)))
        assert (last == corners[0]).all() and outline["IsPolylineCovered"] and outline["IsPolylineClosed"]
        corners = np.array(corners)
        assert np.linalg.svd(corners - corners[0], compute_uv=False)[2] < 1e-8
        assert np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).min() > 1e-5
        self._add(attributes, corners, shapely.Polygon(corners[:, :2]))

    def _CreateCylinder(self, shape, attributes):
        base = self.point(shape, suffix="Center")
        area = shapely.Point(base[:2]).buffer(self.value(shape["Radius"]), 256)
        self._add(attributes, base + np.outer([0, 1], [0, 0, self.value(shape["Height"])]), area)

    def _CreateBox(self, shape, attributes):
        corners = self.point(shape, suffix="Position") + np.outer([0, 1], self.point(shape, suffix="Size"))
        self._add(attributes, corners, shapely.box(*corners[:, :2].ravel()))

    def _SweepAlongVector(self, chosen, sweep):
        x, y, z = self.point(sweep, "SweepVector")
        for body in self._chosen(chosen["Selections"]):
            assert x == y == 0 and z > 0 and body.z_mm[0] == body.z_mm[1]
            body.z_mm = body.z_mm[0], round(body.z_mm[0] + z, 9)

    def _Rotate(self, chosen, turn):
        assert turn["RotateAxis"] == "Z"
        for body in self._chosen(chosen["Selections"]):
            body.area = affinity.rotate(body.area, self.value(turn["RotateAngle"], "deg"), origin=(0, 0))

    def _Split(self, chosen, split):
        axis = ["YZ", "ZX"].index(split["SplitPlane"])
        for body in self._chosen(chosen["Selections"]):
            body.splits.append(axis)
            body.area &= shapely.box(*np.where(np.arange(2) == axis, 0, -1e6), 1e6, 1e6)
            assert body.area.area > 0

    def _Subtract(self, chosen, options):
        blank = self.bodies[chosen["Blank Parts"]]
        for name in chosen["Tool Parts"].split(","):
            tool = self.bodies[name] if options["KeepOriginals"] else self.bodies.pop(name)
            if np.allclose(tool.z_mm, blank.z_mm, rtol=0, atol=1e-9):
                blank.area -= tool.area
            else:
                blank.hollows.append(tool)

    def _Connect(self, chosen, _=None):
        first, second = chosen["Selections"].split(",")
        body = self.bodies[first]
        body.corners = np.vstack([body.corners, self.bodies.pop(second).corners])

    _Unite = _Connect
