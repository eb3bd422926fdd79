"""mien summary"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.cli.options import ProfileOption
from mien.cli.take_options import (
    FaceOption,
    FolderRateOption,
    Quality,
    QualityOption,
    RestOption,
    RotateOption,
    SchedulerOption,
    SmoothOption,
)
from mien.errors import MienError

if TYPE_CHECKING:
    from mien.offline.summary.results import Results

_MOST_PRINTED = 10  # findings


def command(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT", help="Videos, sessions or takes, or trees of them.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help="The report's folder.")],
    table: Annotated[
        Path | None,
        typer.Option("--table", metavar="T.csv", help="Columns take, person, group, condition, rest."),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(
            "--layout", metavar="LEVELS", help="What the tree's levels are, as in group/person/condition."
        ),
    ] = None,
    events: Annotated[
        Path | None,
        typer.Option(
            "--events",
            metavar="E.csv",
            help="Columns time, event, take, person.  [default: sessions' markers]",
        ),
    ] = None,
    window: Annotated[
        tuple[float, float],
        typer.Option("--window", metavar="BEFORE AFTER", help="Seconds around each event."),
    ] = (0.5, 2.0),
    compare: Annotated[
        tuple[str, str] | None,
        typer.Option("--compare", metavar="A B", help="Test only these two groups, conditions or events."),
    ] = None,
    video: Annotated[
        bool, typer.Option("--video", help="Also write each face beside its units' curves.")
    ] = False,
    rest: RestOption = None,
    quality: QualityOption = Quality.FULL,
    rotate: RotateOption = 0,
    profile: ProfileOption = None,
    face: FaceOption = 0,
    smooth: SmoothOption = False,
    fps: FolderRateOption = 30.0,
    jobs: Annotated[
        int | None,
        typer.Option(
            "-j", "--jobs", min=1, metavar="N", help="Recordings at once.  [default: 1 to 4, by their number]"
        ),
    ] = None,
    scheduler: SchedulerOption = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Track and film again what is done.")
    ] = False,
) -> None:
    """Measure a study's action units, expression scores and blinks, test them, and write a report.

    Lay the recordings out as PERSON/CONDITION or GROUP/PERSON/CONDITION, or give a table. A bad file does not
    stop the rest. Run the same command again to resume. The scores say how much a face resembles a posed
    expression, and not what a person feels.
    """
    from mien.offline.bulk.job import Options
    from mien.offline.study.layout import parse_layout
    from mien.offline.summary.epochs import Window
    from mien.offline.summary.run import Request, Run
    from mien.sessions.rest import parse_rest

    if profile:
        from mien.tracking import Tracker

        Tracker(profile).close()  # a bad profile is one message, not one for each video
    at_rest = None if rest is None else parse_rest(rest)
    request = Request(
        inputs=inputs,
        output=output,
        table=table,
        events=events,
        layout=None if layout is None else parse_layout(layout),
        window=Window(abs(window[0]), window[1]),
        compare=compare,
        options=Options(
            profile=profile,
            face=face,
            rotate=rotate,
            rest=at_rest,
            fps=fps,
            smooth=smooth,
            quality=quality.value,
        ),
        overwrite=overwrite,
        processes=jobs,
        scheduler=scheduler,
    )
    run = Run(request)
    print(run.reading, flush=True)
    for role, plural in (("person", "People"), ("group", "Groups"), ("condition", "Conditions")):
        _print_names(plural, [getattr(recording, role) for recording in run.recordings])
    study = run.study()
    if run.tracked or run.resumed:
        print(f"{run.tracked} tracked, {run.resumed} already done. {run.rest_method}")
    if video:
        run.film(list(study.digests))
    report = run.report(study)
    _print_findings(study)
    print(f"Wrote {report}")
    if run.failures:
        raise MienError("\n  ".join([f"{len(run.failures)} of {len(run.recordings)} failed:", *run.failures]))


def _print_names(title: str, names: list[str]) -> None:
    from mien.offline.study.notes import listed

    if distinct := list(dict.fromkeys(filter(None, names))):
        print(f"{title} ({len(distinct)}): {listed(distinct, 8)}", flush=True)


def _print_findings(study: "Results") -> None:
    from mien.offline.study.notes import counted
    from mien.offline.summary.findings import findings

    found, tested = findings(study), len(study.tests) + len(study.event_tests)
    if tested:
        print(f"{counted(len(found), 'finding')} after correction for {counted(tested, 'test')}")
    else:
        print("Nothing was tested: that needs two groups or conditions, or events, with two people in each")
    for finding in found[:_MOST_PRINTED]:
        print(f"  {finding}")
