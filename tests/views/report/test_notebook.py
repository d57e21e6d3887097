import html

from tests.layout.boards import design_of, polygon
from tests.views.plots.antennas import AWKWARD_NAME, failing, steered, with_own_element


def test_design_shows_its_figures_and_its_element(paper_design):
    page = paper_design._repr_html_()
    assert "208 cells, period 12 mm (0.36 λ)" in page
    assert "hex-rings of 2.6 to 5.65 mm" in page
    assert page.count("<svg") == 2


def test_design_with_a_table_shows_itself_without_reading_it(paper_design):
    design = paper_design.replace(element={"size_range_mm": None, "table": {"file": "absent.csv"}})
    assert "hex-rings, from absent.csv" in design._repr_html_()


def test_result_shows_verdict_picture_and_figures():
    page, figures = html.unescape(failing()._repr_html_()), failing().summary
    assert page.index("Fails.") < page.index(figures["failures"][0]) < page.index("data:image/png")
    assert f"{figures['beams'][0]['gain_dbi']:.2f} dBi" in page


def test_a_name_stays_text():
    for page in (steered()._repr_html_(), with_own_element().design._repr_html_()):
        assert "<script" not in page
        assert AWKWARD_NAME in html.unescape(page)


def test_design_shows_every_layer_and_both_sizes():
    element = {"kind": "stacked-patch", "size_range_mm": [4, 9], "size2_range_mm": [3, 7]}
    page = design_of(element=element, aperture=polygon(period_mm=[14, 12]))._repr_html_()
    assert "polygon of 101 × 80 mm" in page and "stacked-patch of 4 to 9 by 3 to 7 mm" in page and "9 × 7 mm" in page
    assert page.count("<path") == 4
