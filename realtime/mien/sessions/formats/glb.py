"""A take as an animated GLB or a VRM Animation, for Blender and game engines."""

import itertools
from collections.abc import Iterable
from pathlib import Path

from mien import __version__
from mien.errors import MienError, file_error
from mien.face.channels import CHANNEL_INDEX
from mien.face.state import FaceState
from mien.files import PathLike, check_not_input, replacing
from mien.gltf import MODEL_SUFFIXES
from mien.gltf.animation import add_animation, keyframes
from mien.gltf.emotions import Strengths
from mien.gltf.faults import interpreting
from mien.gltf.model import Model, load_model
from mien.gltf.portable import portable_copy, tidy
from mien.gltf.vrm_animation import vrm_animation
from mien.render.gltf.built_in import built_in_document
from mien.render.look import Look


def write_glb(
    path: PathLike,
    states: Iterable[FaceState],
    avatar: PathLike | None = None,
    *,
    look: Look | None = None,
    shape_map: PathLike | None = None,
    body: bool = True,
    emotions: Strengths | None = None,
) -> None:
    """Write the built-in head with this `look`, or a glTF or VRM avatar, with these frames."""
    check_not_input(path, avatar, shape_map)
    if avatar is None:
        if shape_map is not None:
            raise MienError("A shape map needs an avatar of your own: give --avatar too.")
        states, ahead = itertools.tee(states)
        taught = _taught_names(ahead)
        del ahead  # or the tee would keep every state
        model = Model(built_in_document(Path(path), look or Look(), taught))
    else:
        model = _own_model(avatar, look, shape_map)
    with interpreting(model.document.path):
        builder = portable_copy(model.document, f"Mien {__version__}")
    model.shapes.strengths = emotions or Strengths()
    frames = keyframes(model, states, body=body)
    with interpreting(model.document.path):
        add_animation(builder, model, frames, Path(path).stem)
        tidy(builder)
        data = builder.glb()
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def write_vrma(
    path: PathLike,
    states: Iterable[FaceState],
    avatar: PathLike | None = None,
    *,
    shape_map: PathLike | None = None,
    body: bool = True,
    emotions: Strengths | None = None,
) -> None:
    """Write a VRM Animation. Given the VRM that will play it, it also drives that one's own expressions."""
    check_not_input(path, avatar, shape_map)
    model = _own_model(avatar, None, shape_map) if avatar else None
    if avatar and model and not model.vrm:
        raise file_error(avatar, "is not a VRM, so it cannot play a .vrma. Export a .glb instead")
    data = vrm_animation(
        states,
        model,
        {"generator": f"Mien {__version__}", "name": Path(path).stem},
        body=body,
        emotions=emotions,
    )
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def _taught_names(states: Iterable[FaceState]) -> list[str]:
    first = next((state for state in states if state.found), FaceState(0.0))
    return [name for name in first.channels if name not in CHANNEL_INDEX]


def _own_model(avatar: PathLike, look: Look | None, shape_map: PathLike | None) -> Model:
    if look is not None:
        raise MienError(
            "Builds, hairstyles and colours are for the built-in head, not for an avatar of your own."
        )
    if Path(avatar).suffix.lower() not in MODEL_SUFFIXES:
        raise file_error(avatar, f"cannot go into a GLB: give a {', '.join(MODEL_SUFFIXES)} file")
    return load_model(avatar, shape_map)
