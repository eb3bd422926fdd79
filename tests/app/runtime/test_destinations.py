import socket
from contextlib import closing
from dataclasses import replace

import pytest

from mien.app.live.tabs.send import split_url
from mien.app.runtime.destinations import Destinations
from mien.app.runtime.preferences import Target
from mien.app.runtime.settings import SettingsStore
from mien.outputs.programs import PROGRAMS
from tests.capture.doubles import eventually


@pytest.fixture
def url():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        yield f"vmc://127.0.0.1:{receiver.getsockname()[1]}"


def test_a_flag_outranks_what_is_remembered_and_changes_none_of_it(url):
    store = SettingsStore(None)
    store.change(destinations=(Target("Warudo", url),))
    with closing(Destinations(store)) as destinations:
        destinations.add_flagged(url, mirror=False)
        destinations.add_remembered()
        flagged, remembered = destinations.all
        assert destinations.active == [flagged] and "--send" in remembered.status[1]
        destinations.remove(flagged)
        assert store.current.destinations == (Target("Warudo", url),)
        destinations.change(remembered, remembered.target)
        eventually(lambda: remembered.sender and not flagged.sender)
        destinations.change(remembered, replace(remembered.target, on=False))
        eventually(lambda: not remembered.sender)
    assert store.current.destinations == (Target("Warudo", url, on=False),)


def test_a_flags_mirror_outlasts_switching_off_and_on(url):
    with closing(Destinations(SettingsStore(None))) as destinations:
        destinations.add_flagged(url, mirror=True)
        (flagged,) = destinations.all
        destinations.change(flagged, replace(flagged.target, on=False))
        eventually(lambda: not flagged.sender)
        destinations.change(flagged, replace(flagged.target, on=True))
        eventually(lambda: flagged.sender)
        assert flagged.sender.mirror


def test_head_movement_reaches_every_sender_that_has_none_of_its_own(url):
    store = SettingsStore(None)
    with closing(Destinations(store)) as destinations:
        for each in (url, f"{url}?head_gain=0.5"):
            destinations.add_flagged(each, mirror=False)
        store.change(head_gain=2)
        destinations.tune()
        assert [each.sender.head_gain for each in destinations.all] == [2, 0.5]


@pytest.mark.parametrize(("host", "port"), [("", None), ("studio.example", 9), ("[::1]", None), ("[::1]", 9)])
def test_the_set_up_reads_back_from_every_programs_url(host, port):
    for program in PROGRAMS:
        *address, options = split_url(program.url_for(host, port, program.choices))
        assert address == [host, str(port or "")] and options >= set(program.choices.values())
