"""mien fit"""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.cli.take_options import FaceOption, RotateOption
from mien.errors import MienError, file_error
from mien.files import check_not_input

if TYPE_CHECKING:
    from mien.capture.frame import Image
    from mien.face.wireframe import Wireframe
    from mien.offline.fitting.correspondences import Correspondences
    from mien.offline.fitting.fit import Points

log = logging.getLogger(__name__)

WireframeOption = Annotated[
    Path | None,
    typer.Option(
        "--wireframe", metavar="FILE.wfm", help="Your Candide-3 file, in place of Mien's wireframe."
    ),
]


def command(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="IMAGE", help="A photo or drawing; or a video or folder of pictures to follow."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="OUT", help="A .pts, .csv or picture name, or a folder."),
    ],
    wireframe: WireframeOption = None,
    points: Annotated[
        Path | None,
        typer.Option(
            "--points", metavar="FILE", help="Fit to these rows of node, x, y, or to a landmark file."
        ),
    ] = None,
    adjust: Annotated[
        Path | None,
        typer.Option("--adjust", metavar="FILE", help="After the fit, move only these nodes: node, x, y."),
    ] = None,
    window: Annotated[
        bool, typer.Option("--window", help="Adjust the fit in a window, or click its points there.")
    ] = False,
    face: FaceOption = 0,
    rotate: RotateOption = 0,
    deform: Annotated[
        bool,
        typer.Option("--deform/--no-deform", help="In a video, let the mesh place the nodes that KLT loses."),
    ] = True,
) -> None:
    """Fit the wireframe to a picture, and write its points and an overlay.

    The fit is automatic, or driven by 5 to 8 points. A video is fitted in its first frame and then followed
    by KLT; OUT is then a folder of landmark files, which `mien stats` reads as a take.
    """
    from mien.capture.images import IMAGE_SUFFIXES
    from mien.capture.video import open_frames
    from mien.face.wireframe import wireframe as own_wireframe
    from mien.offline.fitting import outputs, read_wfm
    from mien.offline.fitting.correspondences import read_correspondences

    mesh = read_wfm(wireframe) if wireframe else own_wireframe()
    given = (points, read_correspondences(points, mesh)) if points else None
    moved = read_correspondences(adjust, mesh) if adjust else {}
    still = source.suffix.lower() in IMAGE_SUFFIXES and not source.is_dir()
    if still:
        paths = outputs.still_paths(source, output)
        for path in paths:
            # A points file that holds every node may be overwritten, so a fit can be adjusted in place.
            is_whole = given is not None and len(given[1]) == len(mesh.names)
            check_not_input(path, source, adjust, None if is_whole else points)

    with open_frames(source, rotate=rotate) as frames:
        if not still:
            outputs.check_take_folder(output)
        image = next(iter(frames)).image
        nodes = _from_points(*given, image, mesh) if given else _automatic(source, image, mesh, face, window)
        for node, place in moved.items():
            if nodes is not None:
                nodes[node] = place
        if window or nodes is None:
            nodes = _by_hand(source, image, mesh, nodes)
        if still:
            outputs.write_still(paths, image, nodes, mesh)
            print(f"Wrote {paths[0]} ({len(nodes)} points) and {paths[1]}")
        else:
            count = outputs.write_followed(output, frames, nodes, mesh, deform=deform)
            print(f"Wrote {output} ({count} frames of {len(nodes)} points, and an overlay video)")


def _automatic(source: Path, image: "Image", mesh: "Wireframe", face: int, window: bool) -> "Points | None":
    """Fit the wireframe automatically. If that fails, returns None with `window`, so the user can click."""
    from mien.offline.fitting import fit_picture

    try:
        return fit_picture(image, wireframe=mesh, face=face)
    except MienError as error:
        if window:
            return None
        advice = "Click its points with --window, or list them with --points."
        raise file_error(source, f"{error}. {advice}") from error


def _from_points(path: Path, placed: "Correspondences", image: "Image", mesh: "Wireframe") -> "Points":
    from mien.offline.fitting.fit import fit_points, looks_mirrored

    height, width = image.shape[:2]
    for node, (x, y) in placed.items():
        if not (-width <= x <= 2 * width and -height <= y <= 2 * height):
            cause = f"{mesh.names[node]} at {x:g}, {y:g} lies far outside the {width} x {height} picture"
            raise file_error(path, cause)
    try:
        nodes = fit_points(placed, wireframe=mesh)
    except MienError as error:
        raise file_error(path, str(error)) from error
    if looks_mirrored(nodes, mesh):
        log.warning("%s: left and right seem swapped. They are the subject's own, not the picture's", path)
    return nodes


def _by_hand(source: Path, image: "Image", mesh: "Wireframe", start: "Points | None") -> "Points":
    from mien.app.runtime.display import display_fault

    if fault := display_fault():
        raise MienError(f"the window cannot open: {fault}. List the points in a file and give --points.")
    from mien.app.fitting.editor import FitEditor
    from mien.app.fitting.window import fit_by_hand

    nodes = fit_by_hand(image, FitEditor(mesh, start), source.name)
    if nodes is None:
        raise file_error(source, "the fit was cancelled, so nothing was written")
    return nodes
