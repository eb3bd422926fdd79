import itertools
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
import typer.core

from mien.cli import view_options as view
from mien.cli.camera_options import CameraRateOption, CameraRotateOption, CameraSizeOption
from mien.cli.options import AvatarOption, ProfileOption
from mien.cli.take_options import FaceOption, OverwriteOption, Quality, RestOption, VoiceOption, check_rate


class Command(typer.core.TyperCommand):
    """Lets --microphone stand without a name, which Typer does not allow."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = list(args)
        for at, (word, after) in enumerate(itertools.pairwise([*args, "-"])):
            if word == "--microphone" and (after.startswith("-") or Path(after[:255]).is_file()):
                words[at] += "="
        return super().parse_args(ctx, words)


def command(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="SOURCE",
            help="A camera's number or name, a stream's URL, a video, or a session, CSV or FAP file. "
            "A file plays in real time and ends the run. The default is what you chose in the window, "
            "or the first camera.",
        ),
    ] = None,
    camera_size: CameraSizeOption = None,
    camera_fps: CameraRateOption = None,
    rotate: CameraRotateOption = None,
    loop: Annotated[bool, typer.Option("--loop", help="Play a file again and again.")] = False,
    profile: ProfileOption = None,
    no_profile: Annotated[bool, typer.Option("--no-profile", help="Go without a profile.")] = False,
    keep_templates: Annotated[
        bool | None,
        typer.Option(
            "--keep-templates/--no-keep-templates",
            help="Let the profile keep small grey pictures of your face from each run, so that the next "
            "needs less CPU. Off at first. Remembered.",
        ),
    ] = None,
    face: FaceOption = 0,
    rest: RestOption = None,
    quality: Annotated[
        Quality | None,
        typer.Option(case_sensitive=False, help="Trade CPU for accuracy in tracking. Remembered."),
    ] = None,
    smoothing: Annotated[
        float | None, typer.Option(metavar="0..1", help="0 is quickest, 1 steadiest. Remembered.")
    ] = None,
    prediction: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Look ahead by up to 0.2 s, to hide delay. Remembered."),
    ] = None,
    gain: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHANNEL=N", help="Scale a channel by 0 to 10: jawOpen=1.5. Repeatable. Remembered."
        ),
    ] = None,
    head_gain: view.HeadGainOption = None,
    reset_settings: Annotated[
        bool,
        typer.Option(
            "--reset-settings",
            help="Forget what was remembered. Profiles stay, and a hidden camera stays hidden.",
        ),
    ] = False,
    avatar: AvatarOption = None,
    shape_map: view.ShapeMapOption = None,
    skin: view.SkinOption = None,
    eyes: view.EyesOption = None,
    hair: view.HairOption = None,
    build: view.BuildOption = None,
    hairstyle: view.HairstyleOption = None,
    body: view.BodyOption = None,
    zoom: view.ZoomOption = None,
    pan: view.PanOption = None,
    muscles: view.MusclesOption = False,
    mirror: view.MirrorOption = None,
    background: view.BackgroundOption = None,
    size: view.SizeOption = None,
    fps: Annotated[
        float | None,
        typer.Option(
            metavar="RATE",
            callback=check_rate,
            help="The rate to draw at.  [default: 60 in the window, 30 in the virtual camera]",
        ),
    ] = None,
    clean: Annotated[
        bool, typer.Option("--clean", help="Show the avatar alone, for OBS, and hide the camera. H switches.")
    ] = False,
    no_window: Annotated[
        bool, typer.Option("--no-window", help="Track, record and send; draw nothing.")
    ] = False,
    send: Annotated[
        list[str] | None,
        typer.Option(
            metavar="URL",
            help="vmc:// (VSeeFace: add ?names=auto), vts:// (VTube Studio), vrchat://, livelink:// or "
            "ifacialmocap://, then host:port. Repeatable. "
            "A URL has its own options, such as ?mirror=on; see docs/connecting.md.",
        ),
    ] = None,
    virtual_camera: Annotated[
        bool, typer.Option("--virtual-camera", help="Offer the avatar to other programs as a camera.")
    ] = False,
    record: Annotated[Path | None, typer.Option(metavar="FILE.mien", help="Record a session.")] = None,
    record_video: Annotated[
        bool, typer.Option("--record-video", help="Save the camera's video beside the session.")
    ] = False,
    overwrite: OverwriteOption = False,
    subject: Annotated[str, typer.Option(metavar="NAME", help="Who is being recorded.")] = "",
    label: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The takes that keys 1 to 9 mark. Repeatable.")
    ] = None,
    microphone: Annotated[
        str | None,
        typer.Option(
            metavar="[NAME]",
            help="Move a mouth that cannot be seen by your voice. With no name, the system's default.",
        ),
    ] = None,
    voice: VoiceOption = False,
    keep_voice: Annotated[
        bool | None,
        typer.Option(
            "--keep-voice/--no-keep-voice",
            help="Let the profile keep how your lips sound, but no audio. Off at first. Remembered.",
        ),
    ] = None,
    record_sound: Annotated[
        bool | None,
        typer.Option(
            "--record-sound/--no-record-sound",
            help="Save what --microphone or --voice hears beside a recording. On at first.",
        ),
    ] = None,
    output_window: Annotated[
        str | None,
        typer.Option(metavar="WxH", help="Open a second window of this size with the avatar alone, for OBS."),
    ] = None,
    light: view.LightOption = None,
    light_colour: view.LightColourOption = None,
    brightness: view.BrightnessOption = None,
    turn: view.TurnOption = None,
    arms: view.ArmsOption = None,
    background_picture: view.BackgroundPictureOption = None,
    emotion: view.EmotionOption = None,
    opened: Annotated[
        list[Path] | None,
        typer.Option(
            "--open",
            metavar="FILE",
            help="Open an avatar, a video or a session as if it were dropped on the window. Repeatable.",
        ),
    ] = None,
) -> None:
    """Mimic a face live on an avatar; record it, and send it to other programs.

    Everything can be set up in the window, which remembers it. Flags outrank what is remembered.
    """
    from mien.app.runtime.signals import StopRequest

    with StopRequest() as stop:
        from mien.app.live.command import run_live
        from mien.app.live.options import LiveOptions

        options = LiveOptions(
            source=source,
            camera_size=view.parse_size(camera_size) if camera_size else None,
            camera_fps=camera_fps,
            rotate=rotate,
            loop=loop,
            rest=rest,
            profile=profile,
            no_profile=no_profile,
            face=face,
            gains=gain or (),
            remembered=view.given(
                keep_templates=keep_templates,
                keep_voice=keep_voice,
                quality=quality and quality.value,
                smoothing=smoothing,
                prediction=prediction,
                head_gain=head_gain,
                skin=skin,
                eyes=eyes,
                hair=hair,
                build=None if build is None else view.parse_build(build),
                hairstyle=hairstyle and hairstyle.strip().casefold(),
            ),
            passing=view.given(mirror=mirror, background=background, body=body, record_sound=record_sound)
            | (
                {"output_window": True, "output_size": view.parse_size(output_window)}
                if output_window
                else {}
            ),
            reset_settings=reset_settings,
            avatar=avatar,
            shape_map=shape_map,
            zoom=zoom,
            pan=view.parse_pan(pan) if pan else None,
            emotions=view.parse_emotions(emotion),
            scenery=partial(
                view.chosen_scenery,
                light=light,
                colour=light_colour,
                brightness=brightness,
                turn=turn,
                arms=arms,
                picture=background_picture,
            ),
            muscles=muscles,
            window=not no_window,
            size=view.parse_size(size) if size else None,
            fps=fps,
            clean=clean,
            send=send or (),
            virtual_camera=virtual_camera,
            record=record,
            record_video=record_video,
            overwrite=overwrite,
            subject=subject,
            labels=label or (),
            microphone=microphone,
            voice=voice,
            opened=opened or (),
        )
        run_live(options, stop)
