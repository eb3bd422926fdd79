"""mien export"""

from pathlib import Path
from typing import Annotated, Any

import typer

from mien.cli.options import AvatarOption, ProfileOption
from mien.cli.take_options import (
    EndOption,
    FaceOption,
    InputArgument,
    LandmarksOption,
    OverwriteOption,
    Quality,
    QualityOption,
    RateOption,
    RestOption,
    RotateOption,
    SmoothOption,
    SoundOption,
    StartOption,
    TakeOption,
    VoiceOption,
    open_take,
)
from mien.cli.view_options import (
    BodyOption,
    BuildOption,
    EmotionOption,
    EyesOption,
    HairOption,
    HairstyleOption,
    ShapeMapOption,
    SkinOption,
    chosen_look,
    parse_emotions,
)
from mien.errors import MienError


def command(
    source: InputArgument,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="OUT", help="A .csv, .mien, .eaf, .fap, .glb, .vrma, .pts or .png file."
        ),
    ],
    file_format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="F",
            help=(
                "mien, csv, livelink, openface, elan, fap, glb, vrma, pts or plot.  [default: by the suffix]"
            ),
        ),
    ] = None,
    fps: RateOption = None,
    take: TakeOption = None,
    smooth: SmoothOption = False,
    mirror: Annotated[
        bool, typer.Option("--mirror", help="Swap left and right in channels and pose.")
    ] = False,
    landmarks: LandmarksOption = False,
    channels: Annotated[
        str | None,
        typer.Option(
            "--channels",
            metavar="A,B",
            help="What to plot, or to write to a CSV: channels, AU12, joy, gaze, units or scores.",
        ),
    ] = None,
    avatar: AvatarOption = None,
    shape_map: ShapeMapOption = None,
    skin: SkinOption = None,
    eyes: EyesOption = None,
    hair: HairOption = None,
    build: BuildOption = None,
    hairstyle: HairstyleOption = None,
    profile: ProfileOption = None,
    face: FaceOption = 0,
    rotate: RotateOption = 0,
    rest: RestOption = None,
    quality: QualityOption = Quality.FULL,
    overwrite: OverwriteOption = False,
    start: StartOption = None,
    end: EndOption = None,
    voice: VoiceOption = False,
    sound: SoundOption = True,
    body: BodyOption = True,
    emotion: EmotionOption = None,
) -> None:
    """Convert a take to another format, or plot it.

    A .csv is Mien's own unless --format says livelink or openface. A .glb is an animated avatar, a .vrma an
    animation for any VRM, and a .png a plot of the channels. An .eaf holds the action units for a coder to
    correct in ELAN.
    """
    from mien.files import check_not_input
    from mien.gltf.emotions import Strengths
    from mien.sessions.export import choose_format, save_with_sound
    from mien.sessions.formats.landmark_take import landmark_files
    from mien.sessions.inputs import with_progress

    name = choose_format(output, file_format)
    plotted = [channel.strip() for channel in (channels or "").split(",") if channel.strip()]
    styling = skin, eyes, hair, build, hairstyle
    look = chosen_look(*styling) if any(styling) else None
    rigged = "vrma" if name == "vrma" else "glb"
    own_options: list[tuple[str, str, str, Any]] = [
        (
            "csv",
            "--landmarks",
            "landmarks",
            landmarks or (name == "csv" and not plotted and bool(landmark_files(source))),
        ),
        ("csv" if name == "csv" else "plot", "--channels", "channels", plotted),
        (rigged, "--avatar", "avatar", avatar),
        (rigged, "--shape-map", "shape_map", shape_map),
        (rigged, "--emotion", "emotions", emotion and Strengths(**parse_emotions(emotion))),
        ("glb", "--skin, --eyes, --hair, --build or --hairstyle", "look", look),
    ]
    options = {keyword: value for owner, _, keyword, value in own_options if value and owner == name}
    for owner, flag, keyword, value in own_options:
        already_so = keyword == "landmarks" and name in ("mien", "openface", "pts")
        if value and owner != name and not already_so:
            raise MienError(f"{flag} is for the {owner} format, and {output} is {name}")
    if name == rigged:
        options["body"] = bool(body)
    check_not_input(output, source, rest, avatar, profile, shape_map)
    stream = open_take(
        source,
        profile=profile,
        face=face,
        take=take,
        smooth=smooth,
        rotate=rotate,
        rest=rest,
        quality=quality,
        voice=voice,
        span=(start, end),
        sound=sound,
    )
    # Link the video only if the times match it: a take's times count from its own start, not the video's.
    if name == "elan" and take is None and not start:
        options["video"] = _video_of(source)
    if mirror:
        stream = stream.mirrored()
    wav = save_with_sound(
        output, with_progress(stream, source.name), file_format=name, fps=fps, overwrite=overwrite, **options
    )
    print(f"Wrote {output}" + f" and {wav}" * bool(wav))


def _video_of(source: Path) -> Path | None:
    """The input if it is a video, or else a video beside it that has the same stem."""
    from mien.capture.frame import VIDEO_SUFFIXES

    namesakes = (file for file in source.parent.iterdir() if file.stem == source.stem)
    return next((file for file in (source, *namesakes) if file.suffix.lower() in VIDEO_SUFFIXES), None)
