"""Vary the tracker's tuned numbers, one at a time, and print the measures for each value.

    python -m tools.bench.tune --list
    python -m tools.bench.tune flow.momentum=0,0.35 measuring.tolerance --only clips lip_closure

A name alone is tried at half and at twice its value.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, is_dataclass, replace
from typing import Any, get_args
from unittest.mock import patch

import numpy as np

from mien.errors import did_you_mean
from tools.bench import accuracy
from tools.bench.mimicry import mimicry
from tools.bench.retest import retest_live, template_error
from tools.bench.split import Part

MEASURES: dict[str, Callable[..., accuracy.Figures]] = {
    **accuracy.MEASURES,
    "mimicry": mimicry,
    "retest_live": retest_live,
    "template_error": template_error,
}


def _holders() -> Iterator[tuple[Any, str, Any]]:
    """Each module of the tracker that holds a stage's parameter object, with the object's name."""
    for module in [each for name, each in sys.modules.items() if name.startswith("mien.tracking.")]:
        for name, value in list(vars(module).items()):
            if name.isupper() and is_dataclass(value) and type(value).__name__.endswith("Parameters"):
                yield module, name, value


def parameters() -> dict[str, Any]:
    """Every tuned number, as `stage.name`."""
    return {
        f"{stage.lower()}.{name}": value
        for _, stage, each in _holders()
        for name, value in asdict(each).items()
    }


@contextmanager
def varied(parameter: str, value: Any) -> Iterator[None]:
    """Make trackers use this value of a parameter inside the `with` block."""
    stage, name = parameter.split(".")
    with ExitStack() as stack:
        for module, holder, each in list(_holders()):
            if holder == stage.upper():
                stack.enter_context(patch.object(module, holder, replace(each, **{name: value})))
        yield


def trials(word: str) -> list[tuple[str, Any]]:
    """The (name, value) pairs to try for `stage.name` or `stage.name=A,B`.

    For a parameter that is a tuple, each value is a factor on the whole tuple.
    """
    name, _, listed = word.partition("=")
    if (now := parameters().get(name)) is None:
        raise ValueError(f"there is no parameter {name}.{did_you_mean(name, parameters())}")
    numbers = [float(each) for each in listed.split(",")] if listed else [0.5, 2.0]
    if isinstance(now, tuple):
        return [(name, tuple((factor * np.array(now)).tolist())) for factor in numbers]
    return [(name, type(now)(number if listed else number * now)) for number in numbers]


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("vary", nargs="*", metavar="STAGE.NAME[=A,B]")
    parser.add_argument("--list", action="store_true", help="Print the parameters.")
    parser.add_argument("--only", nargs="+", choices=MEASURES, default=list(accuracy.MEASURES))
    parser.add_argument("--part", choices=get_args(Part), default="tuning")
    arguments = parser.parse_args(words)
    if arguments.list:
        print("\n".join(f"{name} = {value}" for name, value in sorted(parameters().items())))
        return
    try:
        changes = [trial for word in arguments.vary for trial in trials(word)]
    except ValueError as error:
        parser.error(str(error))

    def report(title: str) -> None:
        print(title, flush=True)
        for measure in arguments.only:
            for label, figure in MEASURES[measure](arguments.part).items():
                print(f"  {label:<44}{figure:8.3f}", flush=True)

    report(f"As they stand, on the {arguments.part} part")
    for name, value in changes:
        with varied(name, value):
            report(f"{name} = {value}")


if __name__ == "__main__":
    main(sys.argv[1:])
