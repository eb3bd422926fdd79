"""The programs that the face is sent to. They can be added, changed and removed while the loop runs."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mien.app.runtime.preferences import Target
from mien.app.runtime.settings import SettingsStore
from mien.errors import MienError
from mien.face.state import FaceState
from mien.textfile import name_key

if TYPE_CHECKING:
    from mien.outputs import Sender


@dataclass(eq=False)
class Receiver:
    target: Target
    remembered: bool = True
    """Whether it is saved in the settings. False for one that `--send` named."""
    active: bool = False
    """Whether it is switched on in this run."""
    mirror: bool = False
    """Whether to mirror the face, unless the URL has its own option for that."""
    sender: "Sender | None" = None
    fault: str = ""
    """Why it could not be opened."""

    @property
    def name(self) -> str:
        sender = self.sender
        return self.target.program or (sender.url if sender else self.target.url)

    @property
    def status(self) -> tuple[str, str]:
        """`off`, `waiting`, `sending` or `failed`, and the reason."""
        if not self.active:
            return "off", "Off for this run, as --send was given." if self.target.on else "Off."
        if sender := self.sender:
            return sender.status.state, sender.status.reason
        return ("failed", self.fault) if self.fault else ("waiting", "Starting.")


class Destinations:
    """The list of receivers. Call `write` from the loop's thread, and the rest from the main thread.

    Senders are reopened on a worker thread, so that the main thread does not wait for the network.
    """

    def __init__(self, store: SettingsStore) -> None:
        self.all: tuple[Receiver, ...] = ()
        self._store = store
        self._worker = ThreadPoolExecutor(1, "mien-destinations")

    @property
    def active(self) -> list[Receiver]:
        return [each for each in self.all if each.active]

    def add_flagged(self, url: str, *, mirror: bool) -> None:
        """Add and open a receiver that `--send` named. A bad URL raises.

        `mirror` comes only from the flag: the window's Mirror switch must not flip another program's avatar.
        """
        destination = Receiver(Target(url=url), remembered=False, active=True, mirror=mirror)
        self._open(destination)
        self.all += (destination,)

    def add_remembered(self) -> None:
        """Add the receivers from the settings. They stay off if `--send` named others."""
        flagged = bool(self.all)
        for target in self._store.current.destinations:
            self.all += (Receiver(target, active=target.on and not flagged),)
            self._worker.submit(self._reopen, self.all[-1])

    def add(self, target: Target) -> Receiver:
        self.all += (Receiver(target),)
        self.change(self.all[-1], target)
        return self.all[-1]

    def change(self, destination: Receiver, target: Target) -> None:
        """Give a receiver a new target, and reopen it. Passing the same target retries the connection."""
        destination.target, destination.active, destination.fault = target, target.on, ""
        self._worker.submit(self._reopen, destination)
        self._store.change(destinations=tuple(each.target for each in self.all if each.remembered))

    def remove(self, destination: Receiver) -> None:
        self.all = tuple(each for each in self.all if each is not destination)
        self.change(destination, replace(destination.target, on=False))

    def tune(self) -> None:
        """Give each sender the current emotion strengths, and the head gain unless its URL sets its own."""
        for each in self.all:
            if sender := each.sender:
                sender.set_emotions(self._store.current.strengths)
            if sender and "headgain" not in name_key(each.target.url.partition("?")[2]):
                sender.head_gain = self._store.current.head_gain

    def write(self, state: FaceState) -> None:
        for each in self.all:
            if sender := each.sender:
                sender.write(state)

    def close(self) -> None:
        self._worker.shutdown()
        for each in self.all:
            if each.sender:
                each.sender.close()

    def _open(self, destination: Receiver) -> None:
        from mien.outputs import open_sender

        gain = self._store.current.head_gain
        sender = open_sender(destination.target.url, mirror=destination.mirror, head_gain=gain)
        sender.set_emotions(self._store.current.strengths)
        destination.sender = sender

    def _reopen(self, destination: Receiver) -> None:
        old, destination.sender = destination.sender, None
        if old:
            old.close()
        if not destination.active:
            return
        try:
            self._open(destination)
        except (MienError, OSError) as error:
            destination.fault = str(error)
