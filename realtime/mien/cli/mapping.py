"""mien mapping fit, apply and classify"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.errors import MienError, file_error

if TYPE_CHECKING:
    from mien.offline.mapping import Reading

command = typer.Typer(
    help="Learn how faces make an expression, predict it on a new face, or recognise it.",
    no_args_is_help=True,
)


class RuleChoice(StrEnum):
    LEAST_SQUARES = "least-squares"
    PAPER = "paper"


@command.command()
def fit(
    neutral: Annotated[
        Path, typer.Argument(metavar="NEUTRAL_DIR", help="Photos or landmark files of neutral faces.")
    ],
    expressive: Annotated[
        Path, typer.Argument(metavar="EXPRESSION_DIR", help="The same people, in files of the same names.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="MAPPING", help="The file to write.")],
    name: Annotated[
        str | None, typer.Option("--name", metavar="TEXT", help="The expression's name; else its folder's.")
    ] = None,
    rule: Annotated[
        RuleChoice, typer.Option("--rule", case_sensitive=False, help="The paper's rule sums outer products.")
    ] = RuleChoice.LEAST_SQUARES,
    modes: Annotated[
        int | None,
        typer.Option("--modes", min=1, metavar="N", help="Modes of the shape model: 20, or the paper's 3."),
    ] = None,
    action_units: Annotated[
        str | None,
        typer.Option(
            "--action-units", metavar="LIST", help="What moves, such as 6+12; else found from the pairs."
        ),
    ] = None,
    plots: Annotated[
        Path | None,
        typer.Option("--plots", metavar="FILE", help="A .png, .svg or .pdf.  [default: MAPPING.png]"),
    ] = None,
) -> None:
    """Learn a mapping from pairs of faces, and measure it on people left out."""
    from mien.capture.images import IMAGE_SUFFIXES
    from mien.files import check_writable
    from mien.media.charts import check_chart_name
    from mien.offline.mapping import fit_mapping, read_pairs, save_mapping, write_fit_plots
    from mien.offline.mapping.store import check_only_mapping
    from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES

    if output.suffix.lower() in IMAGE_SUFFIXES | LANDMARK_SUFFIXES or output == plots:
        raise file_error(
            output, "is the name of a picture or of points; call the mapping, say, smile.mapping"
        )
    plots = plots or Path(f"{output}.png")
    check_chart_name(plots)
    for path in (output, plots):
        check_writable(path)
    check_only_mapping(output)
    if plots.exists() and plots.resolve().parent in (neutral.resolve(), expressive.resolve()):
        raise file_error(plots, "is among the faces; choose another name with --plots")
    pairs = read_pairs(neutral, expressive)
    fitted = fit_mapping(
        pairs.neutral,
        pairs.expressive,
        name=name or expressive.resolve().name,
        rule=rule.value,
        modes=modes,
        action_units=action_units,
    )
    save_mapping(output, fitted.mapping)
    print(fitted.summary())
    write_fit_plots(plots, fitted)
    print(f"Wrote {output} and {plots}")


@command.command()
def apply(
    mapping: Annotated[Path, typer.Argument(metavar="MAPPING", help="Made by `mien mapping fit`.")],
    face: Annotated[Path, typer.Argument(metavar="FACE", help="A neutral face: a photo or a landmark file.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help="A .pts file, or a picture such as a .png.")
    ],
    intensity: Annotated[
        float, typer.Option("--intensity", metavar="X", help="1 is as strong as the training set's.")
    ] = 1.0,
    photo: Annotated[
        Path | None,
        typer.Option(
            "--photo", metavar="FILE", help="The photo to warp, where FACE is a file of its points."
        ),
    ] = None,
) -> None:
    """Predict a face's expression, as points or as a warped photo."""
    from mien.capture.images import read_image
    from mien.files import check_not_input
    from mien.media.pictures import write_image
    from mien.offline.mapping import load_mapping, read_face, warp_photo
    from mien.offline.mapping.pairs import is_photo
    from mien.offline.mapping.plots import write_prediction_plot
    from mien.sessions.formats.landmarks import write_pts

    check_not_input(output, mapping, face, photo)
    if photo and is_photo(face):
        raise file_error(face, "is a photo already; --photo goes with a landmark file")
    photo = face if is_photo(face) else photo
    loaded = load_mapping(mapping)
    before = read_face(face, like=loaded)
    after = loaded.apply(before, intensity=intensity)
    if output.suffix.lower() == ".pts":
        write_pts(output, after)
    elif not (is_photo(output) or output.suffix.lower() in (".svg", ".pdf")):
        raise file_error(output, "the name must end in .pts, or in a picture's suffix such as .png")
    elif photo:
        image = read_image(photo)
        try:
            warped = warp_photo(image, before, after)
        except MienError as error:
            raise file_error(photo, str(error)) from error
        write_image(output, warped)
    else:
        write_prediction_plot(output, f"{face.name}: {loaded.name}", before, after)
    print(f"Wrote {output}")


@command.command()
def classify(
    mappings: Annotated[list[Path], typer.Argument(metavar="MAPPING", help="One for each expression.")],
    neutral: Annotated[Path, typer.Argument(metavar="NEUTRAL", help="A neutral face, or a folder of them.")],
    face: Annotated[Path, typer.Argument(metavar="FACE", help="The same person, or a folder of them.")],
    threshold: Annotated[
        float | None,
        typer.Option(
            "--threshold", min=0, metavar="X", help="The least intensity that counts.  [default: 0.15]"
        ),
    ] = None,
) -> None:
    """Say which mapping's expression a pair of faces shows, or none."""
    from mien.offline.mapping import classify, load_mapping, read_face, read_pairs
    from mien.offline.mapping.model import THRESHOLD

    loaded = [load_mapping(path) for path in mappings]
    for path, mapping in zip(mappings, loaded, strict=True):
        if mapping.point_count != loaded[0].point_count:
            cause = f"has {mapping.point_count} points, but {mappings[0]} has {loaded[0].point_count}"
            raise file_error(path, f"{cause}: they must share one layout")
    least = THRESHOLD if threshold is None else threshold
    if not neutral.is_dir():
        before, after = (read_face(path, like=loaded[0]) for path in (neutral, face))
        print(_verdict(classify(loaded, before, after, threshold=least)))
        return
    pairs = read_pairs(neutral, face, like=loaded[0])
    for name, before, after in zip(pairs.names, pairs.neutral, pairs.expressive, strict=True):
        print(f"{name}: {_verdict(classify(loaded, before, after, threshold=least))}")


def _verdict(reading: "Reading | None") -> str:
    return (
        f"{reading.name} (intensity {reading.intensity:.2f}, match {reading.match:.2f})"
        if reading
        else "none"
    )
