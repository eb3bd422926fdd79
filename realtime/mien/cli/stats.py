"""mien stats"""

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mien.cli.fit import WireframeOption
from mien.cli.options import SeedOption
from mien.cli.take_options import RotateOption
from mien.errors import file_error
from mien.files import list_folder

if TYPE_CHECKING:
    from mien.offline.statistics import Study

_FINDINGS_SHOWN = 4


class Trim(StrEnum):
    NONE = "none"
    SEQUENCE = "sequence"
    FRAME = "frame"
    VECTOR = "vector"


class Metric(StrEnum):
    L2 = "l2"
    L1 = "l1"
    CHESSBOARD = "chessboard"


def command(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="A folder of EXPRESSION/TAKE, or sessions with labelled takes."),
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help="The report's folder.")],
    trim: Annotated[
        Trim, typer.Option("--trim", case_sensitive=False, help="The level at which outliers are removed.")
    ] = Trim.NONE,
    alpha: Annotated[
        float, typer.Option("--alpha", metavar="PERCENT", help="How much to trim, 0 to 50.")
    ] = 10,
    metric: Annotated[
        Metric, typer.Option("--metric", case_sensitive=False, help="The distance between two vectors.")
    ] = Metric.L2,
    frames: Annotated[int, typer.Option("--frames", metavar="N", help="Frames from onset to apex.")] = 5,
    steady: Annotated[
        bool, typer.Option("--steady/--no-steady", help="Take out the head's movement within each take.")
    ] = True,
    wireframe: WireframeOption = None,
    table: Annotated[
        Path | None,
        typer.Option(
            "--table",
            metavar="FILE.csv",
            help="Columns expression, take, person, group, onset, apex.  [default: DIR/takes.csv]",
        ),
    ] = None,
    person_pattern: Annotated[
        str | None,
        typer.Option(
            "--person-pattern", metavar="REGEX", help="The part of a take's name that is the person."
        ),
    ] = None,
    compare: Annotated[
        tuple[str, str] | None,
        typer.Option(
            "--compare", metavar="A B", help="Test two groups, or two expressions, for a difference."
        ),
    ] = None,
    truth: Annotated[
        Path | None,
        typer.Option("--truth", metavar="DIR", help="True points, as EXPRESSION/TAKE/ landmark files."),
    ] = None,
    resamples: Annotated[
        int, typer.Option("--resamples", metavar="N", help="For intervals and tests; 0 leaves them out.")
    ] = 1000,
    seed: SeedOption = 0,
    rotate: RotateOption = 0,
) -> None:
    """Find each expression's median and dispersion, and write a report.

    A take is a session, a video, a folder of pictures or a folder of landmark files, and starts at rest.
    OUT gets report.html, summary.json, EXPRESSION.fap, groups/, tables/ and figures/.
    """
    from mien.offline.fitting import read_wfm
    from mien.offline.statistics import Settings, analyse_folder, write_report
    from mien.offline.study.report import check_output

    choices: dict[str, Any] = {"trim": trim.value, "metric": metric.value}
    settings = Settings(
        frames=frames,
        steady=steady,
        alpha=alpha,
        resamples=resamples,
        seed=seed,
        compare=compare,
        wireframe=read_wfm(wireframe) if wireframe else None,
        **choices,
    )
    if check_output(output).resolve() == folder.resolve():
        raise file_error(output, "is also the folder of takes; choose another for the report")
    if output.resolve().is_relative_to(folder.resolve()) and _holds_more_than_a_report(output):
        raise file_error(output, "is among the takes, and its own would be left out; choose another folder")
    if table and table.resolve().parent == (output / "tables").resolve():
        raise file_error(table, "the new report would replace it; move it out of the report's folder")
    study = analyse_folder(
        folder,
        settings,
        table=table,
        truth=truth,
        person_pattern=person_pattern,
        ignore=[output],
        rotate=rotate,
    )
    report = write_report(study, output)
    _print_summary(study)
    print(f"Wrote {report}")


def _holds_more_than_a_report(output: Path) -> bool:
    own = ("report.html", "summary.json", "tables", "figures", "groups")
    entries = list_folder(output) if output.is_dir() else []
    return not all((output / name).exists() for name in own[:2]) and any(
        entry.name not in own and entry.suffix != ".fap" for entry in entries
    )


def _print_summary(study: "Study") -> None:
    from mien.offline.statistics.findings import findings

    width = max(len("expression"), *map(len, study.expressions))
    print(f"{'expression':{width}}  takes  variance (mm^2)  median distance (mm)  MAD (mm)")
    for name, expression in study.expressions.items():
        found = expression.description
        variance, distance, mad = (
            "-" if math.isnan(value) else f"{value:.4f}"
            for value in (found.variance, found.median_distance, found.mad)
        )
        print(f"{name:{width}}  {len(expression.takes):5}  {variance:>15}  {distance:>20}  {mad:>8}")
    for test in study.comparisons:
        subject = f"{test.expression}: " * bool(test.expression) + " and ".join(test.groups)
        print(f"{subject} are {test.result.distance:.3f} mm apart, p = {test.result.p_value:.4f}")
        for finding in findings(study, test)[:_FINDINGS_SHOWN]:
            print(f"  {finding}")
