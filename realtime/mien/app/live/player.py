"""The last recording, played back in the window, trimmed, and exported."""

import itertools
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from mien.app.runtime.preferences import LiveSettings
from mien.capture.microphone import Loudspeaker
from mien.errors import MienError, file_error
from mien.face import FaceState
from mien.gltf import MODEL_SUFFIXES
from mien.processes import module_command
from mien.render.look import parse_background
from mien.sessions import Session, open_states

EXPORTS = {"Video": ".mp4", "GLB": ".glb", "VRM Animation": ".vrma", "Live Link Face CSV": ".csv"}
SHORTEST = 0.1
"""The shortest length, in seconds, to which a take can be trimmed."""


class Player:
    """Plays a recording back, with its sound. Times are in seconds of the take. Main thread only."""

    def __init__(self, path: Path) -> None:
        stream = open_states(path)
        self.path, self._sound, self._take = path, stream.sound, Session.from_states(stream)
        if not len(self._take):
            raise file_error(path, "has no frames to play")
        self.length = float(self._take.times[-1])
        self.start, self.end = 0.0, self.length
        self._position = 0.0
        self._since: float | None = None  # when playback was at `_position`; None while paused
        self._loudspeaker: Loudspeaker | None = None

    @property
    def playing(self) -> bool:
        return self._since is not None

    @property
    def position(self) -> float:
        return self._position + (0.0 if self._since is None else time.perf_counter() - self._since)

    def state(self) -> FaceState:
        """The face to show now. At the end of the trimmed span, playback loops back to its start."""
        if self.playing and self.position > self.end:
            self.play()
        return self._take[max(int(self._take.times.searchsorted(self.position, "right")) - 1, 0)]

    def play(self) -> None:
        self.pause(self.position if self.start <= self.position < self.end else self.start)
        if self._sound:
            self._loudspeaker = Loudspeaker(
                self._sound.shifted(self._position).samples(self.end - self._position)
            )
        self._since = time.perf_counter()

    def pause(self, at: float | None = None) -> None:
        self._position, self._since = self.position if at is None else at, None
        if self._loudspeaker:
            self._loudspeaker.close()
        self._loudspeaker = None


class Export:
    """`mien render` or `mien export` in a process of its own, so that tracking and the window go on."""

    def __init__(
        self, player: Player, kind: str, settings: LiveSettings, size: tuple[int, int], shape_map: Path | None
    ) -> None:
        is_clear = not parse_background(settings.background)[3]
        suffix = ".mov" if kind == "Video" and is_clear else EXPORTS[kind]
        names = (
            player.path.with_name(f"{player.path.stem}-export{f'-{n}' * (n > 1)}{suffix}")
            for n in itertools.count(1)
        )
        self.path = next(
            path for path in names if not path.exists() and not path.with_suffix(".wav").exists()
        )
        words: list[object] = [
            "render" if kind == "Video" else "export",
            player.path.absolute(),
            "-o",
            self.path.absolute(),
        ]
        words += [
            "--start",
            player.start,
            "--end",
            max(player.end, player.start + SHORTEST),
            *_flags(kind, settings, size, shape_map),
        ]
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [*module_command("mien"), *map(str, words)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=self._errors,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def finished(self) -> bool:
        """Whether the export has finished. Raises MienError if it failed."""
        if self._process.poll() is None:
            return False
        with self._errors:
            self._errors.seek(0)
            last = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        if self._process.returncode:
            raise MienError(last.removeprefix("mien: ") or f"{self.path}: the export stopped")
        return True


def _flags(
    kind: str, settings: LiveSettings, size: tuple[int, int], shape_map: Path | None
) -> Sequence[object]:
    """The flags that make the export look like the avatar in the window, as far as the format allows."""
    if kind == "Live Link Face CSV":
        return ["--format", "livelink"]
    suffix, flags = Path(settings.avatar).suffix.lower(), ["--body" if settings.body else "--no-body"]
    wanted = {
        "Video": bool(settings.avatar),
        "GLB": suffix in MODEL_SUFFIXES,
        "VRM Animation": suffix == ".vrm",
    }
    if wanted[kind]:
        flags += ["--avatar", settings.avatar, *(["--shape-map", str(shape_map)] if shape_map else [])]
    elif kind != "VRM Animation":
        flags += [
            f"--{name}={getattr(settings, name)}" for name in ("skin", "eyes", "hair", "build", "hairstyle")
        ]
    if kind == "VRM Animation" or (wanted[kind] and suffix in MODEL_SUFFIXES):
        flags += [f"--emotion={name}={strength}" for name, strength in vars(settings.strengths).items()]
    if kind == "Video":
        framing, scenery, light = settings.zoom_pan, settings.scenery, settings.scenery.light
        flags += [f"--light={light.yaw},{light.pitch}", f"--light-colour={light.colour}"]
        flags += [f"--brightness={light.strength}", f"--turn={scenery.turn}", f"--arms={scenery.arms}"]
        flags += [f"--background-picture={scenery.picture}"] * Path(scenery.picture).is_file()
        flags += [
            "--size={}x{}".format(*size),
            f"--background={settings.background}",
            f"--head-gain={settings.head_gain}",
        ]
        flags += [f"--zoom={framing.zoom}", f"--pan={framing.x},{framing.y}", *["--mirror"] * settings.mirror]
    return flags
