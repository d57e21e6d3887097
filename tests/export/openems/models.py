"""Small antennas, and their folders read back."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import shapely

import ragen

TINY = Path(__file__).with_name("tiny.toml")
CENTRED = {"feed": {"position_mm": [0, 0, 60]}, "beam": {"directions_deg": [[0, 0]]}}
USUAL_MESH = {"openems": {"mesh_step_mm": None, "air_step_mm": None}}


def tiny(**changes):
    return ragen.build(ragen.load(TINY).replace(**changes), force=True)


class Written:
    def __init__(self, result, folder):
        result.write(folder, only="openems")
        self.result, self.folder = result, folder / "openems"
        self.root = ElementTree.parse(self.folder / "model.xml").getroot()
        self.notes = json.loads((self.folder / "model.json").read_bytes())
        self.lines = [np.array(self.root.findtext(f".//{axis}Lines").split(","), float) for axis in "XYZ"]

    def part(self, name):
        return self.root.find(f".//Properties/*[@Name='{name}']")

    def area(self, name):
        polygons = [
            shapely.Polygon([(float(vertex.get("X1")), float(vertex.get("X2"))) for vertex in each])
            for each in self.part(name).find("Primitives")
        ]
        return shapely.union_all(polygons)

    def polyhedron(self, name):
        vertices, faces = ([each.text.split(",") for each in self.part(name).iter(tag)] for tag in ("Vertex", "Face"))
        return np.array(vertices, float), np.array(faces, int)
