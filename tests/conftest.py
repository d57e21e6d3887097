import os
from pathlib import Path

import pytest
from hypothesis import settings

import ragen
from ragen.solver.finite.element import sampled_element

PROJECT = Path(__file__).parents[1]
ELEMENTS = {}

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests share one cache of cell tables, across pytest's workers too, and leave the user's alone."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    os.environ.setdefault("RAGEN_CACHE_DIR", str(folder))


@pytest.fixture(scope="session")
def shared():
    """Other people's files, which lie beside the project and never in it."""
    folder = PROJECT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the folder of outside test files, ../shared, is absent")
    return folder


@pytest.fixture(scope="session")
def paper_design():
    return ragen.load(PROJECT / "examples" / "dual_beam_x_band.toml")


@pytest.fixture(scope="session")
def thin_design(paper_design):
    return paper_design.replace(element={"copper_um": 0})


@pytest.fixture(scope="session")
def paper_result(paper_design):
    return ragen.build(paper_design)


@pytest.fixture
def exact_solves(monkeypatch):
    """For differences of a cost, which the usual residuals would blur by a per cent or two."""
    monkeypatch.setattr("ragen.radiation.solving.TOLERANCE", 3e-6)
    monkeypatch.setattr("ragen.radiation.solving.ADJOINT_TOLERANCE", 1e-5)


@pytest.fixture(scope="module")
def remembered_elements():
    """Solving an element takes most of a small array's time, so the tests that ask for this share each one."""

    def remembered(problem, copper_at, range_mm, *others):
        key = problem, range_mm, *(copper_at(size_mm).wkb for size_mm in range_mm)
        if key not in ELEMENTS:
            ELEMENTS[key] = sampled_element(problem, copper_at, range_mm, *others)
        return ELEMENTS[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ragen.sizing.board.sampled_element", remembered)
        yield
