"""A small file that would swell beyond the limits is refused before it does."""

import io
import lzma
import tracemalloc
import zipfile
import zlib

import pytest
from openpyxl import Workbook

import dispatchlab as dl
from dispatchlab.readers import packed
from dispatchlab.readers.text import read_toml

SWOLLEN = 24 * 2**20
UNITS = b"unit,p_max,c1\nA,200,10\n"


def understated(name, method, others):
    """An archive whose last file states the size and the checksum of its first 100 bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for other, content in others.items():
            archive.writestr(other, content)
        archive.writestr(name, b" " * SWOLLEN, method)
        entry = archive.getinfo(name)
        entry.file_size, entry.CRC = 100, zlib.crc32(b" " * 100)
    return data.getvalue()


def peak_of_refusal(read, cause):
    tracemalloc.start()
    try:
        with pytest.raises(dl.InputError, match=cause):
            read()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_member_that_understates_its_size(tmp_path, monkeypatch, method):
    data = io.BytesIO()
    Workbook().save(data)
    with zipfile.ZipFile(data) as book:
        parts = {name: book.read(name) for name in book.namelist() if name != "xl/workbook.xml"}
    # Reading reserves room for the largest file.
    monkeypatch.setattr("dispatchlab.readers.text.MOST_FILE_BYTES", 2**20)
    (tmp_path / "a.xlsx").write_bytes(understated("xl/workbook.xml", method, parts))
    (tmp_path / "units.zip").write_bytes(understated("units.csv", method, {}))
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "units.zip").write_bytes((tmp_path / "units.zip").read_bytes())
    for name in ("a.xlsx", "units.zip", "folder"):
        peak = peak_of_refusal(lambda name=name: dl.load(tmp_path / name), "has not the size")
        assert peak < SWOLLEN / 2


def test_a_dictionary_that_cannot_be_had(tmp_path, monkeypatch):
    def short_of_memory(data):
        raise MemoryError

    monkeypatch.setitem(packed._STREAMS, ".xz", short_of_memory)
    (tmp_path / "units.csv.xz").write_bytes(lzma.compress(UNITS))
    with pytest.raises(dl.InputError, match="more memory than there is"):
        dl.load(tmp_path / "units.csv.xz", demand=1)


def test_an_archive_of_too_many_entries(tmp_path, monkeypatch):
    monkeypatch.setattr(packed, "MOST_ENTRIES", 3)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("units.csv", "a/1", "a/2", "a/3"):
            archive.writestr(name, UNITS)
    with pytest.raises(dl.InputError, match="more than the limit of 3 entries"):
        dl.load(tmp_path / "a.zip")


@pytest.mark.parametrize("line", ["{} = 1", "[{}]", "[[{}]]", "x = {{ {} = 1 }}", '# "\n{} = 1'])
@pytest.mark.parametrize("part", ["a.", "'a' . ", '"=,#\\"".'])
def test_a_toml_key_of_many_parts(tmp_path, line, part):
    (tmp_path / "case.toml").write_text(line.format(part * 2000 + "a"))
    with pytest.raises(dl.InputError, match="nested deeper than the limit of 32"):
        read_toml(tmp_path / "case.toml", [])


def test_dots_and_brackets_in_toml_text_are_no_nesting(tmp_path):
    marks = "a.[{" * 50
    strings = [f"{q}{marks}{q}" for q in ('"', "'", '"""', "'''")]
    text = f"# {marks}\nwords = [{', '.join(strings)}]\nfigures = [{'0.5, ' * 50}]"
    (tmp_path / "a.toml").write_text(text)
    assert read_toml(tmp_path / "a.toml", []) == {"words": [marks] * 4, "figures": [0.5] * 50}


def test_a_toml_file_has_a_limit_of_its_own(tmp_path):
    (tmp_path / "a.toml").write_text("[[a]]\n" * 2**18)
    with pytest.raises(dl.InputError, match="limit of 1 MiB for TOML"):
        read_toml(tmp_path / "a.toml", [])
