"""mien emotion"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.cli.options import AvatarOption, SeedOption
from mien.cli.view_options import SizeOption, parse_size
from mien.errors import MienError, file_error

if TYPE_CHECKING:
    from mien.face.mpeg4 import FapSequence
    from mien.offline.emotions import Emotion


def command(
    word: Annotated[str | None, typer.Argument(metavar="WORD", help="Such as afraid or delighted.")] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("-o", "--output", metavar="OUT", help="A .fap, a picture or a video. May be repeated."),
    ] = None,
    activation: Annotated[
        float | None, typer.Option("--activation", metavar="A", help="From passive, -3, to active, 3.")
    ] = None,
    evaluation: Annotated[
        float | None, typer.Option("--evaluation", metavar="E", help="From unpleasant, -3, to pleasant, 3.")
    ] = None,
    intensity: Annotated[
        float, typer.Option("--intensity", metavar="X", help="A milder or stronger form, from 0 to 3.")
    ] = 1.0,
    variant: Annotated[
        int, typer.Option("--variant", min=1, metavar="N", help="Which of the archetypes' profiles to use.")
    ] = 1,
    seed: SeedOption = 0,
    onset: Annotated[float, typer.Option("--onset", metavar="SECONDS", help="From rest to full.")] = 0.5,
    hold: Annotated[float, typer.Option("--hold", metavar="SECONDS", help="At full.")] = 1.0,
    release: Annotated[float, typer.Option("--release", metavar="SECONDS", help="Back to rest.")] = 0.7,
    fps: Annotated[int, typer.Option("--fps", metavar="RATE", help="Whole frames a second.")] = 25,
    avatar: AvatarOption = None,
    size: SizeOption = "512x512",
    chart: Annotated[
        Path | None,
        typer.Option(
            "--chart", metavar="FILE", help="Draw the wheel with faces round it: .png, .svg or .pdf."
        ),
    ] = None,
    emotions: Annotated[
        Path | None, typer.Option("--emotions", metavar="FILE", help="Your own words and profiles, in TOML.")
    ] = None,
    list_words: Annotated[bool, typer.Option("--list", help="Print the known words.")] = False,
    show_file: Annotated[
        bool, typer.Option("--print-emotions", help="Print the built-in words and profiles, to edit.")
    ] = False,
) -> None:
    """Make the expression of an emotion, from its word or its place on Whissell's wheel."""
    from mien.files import check_not_input
    from mien.media.charts import check_chart_name
    from mien.offline.emotions import load_wheel, make_emotion, write_wheel_chart
    from mien.offline.emotions.catalogue import FILE_NAME
    from mien.resources import model_path

    if show_file:
        print(model_path(FILE_NAME).read_text(encoding="utf-8"), end="")
        return
    wheel = load_wheel(emotions)
    if list_words:
        print(wheel.listing())
        return
    for output in outputs or ():
        _check_output(output)
        check_not_input(output, avatar, emotions)
    if chart:
        check_chart_name(chart)
        check_not_input(chart, avatar)
    emotion = None
    if outputs or not chart or (word, activation, evaluation) != (None, None, None):
        emotion = make_emotion(
            word,
            activation=activation,
            evaluation=evaluation,
            intensity=intensity,
            variant=variant,
            seed=seed,
            wheel=wheel,
        )
        sequence = emotion.sequence(onset=onset, hold=hold, release=release, fps=fps)
        print(emotion.summary() if outputs or chart else f"{emotion.summary()}\n{emotion.table()}".strip())
        for output in outputs or ():
            _write(output, emotion, sequence, avatar, parse_size(size or ""))
            print(f"Wrote {output}")
    if chart:
        write_wheel_chart(chart, wheel=wheel, marked=emotion, avatar=avatar, variant=variant)
        print(f"Wrote {chart}")


def _is_fap(output: Path) -> bool:
    return output.suffix.lower() == ".fap"


def _check_output(output: Path) -> None:
    if _is_fap(output):
        return
    from mien.media.pictures import is_still

    try:
        is_still(output)
    except MienError:
        raise file_error(output, "the name must end in .fap, or in .png, .mp4, .gif or the like") from None


def _write(
    output: Path, emotion: "Emotion", sequence: "FapSequence", avatar: Path | None, size: tuple[int, int]
) -> None:
    from mien.media.pictures import is_still, write_image
    from mien.offline.cloning import read_portrait
    from mien.physics.fap import play_faps
    from mien.render import OffscreenRenderer
    from mien.sessions import StateStream
    from mien.sessions.filming import film
    from mien.sessions.formats.fap import write_fap

    if _is_fap(output):
        write_fap(output, sequence)
        return
    with OffscreenRenderer(size, avatar, read_portrait=read_portrait, fine=is_still(output)) as renderer:
        if is_still(output):
            write_image(output, renderer.still(emotion.state()))
        else:
            stream = StateStream(lambda: play_faps(sequence), sequence.fps, len(sequence))
            film(output, stream, renderer, fps=sequence.fps)
