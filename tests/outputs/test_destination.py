"""URLs are only parsed here, so no packet goes to a default port."""

import re

import pytest

from mien import MienError
from mien.outputs.destination import parse_destination


@pytest.mark.parametrize(
    ("url", "meaning"),
    [
        ("vmc://", "vmc://127.0.0.1:39539"),
        ("livelink", "livelink://127.0.0.1:11111"),
        (" iFacialMocap://localhost/ ", "ifacialmocap://localhost:49983"),
        ("vmc://:39540", "vmc://127.0.0.1:39540"),
        ("vmc://[::1]:5?mirror", "vmc://[::1]:5"),
    ],
)
def test_defaults(url, meaning):
    assert str(parse_destination(url)) == meaning


def test_options_in_any_spelling():
    destination = parse_destination(
        "vmc://?Mirror&head-gain=1,5&names=perfect_sync&bones=no&trigger=a:b&trigger=c:d"
    )
    assert destination.options == {"mirror": True, "head_gain": 1.5, "names": "arkit", "bones": False}
    assert destination.triggers == (("a", "b"), ("c", "d"))


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("vcm://", "Did you mean vmc?"),
        ("localhost:39539", "start with one of vmc://"),
        ("vmc://localhost:0", "a port from 1 to 65535"),
        ("vmc://localhost:70000", "a port from 1 to 65535"),
        ("vmc://localhost:abc", "a port from 1 to 65535"),
        ("vmc://39539", "as in vmc://:39539"),
        ("vmc://?head_gain=nan", "head_gain must be a number"),
        ("vmc://?mirror=maybe", "mirror must be on or off"),
        ("vmc://?names=vrm2", "arkit, vrm0 or vrm1"),
        ("vts://?eye_open=2", "eye_open must be a number from 0 to 1"),
        ("vmc://?trigger=grr", "such as grr:Angry"),
        ("livelink://?names=vrm0", "has no option 'names'. It has mirror"),
    ],
)
def test_bad_urls(url, cause):
    with pytest.raises(MienError, match=f"Cannot send to {re.escape(url)}: .*{re.escape(cause)}"):
        parse_destination(url)
