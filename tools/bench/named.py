"""The command line of a tool that is a list of measures."""

import argparse
from collections.abc import Callable


def run_named(description: str | None, *functions: Callable[[], object]) -> None:
    measures = {function.__name__: function for function in functions}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("measures", nargs="*", help=f"any of {', '.join(measures)}; the default is all")
    for name in parser.parse_args().measures or measures:
        measures.get(name, lambda: parser.error("no such measure"))()
