from functools import cache

import pytest

from tests.export.hfss.cases import CHANGES, Case


@pytest.fixture(scope="session")
def case(tmp_path_factory):
    """A case by its name, written and run once."""
    return cache(lambda name: Case(tmp_path_factory.mktemp(name), **CHANGES[name]))
