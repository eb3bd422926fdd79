"""The programs that Mien sends to, by name: each one's URL, and what to do in it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from mien.outputs.destination import PORTS
from mien.textfile import name_key

_MIRROR = {"Mirror": "mirror=on"}
_VMC = {**_MIRROR, "My avatar has perfect sync": "names=arkit", "Keep the body still": "body=off"}
_SAME_PORT = "Give it the same port as here."


@dataclass(frozen=True)
class Program:
    name: str
    protocol: str
    steps: tuple[str, ...]
    choices: Mapping[str, str]
    """The label of each switch that is worth offering, and the URL option that it adds."""
    options: tuple[str, ...] = ()
    usual: tuple[str, ...] = ()
    """The labels of the switches that are on when the program is added in the window."""

    @property
    def port(self) -> int:
        return PORTS[self.protocol]

    @property
    def url(self) -> str:
        """The URL of the program on this machine, at its usual port."""
        return self.url_for()

    def url_for(self, host: str = "", port: int | None = None, choices: Iterable[str] = ()) -> str:
        """Build the program's URL. `choices` are switches' labels, and `open_sender` checks the rest."""
        host = host.strip()
        if host.count(":") > 1 and not host.startswith("["):
            host = f"[{host}]"
        options = [*self.options, *(self.choices[label] for label in choices)]
        query = "&".join({option.partition("=")[0]: option for option in options}.values())
        return f"{self.protocol}://{host}{'' if port is None else f':{port}'}{'?' if query else ''}{query}"


def _vmc(name: str, *steps: str) -> Program:
    return Program(name, "vmc", steps, _VMC, ("names=auto",))


PROGRAMS: tuple[Program, ...] = (
    _vmc(
        "VSeeFace",
        "Start it with your avatar, and with no camera.",
        "In Settings > General settings, turn on the OSC/VMC receiver, and have it apply blendshapes.",
        _SAME_PORT,
    ),
    Program(
        "VTube Studio",
        "vts",
        (
            'In its settings, turn on "Start API (allow plugins)".',
            "Click Allow in its pop-up. It asks only once.",
            "Turn off its own camera, so that Mien can have it.",
        ),
        {
            **_MIRROR,
            "Also send the 52 blendshapes": "blendshapes=on",
            "My model is rigged for VBridger": "vbridger=on",
        },
        usual=("Mirror",),
    ),
    Program(
        "VRChat",
        "vrchat",
        (
            "In the Action Menu, turn on Options > OSC > Enabled.",
            'Wear an avatar with Face Tracking and "Use All Tracking Keys". On others only eyes move.',
            "For an older avatar, choose VRCFaceTracking here in place of VRChat.",
        ),
        {**_MIRROR, "Hear whether my avatar has face tracking": "replies=9001"},
    ),
    Program(
        "VRCFaceTracking",
        "livelink",
        (
            "Install its LiveLink module, and turn on OSC in VRChat's Action Menu.",
            "Start it after Mien: the module stops listening after three minutes of silence.",
        ),
        _MIRROR,
    ),
    _vmc("Warudo", "Choose VMC as your character's motion capture.", _SAME_PORT),
    _vmc("VNyan", "In its settings, turn on a VMC receiver, and let it track blendshapes.", _SAME_PORT),
    Program(
        "VMagicMirror",
        "ifacialmocap",
        ("Turn on its external tracker, and choose iFacialMocap. No phone's address is needed.",),
        _MIRROR,
    ),
    Program(
        "Unreal",
        "livelink",
        (
            "Enable the Live Link and Apple ARKit Face Support plug-ins.",
            "Pick the Live Link subject Mien for your character.",
        ),
        _MIRROR,
    ),
    _vmc(
        "Unity",
        "Add EVMC4U's receiver to the scene, with your VRM as its model.",
        'Turn off its "Bone Position Synchronize", so that your avatar keeps its proportions.',
    ),
    Program(
        "Godot",
        "vmc",
        ("Add the XR VMC Tracker plug-in to your project, and give your avatar its modifiers.", _SAME_PORT),
        {**_MIRROR, "Keep the body still": "body=off"},
        ("names=arkit", "skeleton=on"),
    ),
    Program(
        "SnekStudio", "vmc", ("In its mod list, add the VMC receiver.", _SAME_PORT), _VMC, ("names=vrm1",)
    ),
    Program(
        "Blender",
        "livelink",
        ("Install a Live Link Face add-on, give it your mesh, and connect.", _SAME_PORT),
        _MIRROR,
    ),
)


def program_named(name: str) -> Program | None:
    return next((program for program in PROGRAMS if name_key(program.name) == name_key(name)), None)
