import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely

from ragen.cell.solved.sampling import solved_table
from ragen.common import cache
from tests.cell.cells import cell

KEY = "ab" * 20
ARRAYS = {"values": np.arange(50_000.0)}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RAGEN_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def dipole(half_width=0.3, **keys):
    return cell(function=lambda size: shapely.box(-size / 2, -half_width, size / 2, half_width), **DIPOLE | keys)


DIPOLE = {"kind": "custom", "size_range_mm": (4, 6)}


class Solved(Exception):
    """The cache was passed over."""


def refuse(*_):
    raise Solved


def test_table_is_reused_bit_for_bit_and_only_for_the_same_cell(monkeypatch):
    cold = solved_table(dipole(), 20)
    monkeypatch.setattr("ragen.solver.periodic.sweep.solve_coppers", refuse)
    warm = solved_table(dipole(keys={"name": "other", "feed": {"q": 3}}), 19)
    for name in ("sizes_mm", "theta_deg", "phi_deg", "gamma"):
        assert getattr(warm, name).tobytes() == getattr(cold, name).tobytes()

    others = [
        dipole(half_width=0.301),
        dipole(size_range_mm=(4, 6.1)),
        dipole(copper_um=35),
        dipole(conductivity_s_per_m=3e7),
        dipole(period_mm=12.1),
        dipole(frequency_ghz=9.1),
        dipole(layers=[(1.524, 3.55, 0.003), (1.524, 1, 0)]),
        dipole(keys={"band_ghz": (8, 10)}),
        dipole(keys={"solver": {"accuracy": "fine"}}),
        dipole().model_copy(update={"element": dipole().element.grown(0.01)}),
    ]
    for design, theta_deg in [*((other, 20) for other in others), (dipole(), 21)]:
        with pytest.raises(Solved):
            solved_table(design, theta_deg)
    monkeypatch.setattr(cache, "_solver_version", lambda: b"a later solver")
    with pytest.raises(Solved):
        solved_table(dipole(), 20)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda good: good[:-1], lambda good: good[:9000] + b"x" + good[9001:], lambda _: b"text" * 99],
    ids=["empty", "cut short", "one byte", "foreign"],
)
def test_damaged_file_is_passed_over_and_replaced(folder, damage):
    cache.store(KEY, ARRAYS)
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert cache.load(KEY) is None
    cache.store(KEY, ARRAYS)
    assert np.array_equal(cache.load(KEY)["values"], ARRAYS["values"])


def test_file_under_anothers_name_is_passed_over(folder):
    cache.store(KEY, ARRAYS)
    (folder / f"{KEY}.cell").rename(folder / f"{'cd' * 20}.cell")
    assert cache.load("cd" * 20) is None


def test_folder_that_cannot_be_made_is_no_error(folder):
    folder.write_text("a file is in the way")
    cache.store(KEY, ARRAYS)
    assert cache.load(KEY) is None


def test_read_only_cache_is_still_read(folder, monkeypatch):
    def denied(*_):
        raise PermissionError

    cache.store(KEY, ARRAYS)
    monkeypatch.setattr(os, "utime", denied)  # permissions would not stop root
    monkeypatch.setattr(type(folder), "replace", denied)
    cache.store("cd" * 20, ARRAYS)
    assert cache.load(KEY) is not None
    assert len(list(folder.iterdir())) == 1


def test_writers_at_the_same_time_never_show_a_part(folder):
    def write_and_read(_):
        cache.store(KEY, ARRAYS)
        found = cache.load(KEY)
        return found is None or np.array_equal(found["values"], ARRAYS["values"])

    with ThreadPoolExecutor(6) as executor:
        assert all(executor.map(write_and_read, range(30)))
    assert cache.load(KEY) is not None
    assert len(list(folder.iterdir())) == 1


def test_full_cache_drops_its_oldest_table_and_nothing_else(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 900_000)
    folder.mkdir()
    (folder / "mine.cell").write_bytes(bytes(1_000_000))
    for age, key in enumerate(["a" * 40, "b" * 40, "c" * 40]):
        cache.store(key, ARRAYS)
        os.utime(folder / f"{key}.cell", (1e9 + age, 1e9 + age))
    assert sorted(path.name[:4] for path in folder.iterdir()) == ["bbbb", "cccc", "mine"]
