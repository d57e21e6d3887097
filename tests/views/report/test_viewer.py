"""report.html in a real browser, worked with the mouse and the keys."""

import numpy as np
import pytest
from matplotlib import colormaps

from ragen.views.plots.board import half_view_mm
from ragen.views.report import write_report
from tests.views.plots.antennas import (
    AWKWARD_NAME,
    layer_probes,
    patches,
    probes,
    stacked,
    steered,
    turned,
    with_own_element,
)
from tests.views.report.browser import PROGRAM, chromium, settle

pytest.importorskip("playwright")
pytestmark = pytest.mark.skipif(PROGRAM is None, reason="Chromium is not installed")

HOVERED = {
    "x": "x_mm",
    "y": "y_mm",
    "size": "size_mm",
    "required phase": "required_phase_deg",
    "achieved phase": "achieved_phase_deg",
    "phase error": "phase_error_deg",
    "reflection": "reflection_db",
    "illumination": "illumination_db",
    "incidence": "incidence_theta_deg",
}
# Notes where the rulers write their numbers, and how many paths each frame fills.
SPY = """
const { fillText, fill } = CanvasRenderingContext2D.prototype;
window.spy = { fills: 0, most: 0, labels: [] };
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  if (text === "y (mm)") spy.labels = [];
  spy.labels.push([text, this.textAlign, x, y]);
  fillText.call(this, text, x, y);
};
CanvasRenderingContext2D.prototype.fill = function (path) { spy.fills++; fill.call(this, path); };
const request = requestAnimationFrame;
window.requestAnimationFrame = (draw) => request(() => {
  const before = spy.fills;
  draw();
  spy.most = Math.max(spy.most, spy.fills - before);
});
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    steered().write(folder, only="report")
    return folder


@pytest.fixture
def visit(browser):
    """Opens a folder's report. Afterwards it must have asked for nothing else, and raised no error."""
    troubles = []
    with browser.new_context(viewport={"width": 1200, "height": 900}, device_scale_factor=1.5) as context:

        def visit(folder):
            page, address = context.new_page(), (folder / "report.html").as_uri()
            page.on("request", lambda sent: sent.url.startswith((address, "data:")) or troubles.append(sent.url))
            page.on("pageerror", lambda error: troubles.append(error))
            page.on("console", lambda message: message.type != "error" or troubles.append(message.text))
            page.add_init_script(SPY)
            page.goto(address)
            page.locator("#board").evaluate("board => board.scrollIntoView({block: 'center'})")
            settle(page)
            return page

        yield visit
    assert troubles == []


def on_canvas(page, points_mm):
    """In CSS pixels from the canvas's inside corner, found as a reader would: from the rulers."""
    settle(page)
    labels = [label for label in page.evaluate("spy.labels") if "mm" not in label[0]]
    fits = []
    for axis, align in enumerate(("center", "right")):
        ticks = [(float(text.replace("−", "-")), at[axis]) for text, aligned, *at in labels if aligned == align]
        fits.append(np.polyval(np.polyfit(*np.transpose(ticks), 1), np.asarray(points_mm)[..., axis]))
    return np.stack(fits, axis=-1)


def point_at(page, place_mm):
    box = page.locator("#board").bounding_box()
    x, y = on_canvas(page, place_mm) + np.array([box["x"], box["y"]]) + 1
    page.mouse.move(x, y)
    return x, y


def tip(page):
    rows = page.eval_on_selector_all(
        "#tip:not([hidden]) div", "rows => rows.map(r => [...r.children].map(c => c.innerText))"
    )
    return {name: float(text.replace("−", "-").rstrip("° mdBiGHz")) for name, text in rows}


def colours_at(page, points_mm):
    script = """([board, points]) => {
      const { data } = board.getContext("2d").getImageData(0, 0, board.width, board.height);
      const start = ([x, y]) => 4 * (Math.floor(y * devicePixelRatio) * board.width + Math.floor(x * devicePixelRatio));
      return points.map((point) => [...data.slice(start(point), start(point) + 3)]);
    }"""
    return np.array(page.evaluate(script, [page.query_selector("#board"), on_canvas(page, points_mm).tolist()]))


def assert_hover_matches(page, cell):
    point_at(page, [cell["x_mm"] + 3, cell["y_mm"] - 3])
    shown = tip(page)
    for name, column in HOVERED.items():
        assert shown[name] == pytest.approx(cell[column], abs=1e-6 if column.endswith("_mm") else 0.0505), name
    return shown


def test_hover_gives_the_rows_of_elements_csv(visit, built):
    page, cells = visit(built), np.genfromtxt(built / "elements.csv", delimiter=",", names=True)
    tiles = [assert_hover_matches(page, cell)["tile"] for cell in cells[[0, 14, 31, 72, 118, 135, 149]]]
    assert tiles == [1, 2, 1, 2, 2, 1, 2]
    point_at(page, [94, 0])  # on the margin
    assert tip(page) == {}


