"""The mapping file: one versioned JSON document."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import file_error
from mien.files import PathLike, write_text
from mien.offline.mapping.alignment import as_vectors, from_vectors
from mien.offline.mapping.memory import Memory, Rule, ShapeModel
from mien.offline.mapping.model import MIN_POINTS, ExpressionMapping
from mien.offline.mapping.recognition import Recogniser
from mien.textfile import read_text

_FORMAT = "mien-mapping"
_VERSION = 1
_LARGEST = 1e30


def save_mapping(path: PathLike, mapping: ExpressionMapping) -> None:
    """Write a mapping as one JSON file. It holds no pictures.

    Args:
        path: The file.
        mapping: The mapping.

    Raises:
        MienError: If the file cannot be written.
    """
    document = {
        "format": _FORMAT,
        "version": _VERSION,
        "name": mapping.name,
        "rule": mapping.rule.value,
        "reference": as_vectors(mapping.reference),
        "weights": mapping.weights,
        "still": mapping.still.astype(int),
        "model": vars(mapping.model),
        "memory": vars(mapping.memory),
        "recogniser": vars(mapping.recogniser),
    }
    write_text(path, json.dumps(document, default=np.ndarray.tolist, separators=(",", ":")) + "\n")


def check_only_mapping(path: Path) -> None:
    """Refuse to overwrite a file that is not a mapping.

    A mapping may have any name, so the check looks at the file's content.
    """
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(100)
        if start and _FORMAT.encode() not in start:
            raise file_error(path, "already exists, and is not a mapping. Choose another name")


def load_mapping(path: PathLike) -> ExpressionMapping:
    """Read a mapping that `save_mapping` or `mien mapping fit` wrote.

    Args:
        path: Its file.

    Returns:
        The mapping.

    Raises:
        MienError: If it is no mapping, is damaged, or is from a later release.
    """
    try:
        document = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise file_error(path, "is not a mapping made by `mien mapping fit`, or is damaged") from error
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise file_error(path, "is not a mapping made by `mien mapping fit`")
    if (version := document.get("version")) != _VERSION:
        raise file_error(path, f"is a version {version} mapping; this Mien reads {_VERSION}. Update Mien.")
    try:
        return _mapping(document)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise file_error(path, f"the mapping is damaged ({error})") from error


def _mapping(document: dict[str, Any]) -> ExpressionMapping:
    model, memory, recogniser = document["model"], document["memory"], document["recogniser"]
    points, modes = len(document["weights"]), len(model["modes"])
    size = 2 * points
    weights, still = _array(document, "weights", points), _array(document, "still", points) > 0
    reference = from_vectors(_array(document, "reference", size))
    if points < MIN_POINTS or weights.min() <= 0 or still.sum() < 2 or not np.ptp(np.abs(reference)):
        raise ValueError("its alignment has too few points")
    variances = _array(model, "variances", max(modes, len(model["variances"])))
    return ExpressionMapping(
        str(document["name"]),
        Rule(document["rule"]),
        reference,
        weights,
        still,
        ShapeModel(_array(model, "mean", size), _array(model, "modes", modes, size), variances),
        Memory(_array(memory, "weights", modes, size), _array(memory, "bias", size)),
        Recogniser(
            _array(recogniser, "movement", size),
            _array(recogniser, "discounted", len(recogniser["discounted"]), size),
        ),
    )


def _array(table: dict[str, Any], key: str, *shape: int) -> NDArray[np.float64]:
    array = np.array(table[key], np.float64)
    if array.shape != shape or not (np.abs(array) < _LARGEST).all():
        raise ValueError(f"wrong size or values in {key!r}")
    return array
