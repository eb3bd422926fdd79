"""mien render"""

from pathlib import Path
from typing import Annotated, Any

import typer

from mien.cli.options import AvatarOption, ProfileOption
from mien.cli.take_options import (
    EndOption,
    FaceOption,
    InputArgument,
    Quality,
    QualityOption,
    RateOption,
    ReplaceVideoOption,
    RestOption,
    RotateOption,
    SmoothOption,
    SoundOption,
    StartOption,
    TakeOption,
    VoiceOption,
    check_not_footage,
    open_take,
)
from mien.cli.view_options import (
    ArmsOption,
    BackgroundOption,
    BackgroundPictureOption,
    BodyOption,
    BrightnessOption,
    BuildOption,
    EmotionOption,
    EyesOption,
    HairOption,
    HairstyleOption,
    HeadGainOption,
    LightColourOption,
    LightOption,
    MirrorOption,
    MusclesOption,
    PanOption,
    ShapeMapOption,
    SizeOption,
    SkinOption,
    TurnOption,
    ZoomOption,
    chosen_look,
    chosen_scenery,
    parse_emotions,
    parse_pan,
    parse_size,
)
from mien.errors import MienError, file_error


def command(
    source: InputArgument,
    output: Annotated[
        Path,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help="An .mp4, .mov, .webm or .gif; a .png for one picture; frames/%04d.png for them all.",
        ),
    ],
    avatar: AvatarOption = None,
    size: SizeOption = "512x512",
    fps: RateOption = None,
    at: Annotated[
        float | None,
        typer.Option(
            "--at", metavar="SECONDS", help="The moment of one picture.  [default: the most expressive]"
        ),
    ] = None,
    mirror: MirrorOption = False,
    body: BodyOption = True,
    zoom: ZoomOption = None,
    pan: PanOption = None,
    head_gain: HeadGainOption = None,
    background: BackgroundOption = None,
    skin: SkinOption = None,
    eyes: EyesOption = None,
    hair: HairOption = None,
    build: BuildOption = None,
    hairstyle: HairstyleOption = None,
    muscles: MusclesOption = False,
    shape_map: ShapeMapOption = None,
    take: TakeOption = None,
    smooth: SmoothOption = False,
    profile: ProfileOption = None,
    face: FaceOption = 0,
    rotate: RotateOption = 0,
    rest: RestOption = None,
    quality: QualityOption = Quality.FULL,
    overwrite: ReplaceVideoOption = False,
    start: StartOption = None,
    end: EndOption = None,
    voice: VoiceOption = False,
    sound: SoundOption = True,
    light: LightOption = None,
    light_colour: LightColourOption = None,
    brightness: BrightnessOption = None,
    turn: TurnOption = None,
    arms: ArmsOption = None,
    background_picture: BackgroundPictureOption = None,
    emotion: EmotionOption = None,
) -> None:
    """Draw a video, session, CSV take, FAP file or landmark files on an avatar. No display is needed."""
    from mien.files import check_not_input, check_writable
    from mien.gltf.emotions import Strengths
    from mien.media.pictures import is_still
    from mien.render import BACKGROUND, OffscreenRenderer
    from mien.render.scenery import Scenery
    from mien.render.zoom_pan import ZoomPan, check_head_gain
    from mien.sessions.filming import check_background, film, photograph

    if avatar and (muscles or skin or eyes or hair or build or hairstyle):
        raise MienError(
            "--muscles, --skin, --eyes, --hair, --build and --hairstyle are for the built-in head, "
            "not for --avatar"
        )
    if shape_map and not avatar:
        raise MienError("--shape-map is for a model; name it with --avatar")
    look, still = chosen_look(skin, eyes, hair, build, hairstyle), is_still(output)
    zoom_pan = ZoomPan(1.0 if zoom is None else zoom, *parse_pan(pan or "0,0"))
    head_gain = check_head_gain(1.0 if head_gain is None else head_gain)
    scenery = chosen_scenery(
        Scenery(),
        light=light,
        colour=light_colour,
        brightness=brightness,
        turn=turn,
        arms=arms,
        picture=background_picture,
    )
    strengths = Strengths(**parse_emotions(emotion))
    if at is not None and not still:
        raise file_error(
            output, "--at picks the moment of one picture, so the output must be one, such as a .png"
        )
    check_background(output, background or BACKGROUND)
    check_not_input(output, source, rest, avatar, profile, shape_map, background_picture)
    check_writable(output)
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
    if not overwrite:
        check_not_footage(output, source, stream)
    options: dict[str, Any] = {"shape_map": shape_map} if shape_map else {}
    if avatar:
        from mien.offline.cloning import read_portrait

        options["read_portrait"] = read_portrait
    with OffscreenRenderer(
        parse_size(size or ""),
        avatar,
        look=look,
        background=background or BACKGROUND,
        mirror=bool(mirror),
        fine=still,
        body=bool(body),
        **options,
    ) as renderer:
        renderer.stage.zoom_pan, renderer.stage.head_gain = zoom_pan, head_gain
        renderer.stage.scenery = scenery
        if hasattr(renderer.avatar, "emotions"):
            renderer.avatar.emotions = strengths
        elif emotion:
            raise MienError("--emotion is for a model's emotions; name one with --avatar")
        if muscles:
            renderer.avatar.show_muscles = True
        if abilities := getattr(renderer.avatar, "abilities", None):
            print(f"What works on {avatar}: {abilities}")
        if still:
            print(f"Wrote {output} (the face at {photograph(output, stream, renderer, at=at):.2f} s)")
        else:
            print(f"Wrote {output} ({film(output, stream, renderer, fps=fps)} frames)")
