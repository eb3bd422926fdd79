import json
from pathlib import Path

import pytest

from mien import CHANNELS, MienError
from mien.app.runtime.preferences import NAMES, CameraMode, LiveSettings, parse_gains
from mien.app.runtime.settings import SettingsStore, read_settings

SAMPLE = Path(__file__).parent / "samples" / "settings-1.json"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "settings.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_reads_as_any_editor_saves_it(path, encoding):
    path.write_text(SAMPLE.read_text(), encoding, newline="\r\n")
    assert {"version": 1, **read_settings(path).changes()} == json.loads(SAMPLE.read_text())


def test_changes_are_remembered_and_overrides_are_not(path):
    store = SettingsStore(path)
    store.override(mirror=True)
    store.change(smoothing=0.9, gains={"jawOpen": 2, "tongueOut": 1})
    store.save()
    assert store.current.mirror
    assert SettingsStore(path).current == LiveSettings(smoothing=0.9, gains={"jawOpen": 2})


def test_version_2_is_kept_whole_when_it_is_written_again(path):
    stored = json.loads(SAMPLE.with_stem("settings-2").read_text())
    path.write_text(json.dumps(stored))
    store = SettingsStore(path)
    store.change(smoothing=0.1)
    store.save()
    assert json.loads(path.read_text()) == stored | {"version": 3, "smoothing": 0.1}


def test_version_3_holds_every_setting_and_is_written_as_it_was_read(path):
    stored = json.loads(SAMPLE.with_stem("settings-3").read_text())
    path.write_text(json.dumps(stored))
    store = SettingsStore(path)
    assert stored.keys() == {"version", *NAMES}
    assert store.current.modes["Desk cam"].rotate == 90 and store.current.zoom_pan.zoom == 0.5
    store.change(smoothing=0.1)
    store.save()
    assert json.loads(path.read_text()) == stored | {"smoothing": 0.1}


def test_an_overridden_row_is_not_remembered_with_another(path):
    store = SettingsStore(path)
    store.override(modes={"a": CameraMode(fps=15)})
    store.change_entry("modes", "b", CameraMode(rotate=90))
    store.save()
    assert store.current.modes.keys() == {"a", "b"} and read_settings(path).modes.keys() == {"b"}


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ('{"version": 1, "mirror": true}', True),
        ('{"version": 1, "mirror": true, "show_camera": false}', False),
        ('{"version": 1, "show_camera": false', False),
        ('{"version": 9}', False),
    ],
)
def test_a_reset_forgets_all_but_a_camera_that_may_be_hidden(path, text, shown):
    path.write_text(text)
    SettingsStore(path, reset=True).save()
    assert read_settings(path) == LiveSettings(show_camera=shown)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ('{\n"version": 1,\n}', "line [23]: is not valid JSON"),
        ("[]", 'lacks "version"'),
        ('{"version": 4}', "a newer Mien"),
        ('{"version": 1, "smoothing": "high"}', "smoothing must be a number"),
        ('{"version": 1, "smoothing": NaN}', "from 0 to 1"),
        ('{"version": 1, "gains": {"jawOpen": 11}}', "gain of jawOpen"),
        ('{"version": 1, "gains": [1]}', "a table"),
        ('{"version": 1, "skin": "transparent"}', "not a colour"),
        ('{"version": 1, "mirror": "yes"}', "true or false"),
        ('{"version": 2, "modes": {"a": {"rotate": 45}}}', "0, 90, 180 or 270"),
        ('{"version": 2, "modes": {"a": {"turn": 90}}}', "has no 'turn'"),
        ('{"version": 2, "framings": {"": {"zoom": 0}}}', "zoom must be"),
        ('{"version": 2, "destinations": ["vmc://"]}', "each of destinations must be a table"),
        ('{"version": 2, "window_size": [640]}', "a width and a height"),
        ('{"version": 3, "hotkeys": {"record": "R"}}', "could no longer be typed"),
        ('{"version": 3, "scenery": {"light": {"colour": "warm"}}}', "not a colour"),
        ('{"version": 3, "emotions": {"": {"sad": 5}}}', "strength of sad"),
        ('{"version": 2, "avatar": 3}', "avatar must be text"),
        ('{"version": 2, "source": "screen"}', "camera, video, demo"),
    ],
)
def test_a_bad_file_is_named_with_its_cause_and_the_way_out(path, text, cause):
    path.write_text(text)
    with pytest.raises(MienError, match=rf"settings\.json.*{cause}.*--reset-settings"):
        read_settings(path)


def test_a_misspelt_setting_is_only_a_warning(path, caplog):
    path.write_text('{"version": 1, "smothing": 1, "mirror": true}')
    assert read_settings(path) == LiveSettings(mirror=True)
    assert "Did you mean smoothing" in caplog.text


def test_a_folder_that_cannot_be_written_warns_once(tmp_path, caplog):
    store = SettingsStore(tmp_path / "folder" / "settings.json")
    (tmp_path / "folder").touch()
    store.change(mirror=True)
    store.save()
    store.save()
    assert store.current.mirror and caplog.text.count("will not be remembered") == 1


@pytest.mark.parametrize(
    ("text", "gains"),
    [
        ("jawOpen=1.5", {"jawOpen": 1.5}),
        ("Jaw Open = 1,5", {"jawOpen": 1.5}),
        ("eyeBlink_L=2", {"eyeBlinkLeft": 2}),
        ("mouthSmile=0", {"mouthSmileLeft": 0, "mouthSmileRight": 0}),
        ("my smirk=2", {"My smirk": 2}),
    ],
)
def test_gains_as_people_type_them(text, gains):
    assert parse_gains([text], (*CHANNELS, "My smirk")) == gains
