"""Folders and ZIPs: what is read, in which order, under which name."""

import os
import zipfile

import numpy as np
import pytest
from PIL import Image

from tests.files.helpers import pages_of, saved, zipped
from worker.pages import PageRef, find_files


def grey(level, format="PNG", **options):
    return saved(Image.new("L", (40, 60), level), format, **options)


def test_a_zip_is_read_in_natural_order_without_its_litter(tmp_path):
    entries = {
        "day 2/page10.png": grey(10),
        "day 2/Page9.png": grey(9),
        "day 2/": b"",
        "day 2/.DS_Store": b"x",
        "__MACOSX/day 2/._page10.png": b"x",
        "day 2/Thumbs.db": b"x",
        "day 10\\inner.zip": zipped({"फाराम.png": grey(20)}),
        "notes.txt": b"call back",
    }
    pages = pages_of(zipped(entries), tmp_path)
    assert [ref.file.removeprefix("upload.dat/") for ref, _ in pages] == [
        "day 2/Page9.png",
        "day 2/page10.png",
        "day 10/inner.zip/फाराम.png",
        "notes.txt",
    ]
    assert [pixels[0, 0] for _, pixels in pages[:3]] == [9, 10, 20]
    assert "not a picture" in pages[3][0].error
    assert all(PageRef.model_validate_json(ref.model_dump_json()) == ref for ref, _ in pages)


def test_utf8_names_that_are_not_marked_as_such_are_decoded(tmp_path):
    name = "नाम.png".encode()
    [(ref, _)] = pages_of(zipped({"x" * len(name): grey(1)}).replace(b"x" * len(name), name), tmp_path)
    assert ref.file == "upload.dat/नाम.png"


def test_entries_of_one_name_are_both_read_and_no_name_leads_outside(tmp_path):
    folder = tmp_path / "inside"
    folder.mkdir()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive, pytest.warns(UserWarning, match="Duplicate"):
        for level in (1, 2):
            archive.writestr("../a.png", grey(level))
    pages = pages_of((tmp_path / "a.zip").read_bytes(), folder)
    assert [(ref.file, pixels[0, 0]) for ref, pixels in pages] == [
        ("upload.dat/a.png", 1),
        ("upload.dat/a.png", 2),
    ]
    assert not (tmp_path / "a.png").exists()


def test_documents_in_a_zip_do_not_get_each_other_s_pages(tmp_path):
    def document(first):
        further = [Image.new("L", (40, 60), first + step) for step in (1, 2)]
        return grey(first, "TIFF", save_all=True, append_images=further)

    pages = pages_of(zipped({"a.tif": document(10), "b.tif": document(20)}), tmp_path)
    assert [np.max(pixels) for _, pixels in pages] == [10, 11, 12, 20, 21, 22]


def test_a_folder_is_walked_in_natural_order(tmp_path):
    for name in ("b/10.jpg", "b/2.jpg", "a.jpg", ".hidden", "b/desktop.ini", os.fsdecode(b"c\xff.jpg")):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    assert [name for _, name in find_files([tmp_path])] == ["a.jpg", "b/2.jpg", "b/10.jpg", "c\ufffd.jpg"]


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for day in ("monday", "tuesday"):
        (tmp_path / day).mkdir()
        (tmp_path / day / "1.jpg").touch()
    names = [name for _, name in find_files([tmp_path / "monday", tmp_path / "tuesday"])]
    assert names == [f"{tmp_path}/monday/1.jpg", f"{tmp_path}/tuesday/1.jpg"]
