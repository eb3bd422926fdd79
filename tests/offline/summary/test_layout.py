import pytest

from mien.offline.study.layout import drop_private_conditions, guess_layout, parse_layout, read_trails


def read(paths, layout=None):
    """Each path's group:person:condition."""
    trails = [tuple(path.split("/")) for path in paths.split()]
    places = read_trails(trails, parse_layout(layout) if layout else guess_layout(trails))
    if not layout:
        drop_private_conditions(places)
    return " ".join(
        ":".join(place.get(key, "") for key in ("group", "person", "condition")) for place in places
    )


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("ann/joy-1 ann/joy-2 bob/joy-1 bob/fear", ":ann:joy :ann:joy :bob:joy :bob:fear"),
        ("p01/p01_joy p02/joy_P02", ":p01:joy :p02:joy"),
        ("p1/visit-1 p1/visit-2 p2/visit-1", ":p1:visit-1 :p1:visit-2 :p2:visit-1"),
        ("ann/day1 ann/day2 bob/day1", ":ann:day1 :ann:day2 :bob:day1"),
        ("ann/joy/a ann/joy/b bob/joy/c", ":ann:joy :ann:joy :bob:joy"),
        ("ann/IMG_1201 bob/IMG_1377", ":ann: :bob:"),
        ("ill/p01 ill/p02 well/p03", "ill:p01: ill:p02: well:p03:"),
        ("pre/p01 pre/p02 post/p01", ":p01:pre :p02:pre :p01:post"),
        ("t1/sub-01 t2/sub-01", ":sub-01:t1 :sub-01:t2"),
        ("ill/ann/joy well/bob/joy", "ill:ann:joy well:bob:joy"),
        ("ill/01/joy/a well/01/joy/a", "ill:ill/01:joy well:well/01:joy"),
        ("p01_joy p01_fear p02_joy", ":p01:joy :p01:fear :p02:joy"),
        ("joy_p01 fear_p01", ":p01:joy :p01:fear"),
        ("IMG_0001 IMG_0002", ":: ::"),
        ("grin posed", ":: ::"),
    ],
)
def test_common_trees_are_understood(paths, expected):
    assert read(paths) == expected


def test_a_layout_settles_what_names_cannot():
    assert read("ill/ann well/bob") == ":ill: :well:"
    assert read("ill/ann well/bob", "Group/Participant") == "ill:ann: well:bob:"
    assert read("ill_ann_joy_2", "group/person/condition") == "ill:ann:joy"
