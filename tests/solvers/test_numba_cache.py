"""A solve goes on whatever has become of Numba's cache."""

import doubling
import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from dispatchlab.solvers.machine_code import MachineCode


def code():
    return MachineCode(doubling.doubled, lambda: (1.0,), [doubling])


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


def overwritten(data):
    """Still a pickle of the same shape, around other machine code."""
    start = data.index(b"\x7fELF") + 4 if b"\x7fELF" in data else len(data) // 2
    return data[:start] + bytes(200) + data[start + 200 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:99], overwritten])
def test_a_damaged_cache_is_compiled_again_once(cache, suffix, damage):
    code().compiled()
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert code().compiled(seconds=0) is None
    assert code().compiled()(21.0) == 42
    assert code().compiled(seconds=0)(21.0) == 42


def test_a_full_disk_costs_only_the_cache(cache, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    assert code().compiled()(21.0) == 42


def test_a_cache_that_cannot_be_read_or_removed_is_done_without(cache):
    code().compiled()
    (file,) = cache.rglob("*.nbi")
    file.unlink()
    file.mkdir()
    assert code().compiled()(21.0) == 42
