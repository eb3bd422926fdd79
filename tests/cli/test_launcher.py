import sys

import pytest

from mien.cli import launcher
from tests.app.footage import session


@pytest.fixture
def told(monkeypatch, tmp_path):
    """What the message boxes said. The user answers yes."""
    texts = []
    monkeypatch.setattr(launcher, "_tell", lambda text, **_: texts.append(text) or True)
    monkeypatch.setattr(sys, "stdout", None)  # as under pythonw
    monkeypatch.setattr(sys, "stderr", None)
    monkeypatch.chdir(tmp_path)
    return texts


def test_a_fault_is_shown_with_its_log_to_a_user_with_no_terminal(told, monkeypatch, user_folder):
    monkeypatch.setattr(sys, "argv", ["mien-app", "missing.mp4", "--no-window"])
    with pytest.raises(SystemExit, match="1"):
        launcher.main()
    assert told == [f"missing.mp4: no such file\n\nThe log is {user_folder / 'launcher.log'}"]


def test_a_dropped_avatar_is_opened_from_where_it_lay(told, monkeypatch, tmp_path):
    given = []
    monkeypatch.setattr(launcher.cli, "main", given.extend)
    monkeypatch.setattr(sys, "argv", ["mien-app", "Me.VRM"])
    launcher.main()
    assert given == ["live", f"--open={tmp_path / 'Me.VRM'}"] and not told


def test_damaged_settings_are_reset_if_the_user_agrees(told, monkeypatch, tmp_path, user_folder):
    (user_folder / "settings.json").write_text("{")
    monkeypatch.setattr(
        sys, "argv", ["mien-app", str(session(tmp_path / "take.mien", rest=2)), "--no-window"]
    )
    launcher.main()
    assert len(told) == 1 and "Start afresh now?" in told[0]
    assert "Playing" in (user_folder / "launcher.log").read_text()
