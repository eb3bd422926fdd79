"""mien track"""

import logging
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.cli.options import ProfileOption
from mien.cli.take_options import (
    FolderRateOption,
    LandmarksOption,
    OverwriteOption,
    Quality,
    QualityOption,
    RestOption,
    RotateOption,
    SchedulerOption,
    SmoothOption,
    VoiceOption,
)
from mien.errors import MienError, file_error
from mien.files import check_writable

if TYPE_CHECKING:
    from mien.offline.bulk.job import Job, Result

log = logging.getLogger(__name__)

_EVERYONE = "all"


class Format(StrEnum):
    CSV = "csv"
    MIEN = "mien"
    OPENFACE = "openface"


def _check_face(face: str) -> str:
    face = face.strip().lower().removeprefix("+")
    if face != _EVERYONE and not face.isdecimal():
        raise typer.BadParameter("give a number from 0, or all")
    return face


def command(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT", help="Videos, folders of pictures, or whole trees.")
    ],
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="OUT", help="A .csv or .mien file; a folder for several."),
    ],
    profile: ProfileOption = None,
    face: Annotated[
        str,
        typer.Option(
            "--face",
            metavar="N|all",
            callback=_check_face,
            help="Which face to follow: 0 is the largest, 1 the next. all writes NAME.faceN for each person.",
        ),
    ] = "0",
    rotate: RotateOption = 0,
    rest: RestOption = None,
    quality: QualityOption = Quality.FULL,
    smooth: SmoothOption = False,
    landmarks: LandmarksOption = False,
    overlay: Annotated[
        bool, typer.Option("--overlay", help="Also write NAME.wireframe.mp4, with the wireframe drawn on.")
    ] = False,
    file_format: Annotated[
        Format | None,
        typer.Option(
            "--format", case_sensitive=False, help="What to write.  [default: by the suffix, or csv]"
        ),
    ] = None,
    fps: FolderRateOption = 30.0,
    subject: Annotated[str, typer.Option("--subject", metavar="NAME", help="Stored in sessions.")] = "",
    jobs: Annotated[
        int,
        typer.Option(
            "-j",
            "--jobs",
            min=1,
            metavar="N",
            help="Processes to use. They share the videos, or the pieces of a long one.",
        ),
    ] = 1,
    scheduler: SchedulerOption = None,
    summary: Annotated[
        Path | None, typer.Option("--summary", metavar="FILE.csv", help="Write how each video went.")
    ] = None,
    overwrite: OverwriteOption = False,
    voice: VoiceOption = False,
) -> None:
    """Track videos or folders of pictures into CSV files or sessions.

    A bad file does not stop the rest. Run the same command again to resume: a long video goes on where it
    stopped, and what is finished in an output folder is skipped, unless you give --overwrite.
    """
    from mien.offline.bulk.batch import run_batch, write_summary
    from mien.offline.bulk.job import Job, Options
    from mien.offline.bulk.plan import names_a_file, plan
    from mien.sessions.people import check_shared_rest
    from mien.sessions.rest import parse_rest
    from mien.tracking import Tracker

    single = names_a_file(output)
    suffix = ".mien" if file_format is Format.MIEN else ".csv"
    if single and file_format and output.suffix.lower() != suffix:
        raise file_error(output, f"does not end in {suffix}, as --format asks")
    everyone = face == _EVERYONE
    if everyone:
        check_shared_rest(rest)
        if flag := "--profile" if profile else "--subject" if subject else "--voice" * voice:
            raise MienError(f"{flag} is one person's, so not for --face all")
    if profile:
        Tracker(profile).close()  # check it now, so that a bad one gives one error, not one for each video
    options = Options(
        profile=profile,
        face=0 if everyone else int(face),
        everyone=everyone,
        rotate=rotate,
        quality=quality.value,
        rest=None if rest is None else parse_rest(rest),
        openface=file_format is Format.OPENFACE,
        fps=fps,
        smooth=smooth,
        landmarks=landmarks,
        overlay=overlay,
        subject=subject,
        voice=voice,
    )
    work = [Job(*pair, options, overwrite) for pair in plan(inputs, output, suffix)]
    if summary and (
        summary.suffix.lower() != ".csv" or summary.resolve() in {j.output.resolve() for j in work}
    ):
        raise file_error(summary, "the summary must be a .csv file other than the results")
    if summary:
        check_writable(summary)

    results = {}
    for job, result in run_batch(work, None if single else output, processes=jobs, scheduler=scheduler):
        results[job] = result
        _report(job, result, f"[{len(results)}/{len(work)}] " if len(work) > 1 else "")
    if summary:
        write_summary(summary, [(job, results[job]) for job in work])
        print(f"Wrote {summary}")
    _conclude([results[job] for job in work])


def _report(job: "Job", result: "Result", position: str) -> None:
    for warning in result.warnings:
        log.warning("%s", warning)
    if not result.error:
        files = " and ".join(str(path) for path in (*job.takes(result), job.overlay) if path)
        verb = "Already done:" if result.resumed else "Wrote"
        counts = f"{result.frames} frames, {result.faces} with a face"
        print(f"{position}{verb} {files} ({counts}){_rest_remark(result.rest_confidence)}", flush=True)
    elif position:
        print(f"{position}Failed: {job.source}", file=sys.stderr)


def _rest_remark(confidence: float | None) -> str:
    from mien.sessions.rest import SURE_REST

    if confidence is None:
        return ""
    advice = ", which is low. Give --rest a neutral photo or video" if confidence < SURE_REST else ""
    return f". Confidence in rest: {confidence:.2f}{advice}"


def _conclude(results: "list[Result]") -> None:
    errors = [result.error for result in results if result.error]
    if len(results) > 1:
        resumed = sum(result.resumed for result in results)
        print(f"{len(results) - resumed - len(errors)} tracked, {resumed} already done, {len(errors)} failed")
        if errors:
            raise MienError("\n  ".join([f"{len(errors)} of {len(results)} could not be tracked:", *errors]))
    elif errors:
        raise MienError(errors[0])
