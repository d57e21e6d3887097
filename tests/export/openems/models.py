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

    def cells(self, name):
        """Which of the grid's cells its prisms hold, and their centres, each [x, y, z]."""
        middles = [(lines[1:] + lines[:-1]) / 2 for lines in self.lines]
        held = np.zeros([*map(len, middles)], bool)
        for prism in self.part(name).iter("LinPoly"):
            corners = np.array([(vertex.get("X1"), vertex.get("X2")) for vertex in prism], float)
            ends = float(prism.get("Elevation")) + np.array([0, float(prism.get("Length"))])
            for places, lines in ((corners[:, 0], self.lines[0]), (ends, self.lines[2])):
                assert abs(places[:, None] - lines).min(axis=1).max() < 0.01
            area = shapely.intersects_xy(shapely.Polygon(corners), middles[0][:, None], middles[1])
            held[..., slice(*np.searchsorted(middles[2], ends))] |= area[..., None]
        return held, np.stack(np.meshgrid(*middles, indexing="ij"), axis=-1)
