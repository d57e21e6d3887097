"""10,000 elements: CPU time of each step with the cell's table cached, beside a plain ezdxf script for the DXF alone.

python benchmarks/scale.py [--optimized]
"""

import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import ezdxf

import ragen

PAPER = Path(__file__).parents[1] / "examples" / "dual_beam_x_band.toml"
KINDS = ["dxf", "gds", "gerber", "cst"]


@contextmanager
def timed(seconds, step):
    start = time.process_time()
    yield
    seconds[step] = time.process_time() - start


def plain_ezdxf(layout, path):
    """Five closed polylines for each element, from vertices that are ready."""
    document = ezdxf.new("R2000")
    space = document.modelspace()
    for shape, centre in zip(layout.shape_index, layout.centres_mm, strict=True):
        for loop in layout.coppers[0].nested[shape]:
            space.add_lwpolyline((loop + centre).tolist(), close=True, dxfattribs={"layer": "COPPER"})
    document.saveas(path)


def one_round(design, folder):
    seconds = {}
    with timed(seconds, "sizing, layout, rules and check"):
        result = ragen.build(design)
    with timed(seconds, "DXF, GDS, Gerber and macros"):
        result.write(folder, only=KINDS)
    seconds["together"] = sum(seconds.values())
    layout = result._antenna.layout
    assert layout.coppers[0].nested
    with timed(seconds, "plain ezdxf"):
        plain_ezdxf(layout, folder / "plain.dxf")
    print(f"{len(layout.sizes_mm):,} elements of {len(layout.coppers[0].shapes):,} sizes: {seconds['together']:.2f} s")
    return seconds


def beside_ezdxf(design, folder):
    """In turns, and the best of each, since the machine's speed drifts."""
    rounds = [one_round(design, folder / str(count)) for count in range(3)]
    seconds = {step: min(each[step] for each in rounds) for step in rounds[0]}
    for step, taken in seconds.items():
        print(f"{step:32} {taken:6.2f} s {taken / seconds['plain ezdxf']:5.2f} of plain ezdxf")


def beside_superposition(design):
    """What the optimizer costs, and what it gains, over the plain method for the same beams."""
    for method in ("superposition", "optimized"):
        seconds = {}
        with timed(seconds, method):
            summary = ragen.build(design.replace(beam={"method": method})).summary
        gain = f"{summary['lowest_gain_dbi']:.2f} dBi at the band's worst"
        print(f"{summary['elements']:6,} elements, {method:14} {seconds[method]:6.1f} s  {gain}")


def main():
    large = ragen.load(PAPER, aperture={"diameter_mm": 1356}, beam={"method": "pencil", "directions_deg": [[15, 30]]})
    with tempfile.TemporaryDirectory() as folder:
        # A small build fills the cache, and imports the libraries as the peer's are imported.
        ragen.build(ragen.load(PAPER)).write(Path(folder, "small"), only=KINDS)
        if "--optimized" not in sys.argv:
            beside_ezdxf(large, Path(folder))
            return
    two_beams = {"method": "superposition", "directions_deg": [[9.5, 90], [9.5, 270]]}
    for design in (ragen.load(PAPER), large):
        beside_superposition(design.replace(beam=two_beams))


if __name__ == "__main__":
    main()
