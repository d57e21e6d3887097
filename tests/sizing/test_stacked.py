"""Two layers of copper against one."""

import ragen
from tests.conftest import PROJECT


def test_two_layers_span_over_400_degrees_and_widen_the_band_of_30_wavelengths():
    large = {
        "aperture": {"diameter_mm": 750, "lattice": None, "period_mm": 12.5},
        "feed": {"position_mm": [0, 0, 1100], "q": 20},
        "beam": {"directions_deg": [[0, 0]]},
    }
    two = ragen.load(PROJECT / "examples" / "stacked_patches.toml", band_points=5, **large)
    top_layer = two.layers[0].model_dump(by_alias=True, exclude_unset=True)
    one = two.replace(element={"kind": "square-patch"}, layer=[top_layer])
    stacked, single = (ragen.build(design).summary for design in (two, one))
    assert stacked["sizing"]["phase_span_deg"] > 400
    assert stacked["bandwidth"]["percent"] > single["bandwidth"]["percent"] + 3
    assert stacked["beams"][0]["gain_dbi"] > single["beams"][0]["gain_dbi"]
