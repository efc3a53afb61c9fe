import cv2
import numpy as np
import pyarrow
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.errors import ModelError
from model.linesets import Line, label_cell, read_line_set, write_parquet
from tests.model.lines import picture


@pytest.fixture
def folder(tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), picture("a"))
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_labels_open_as_notepad_and_excel_save_them(folder, encoding):
    (folder / "labels.tsv").write_bytes(
        'My lines\t\r\n\r\nFile\tText\r\na.png\t" राम\r\n\t\r\n'.encode(encoding)
    )
    (line,) = read_line_set(folder)
    assert line.text == '" राम'
    assert np.array_equal(line.pixels(), picture("a"))


def test_quoted_cells_and_no_break_spaces_give_the_plain_label(folder):
    (folder / "labels.tsv").write_text('"file"\t"text"\n"a.png"\t"6""\u00a0tall"\n', encoding="utf-8")
    assert [line.text for line in read_line_set(folder)] == ['6" tall']


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (b"file\ttext\nb.png\tx\n", r"line 2.*b\.png"),
        (b"file\ttext\n../a.png\tx\n", "no image"),
        (b"a.png\tx\n", "header row"),
        (b"file\ttext\na.png\tcaf\xe9\n", "UTF-8"),
    ],
)
def test_bad_labels_name_the_cause(folder, labels, message):
    (folder / "set").mkdir()
    (folder / "set" / "labels.tsv").write_bytes(labels)
    with pytest.raises(ModelError, match=message):
        read_line_set(folder / "set")


def test_parquet_needs_images_and_texts(folder):
    image = (folder / "a.png").read_bytes()
    pyarrow.parquet.write_table(pyarrow.table({"image": [image], "text": ["a"]}), folder / "good.parquet")
    pyarrow.parquet.write_table(pyarrow.table({"image": [image]}), folder / "bad.parquet")
    assert read_line_set(folder / "good.parquet") == [Line(image, "a")]
    with pytest.raises(ModelError, match="columns"):
        read_line_set(folder / "bad.parquet")


def test_what_is_transparent_is_paper():
    image = np.zeros((2, 2, 4), np.uint8)
    image[0, 0, 3] = 255
    assert Line(cv2.imencode(".png", image)[1].tobytes(), "").pixels().tolist() == [[0, 255], [255, 255]]


def test_parquet_is_written_as_other_programs_read_it(tmp_path):
    lines = [Line(b"\x89first", "राम", "7"), Line(b"second", "")]
    with (tmp_path / "set.parquet").open("wb") as stream:
        write_parquet(lines, stream)
    assert pyarrow.parquet.read_table(tmp_path / "set.parquet").to_pylist() == [vars(line) for line in lines]
    assert read_line_set(tmp_path / "set.parquet") == lines


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
def test_parquet_opens_as_other_programs_write_it(tmp_path, compression):
    columns = {
        "image": [{"bytes": b"one", "path": "1.png"}, {"bytes": b"two", "path": None}],
        "text": pyarrow.array(["राम", None]).dictionary_encode(),
        "writer": [7, None],
    }
    path = tmp_path / "डाटा.parquet"
    pyarrow.parquet.write_table(pyarrow.table(columns), path, compression=compression, row_group_size=1)
    assert read_line_set(path) == [Line(b"one", "राम", "7"), Line(b"two", "")]


@pytest.mark.parametrize("content", [b"", b"PAR1", b"file,text\n" * 9, b"PAR1" + bytes(40) + b"PAR1"])
def test_what_is_not_parquet_is_named_and_nothing_else_is_printed(tmp_path, capfd, content):
    (tmp_path / "set.parquet").write_bytes(content)
    with pytest.raises(ModelError, match="not a Parquet file"):
        read_line_set(tmp_path / "set.parquet")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("cell", "label"),
    [
        ('"6"" tall"', '6" tall'),
        ('"Ram, Sita"', "Ram, Sita"),
        ('""""', '"'),
        ('"""Yes"""', '"Yes"'),
        ('"', '"'),
        ('" "', '" "'),
        ('"Yes"', '"Yes"'),
        ('"Yes", she said, "now"', '"Yes", she said, "now"'),
    ],
)
def test_a_spreadsheet_s_quotes_go_and_a_label_s_own_stay(folder, cell, label):
    (folder / "labels.tsv").write_text(f"file\ttext\na.png\t{cell}\n", encoding="utf-8")
    assert [line.text for line in read_line_set(folder)] == [label]


@given(label=st.text('",; a', min_size=1).map(str.strip))
def test_an_exported_label_is_read_back_the_same(tmp_path_factory, label):
    folder = tmp_path_factory.mktemp("set")
    (folder / "a.png").touch()
    (folder / "labels.tsv").write_text(f"file\ttext\na.png\t{label_cell(label)}\n")
    assert [line.text for line in read_line_set(folder)] == [label]
