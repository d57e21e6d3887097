import pytest

from ragen.results.requirements import judge


@pytest.mark.parametrize(
    ("key", "met", "missed"),
    [
        ("min_gain_dbi", 15, 17.3),
        ("max_pointing_error_deg", 2, 1e-6),
        ("max_sidelobe_db", -3, -25),
        ("min_bandwidth_percent", 10, 40),
    ],
)
def test_each_requirement_can_be_met_and_missed(paper_result, key, met, missed):
    def verdict(limit):
        (only,) = judge(paper_result.design.replace(requirements={key: limit}), paper_result._antenna.main.check)
        return only

    assert verdict(met).passed
    assert not verdict(missed).passed
    assert f"requirements.{key} is {missed:g}" in verdict(missed).message


def test_gain_counts_at_its_worst_over_the_band(paper_result):
    (verdict,) = judge(paper_result.design.replace(requirements={"min_gain_dbi": 10}), paper_result._antenna.main.check)
    worst = min(beam["co_polar_dbi"] for at in paper_result.summary["band"] for beam in at["beams"])
    assert verdict.value == pytest.approx(worst, abs=1e-3)


def test_a_band_that_was_not_analysed_does_not_pass(paper_result):
    wider = paper_result.design.replace(band_ghz=[8, 12], requirements={"min_gain_dbi": 10})
    (verdict,) = judge(wider, paper_result._antenna.main.check)
    assert (verdict.passed, verdict.value) == (False, None)
