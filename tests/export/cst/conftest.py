from functools import cache

import pytest

from tests.export.cst.basic import Basic, is_installed
from tests.export.cst.cases import CHANGES, Case


@pytest.fixture(scope="session")
def basic(tmp_path_factory):
    if not is_installed():
        pytest.skip("LibreOffice with its Python bridge (Debian's libreoffice-calc and python3-uno) is not installed")
    interpreter = Basic(tmp_path_factory.mktemp("office"))
    yield interpreter
    interpreter.close()


@pytest.fixture(scope="session")
def case(paper_design, basic, tmp_path_factory):
    """A case by its name, written and run once."""
    return cache(lambda name: Case(paper_design.replace(**CHANGES[name]), tmp_path_factory.mktemp(name), basic))
