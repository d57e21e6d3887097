"""The cost of the pictures and the report, and how smoothly the report's layout follows the mouse.

    python benchmarks/report.py [ELEMENTS ...]

The paper's antenna is enlarged to about that many elements. In headless Chromium with no GPU, the board is zoomed and
panned once in every frame, and the times between frames are noted. The peer is the same copper as an SVG in the same
browser, moved by its viewBox. Needs playwright, and Chromium on the PATH.
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ragen

PROJECT = Path(__file__).parents[1]
sys.path.insert(0, str(PROJECT))

from tests.views.report.browser import chromium, settle  # noqa: E402

FRAMES = """async () => {
  const times = [];
  for (let frame = 0; frame <= 60; frame++) {
    times.push(await new Promise(requestAnimationFrame));
    MOVE;
  }
  return times;
}"""
MOVE_REPORT = """const board = document.getElementById("board");
  const wheel = { deltaY: -15, clientX: 640, clientY: 450, cancelable: true };
  board.dispatchEvent(new WheelEvent("wheel", wheel));
  board.dispatchEvent(new KeyboardEvent("keydown", { key: frame % 2 ? "ArrowLeft" : "ArrowRight" }))"""
MOVE_SVG = """const box = document.documentElement.viewBox.baseVal, kept = Math.exp(-15 * 0.0025);
  box.x += box.width * ((1 - kept) / 2 + (frame % 2 ? 0.05 : -0.05));
  box.y += (box.height * (1 - kept)) / 2;
  box.width *= kept;
  box.height *= kept"""
MOST_FOR_THE_PEER = 20_000


def frame_times_ms(page, move):
    return np.diff(page.evaluate(FRAMES.replace("MOVE", move)))


def measure(elements, browser, folder):
    from ragen.views.plots.sheets import write_picture

    design = ragen.load(PROJECT / "examples" / "dual_beam_x_band.toml")
    result = ragen.build(design.replace(aperture={"diameter_mm": 12 * round(math.sqrt(4 * elements / math.pi))}))
    start = time.process_time()
    result.write(folder, only="preview,report")
    megabytes = (folder / "report.html").stat().st_size / 1e6
    print(f"{result.summary['elements']:,} elements: {time.process_time() - start:.1f} s of CPU, {megabytes:.1f} MB")

    with browser.new_page(viewport={"width": 1280, "height": 900}) as page:
        page.goto((folder / "report.html").as_uri() + "#layout")
        settle(page)
        ours = frame_times_ms(page, MOVE_REPORT)
        print(f"  report.html: a frame takes {ours.mean():.0f} ms, and {ours.max():.0f} ms at worst")
        if elements <= MOST_FOR_THE_PEER:
            write_picture(result._antenna, "layout", folder / "layout.svg")
            page.goto((folder / "layout.svg").as_uri())
            peer = frame_times_ms(page, MOVE_SVG)
            print(
                f"  SVG: {peer.mean():.0f} ms, and {peer.max():.0f} ms; {peer.mean() / ours.mean():.1f} times as long"
            )


if __name__ == "__main__":
    with chromium() as browser:
        for count in map(int, sys.argv[1:] or (200, 10_000, 100_000)):
            with tempfile.TemporaryDirectory() as name:
                measure(count, browser, Path(name))
