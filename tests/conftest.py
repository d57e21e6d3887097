import os
from pathlib import Path

import pytest
from hypothesis import settings

import ragen

PROJECT = Path(__file__).parents[1]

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
