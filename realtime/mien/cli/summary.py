"""mien summary"""

import math
import re
from pathlib import Path, PureWindowsPath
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
    context: typer.Context,
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT", help="Videos, sessions or takes, or trees of them.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help="The report's folder.")],
    table: Annotated[
        Path | None,
        typer.Option(
            "--table", metavar="T.csv", help="Columns take, person, group, condition, rest, exclude."
        ),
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
            help=(
                "Columns time, event, take, person; or a folder of such tables.  [default: sessions' markers]"
            ),
        ),
    ] = None,
    onset: Annotated[
        str | None, typer.Option("--onset", metavar="COLUMN", help="The events' column of times.")
    ] = None,
    event_column: Annotated[
        str | None,
        typer.Option(
            "--event-column", metavar="COLUMN", help="The column, or ELAN tier, that names each event."
        ),
    ] = None,
    time_unit: Annotated[
        str | None,
        typer.Option(
            "--time-unit", metavar="s|ms", help="The unit of the events' times.  [default: by the heading]"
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
    measures: Annotated[
        str | None, typer.Option("--measures", metavar="AU4,AU12", help="Test only these planned measures.")
    ] = None,
    without_speech: Annotated[
        bool,
        typer.Option(
            "--without-speech", help="Leave frames with speech out of the mouth's units and the scores."
        ),
    ] = False,
    codes: Annotated[
        Path | None,
        typer.Option(
            "--codes",
            metavar="CODES.csv",
            help="Human FACS codes to check the units against: a table, ELAN's file, or a folder.",
        ),
    ] = None,
    no_review: Annotated[
        bool, typer.Option("--no-review", help="Do not write review.html, which shows faces.")
    ] = False,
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
    from mien.offline.summary.epochs import EventWindow
    from mien.offline.summary.events import EventColumns
    from mien.offline.summary.measures import planned_measures
    from mien.offline.summary.request import Request
    from mien.offline.summary.run import SummaryRun
    from mien.sessions.rest import parse_rest

    if not events and (onset or event_column or time_unit):
        raise MienError("--onset, --event-column and --time-unit describe the table that --events names")
    if profile:
        from mien.tracking import Tracker

        Tracker(profile).close()  # check it now, so that a bad one gives one error, not one for each video
    at_rest = None if rest is None else parse_rest(rest)
    request = Request(
        inputs=inputs,
        output=output,
        table=table,
        events=events,
        layout=None if layout is None else parse_layout(layout),
        window=EventWindow(abs(window[0]), window[1]),
        event_columns=EventColumns(onset, event_column, time_unit and time_unit.casefold()),
        codes=codes,
        compare=compare,
        planned=() if measures is None else planned_measures(measures),
        without_speech=without_speech,
        review=not no_review,
        video=video,
        command=_command_line(context),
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
    run = SummaryRun(request)
    print(run.reading, flush=True)
    for role, plural in (("person", "People"), ("group", "Groups"), ("condition", "Conditions")):
        _print_names(plural, [getattr(recording, role) for recording in run.recordings])
    study = run.study()
    if run.tracked or run.resumed:
        print(f"{run.tracked} tracked, {run.resumed} already done. {run.rest_method}")
    report = run.report(study)
    _print_findings(study)
    _print_agreement(study)
    print(f"Wrote {report}" + f" and {report.with_name('review.html')}" * request.review)
    if run.failures:
        raise MienError("\n  ".join([f"{len(run.failures)} of {len(run.recordings)} failed:", *run.failures]))


def _command_line(context: typer.Context) -> str:
    """The command line to show in the report.

    Reports get shared, so it leaves out the user's own folders and a cluster's address.
    """

    def shown(value: object) -> str:
        path = PureWindowsPath(str(value))  # which knows both kinds of separator
        text = path.name if path.anchor or ".." in path.parts else str(value)
        return f'"{text}"' if re.search(r"[^\w.,/\\:=+-]", text) else text

    words = ["mien", "summary"]
    for parameter in context.command.params:
        name = parameter.name or ""
        if (
            name != "scheduler"
            and (source := context.get_parameter_source(name))
            and source.name == "COMMANDLINE"
        ):
            value = context.params[name]
            words += [flag for flag in parameter.opts[-1:] if flag.startswith("-")]
            words += map(
                shown, value if isinstance(value, tuple | list) else [] if value is True else [value]
            )
    return " ".join(words)


def _print_agreement(study: "Results") -> None:
    from mien.offline.summary.tables import agreement

    if scores := [f"{row['unit']} {row['f1']:.2f}" for row in agreement(study) if not math.isnan(row["f1"])]:
        print(f"F1 against the human codes: {', '.join(scores)}")


def _print_names(title: str, names: list[str]) -> None:
    from mien.offline.study.notes import listed

    if distinct := list(dict.fromkeys(filter(None, names))):
        print(f"{title} ({len(distinct)}): {listed(distinct, 8)}", flush=True)


def _print_findings(study: "Results") -> None:
    from mien.offline.study.notes import counted
    from mien.offline.summary.findings import families, findings

    found = findings(study)
    if study.tests or study.event_tests:
        print(f"{counted(len(found), 'finding')} after correction for {families(study)}")
    else:
        print(
            "Nothing was tested: that needs two groups or conditions, or events, with two people in "
            "each, and a measure that varies"
        )
    for finding in found[:_MOST_PRINTED]:
        print(f"  {finding}")
