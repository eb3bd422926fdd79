from pathlib import Path

import pytest

from mien import MienError
from mien.gltf.shape_map import read_shape_map


def rows_of(path):
    return [(row.source, row.target, row.weight) for row in read_shape_map(path)]


def test_the_stored_sample_of_version_1():
    assert rows_of(Path(__file__).parent / "samples" / "shape-map-1.csv") == [
        ("eyeBlinkLeft", "Key 1", 1),
        ("eyeBlinkRight", "Key 2", 1),
        ("jawOpen", "Key 3", 0.8),
        ("mouthSmile", "Key 4", 1.25),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "jawOpen,Bouche bée,0.5\ngrr,Angry",
        "My rig\r\n\r\nChannel;Shape;Weight\r\njawOpen;Bouche bée;0,5\r\n;;\r\ngrr;Angry;\r\n",
        "# by hand\njawOpen\tBouche bée\t50%\ngrr\tAngry\n",
        "jawOpen = Bouche bée, 0.5\ngrr -> Angry\n",
        "channel,weight,shape\njawOpen,0.5,Bouche bée\ngrr,,Angry\n",
        "shape,channel,weight\nBouche bée,jawOpen,0.5\nAngry,grr\n",
        ",channel,shape,weight,note\n0,jawOpen,Bouche bée,0.5,too wide\n1,grr,Angry,,taught\n",
    ],
)
def test_files_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "map.csv").write_bytes(text.encode(encoding))
    assert rows_of(tmp_path / "map.csv") == [("jawOpen", "Bouche bée", 0.5), ("grr", "Angry", 1)]


@pytest.mark.parametrize(
    "text", ["jawOpen = Mouth open\n", "jawOpen: Mouth open\n", 'jawOpen "Mouth open"\n']
)
def test_a_name_keeps_its_spaces_in_a_file_with_no_commas(tmp_path, text):
    (tmp_path / "map.txt").write_text(text)
    assert rows_of(tmp_path / "map.txt") == [("jawOpen", "Mouth open", 1)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("channel,shape\n", "has no rows"),
        ("jawOpen,Ah\njawLeft\n", "line 2: a row is a channel, a shape"),
        ("jawOpen,Ah,0,5\n", "line 1: a row is a channel, a shape"),
        ("channel,shape,weight\njawOpen,Ah,0,5\n", "line 2: a row is a channel, a shape"),
        ("jawOpen,,1\n", "line 1: a row is a channel, a shape"),
        ("jawOpen,Ah,lots\n", "line 1: the weight must be a finite number"),
        ("jawOpen,Ah,80\n", "line 1: the weight must be from 0 to 10"),
        ("version,2\njawOpen,Ah\n", "is a version 2 shape map"),
    ],
)
def test_bad_maps(tmp_path, text, cause):
    (tmp_path / "map.csv").write_text(text)
    with pytest.raises(MienError, match=f"map.csv.*{cause}"):
        read_shape_map(tmp_path / "map.csv")


def test_a_map_in_shift_jis(shared):
    assert [row.target for row in read_shape_map(shared / "odd-files/map-sjis.csv")] == ["まばたき", "あ"]


def test_a_numbered_map_with_a_column_of_notes(tmp_path, caplog):
    (path := tmp_path / "map.csv").write_text("#,channel,shape,note\n1,jawOpen,Ah,wide\n")
    assert [(row.source, row.target) for row in read_shape_map(path)] == [("jawOpen", "Ah")]
    assert "passed over columns: note" in caplog.text