def test_wheel_zooms_about_the_pointer_and_a_drag_carries_the_board(visit, built):
    page, cell = visit(built), np.genfromtxt(built / "elements.csv", delimiter=",", names=True)[110]
    places = np.array([cell["x_mm"], cell["y_mm"]]) + np.array([[0, 0], [10, 0]])
    before, (x, y) = on_canvas(page, places), point_at(page, places[0])
    rulers = page.evaluate("String(spy.labels)")
    page.mouse.wheel(0, -500)  # returns before the page has it
    page.wait_for_function("rulers => String(spy.labels) !== rulers", arg=rulers)
    zoomed = on_canvas(page, places)
    assert zoomed[0] == pytest.approx(before[0], abs=4)
    assert np.ptp(zoomed[:, 0]) > 2 * np.ptp(before[:, 0])
    page.mouse.down()
    page.mouse.move(x + 120, y + 70, steps=3)
    page.mouse.up()
    assert on_canvas(page, places) == pytest.approx(zoomed + np.array([120, 70]), abs=1)
    assert_hover_matches(page, cell)
    page.keyboard.press("0")
    assert on_canvas(page, places) == pytest.approx(before)


def test_canvas_shows_copper_where_each_element_has_it(visit, tmp_path):
    write_report(with_own_element(), tmp_path)
    points, on_copper = probes(with_own_element().layout, clear_mm=0.25)
    assert (colours_at(visit(tmp_path), points) == np.where(on_copper[:, None], [169, 83, 26], [247, 240, 221])).all()


def test_phase_colours_follow_the_cells(visit, built):
    page, cells = visit(built), steered().elements
    page.click("text=Required phase")
    small = cells["size_mm"] < 9
    beside = np.column_stack([cells["x_mm"] + 5.3, cells["y_mm"]])[small]
    expected = colormaps["twilight_shifted"](cells["required_phase_deg"][small] / 360 + 0.5, bytes=True)[:, :3]
    assert np.abs(colours_at(page, beside) - expected).max() < 8


def test_a_rules_place_is_one_click_away(visit, built):
    page, rule = visit(built), steered().summary["rules"][0]
    page.click("#rules a")
    box = page.locator("#board").bounding_box()
    assert on_canvas(page, rule["place_mm"]) == pytest.approx([box["width"] / 2, box["height"] / 2], abs=2)


def test_pointing_at_a_chart_reads_its_values(visit, built):
    page = visit(built)
    chart = page.locator("#band .chart > svg").first
    chart.scroll_into_view_if_needed()
    page.evaluate("new Promise(requestAnimationFrame)")  # the scroll is announced then, and would hide the tip
    chart.hover()
    assert tip(page) == pytest.approx({"Frequency": 9, "beam": steered().summary["beams"][0]["gain_dbi"]}, abs=0.006)


def test_a_name_stays_text(visit, built):
    page = visit(built)
    assert page.inner_text("h1") == AWKWARD_NAME
    assert page.text_content("#design pre") == steered().design.to_toml()
    assert page.evaluate("window.ran") is None


def test_ten_thousand_elements_are_all_drawn_and_never_many_in_one_frame(visit, tmp_path):
    result = patches(aperture={"diameter_mm": 1356})
    write_report(result._antenna, tmp_path)
    page = visit(tmp_path)
    assert page.evaluate("spy.fills") > result.summary["elements"] > 10_000
    x, y = point_at(page, half_view_mm(result._antenna.layout) / 3)
    page.mouse.down()
    page.mouse.move(x - 100, y, steps=5)
    page.mouse.up()
    settle(page)
    assert 100 < page.evaluate("spy.most") < 1000
    assert (tmp_path / "report.html").stat().st_size < 2e6


def test_staggered_cells_show_both_layers_and_answer_out_to_their_corners(visit, tmp_path):
    stacked().write(tmp_path, only="report")
    page, cells = visit(tmp_path), np.genfromtxt(tmp_path / "elements.csv", delimiter=",", names=True)
    upper, lower, _ = (colours_at(page, points) for points in layer_probes(stacked()._antenna.layout))
    assert (upper[:, 0] > upper[:, 2] + 50).all() and (lower[:, 2] > lower[:, 0] + 50).all()
    for cell, (right, up) in zip(
        cells[[0, 13, 20, -1]], [(5.5, 4.7), (-5.5, 4.7), (5.5, -4.7), (-5.5, -4.7)], strict=True
    ):
        point_at(page, [cell["x_mm"] + right, cell["y_mm"] + up])
        assert [tip(page)[name] for name in ("x", "y", "size")] == pytest.approx(cell.tolist()[:3], abs=1e-3)


def test_a_turned_element_shows_its_whole_state(visit, tmp_path):
    turned().write(tmp_path, only="report")
    page, cell = visit(tmp_path), np.genfromtxt(tmp_path / "elements.csv", delimiter=",", names=True)[7]
    page.click("[data-mode=rotation]")
    shown = assert_hover_matches(page, cell)
    assert (shown["second size"], shown["rotation"]) == pytest.approx((5, cell["rotation_deg"]))
