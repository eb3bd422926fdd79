"""A take as an animated GLB, for Blender and game engines."""

from collections.abc import Iterable
from pathlib import Path

from mien import __version__
from mien.errors import MienError, file_error
from mien.face.state import FaceState
from mien.files import PathLike, check_not_input, replacing
from mien.render.avatar import MODEL_SUFFIXES
from mien.render.gltf.animation import add_animation, keyframes
from mien.render.gltf.builder import Builder
from mien.render.gltf.built_in import built_in_document
from mien.render.gltf.document import extension, interpreting
from mien.render.gltf.model import Model, load_model
from mien.render.look import Look


def write_glb(
    path: PathLike,
    states: Iterable[FaceState],
    avatar: PathLike | None = None,
    *,
    look: Look | None = None,
    shape_map: PathLike | None = None,
) -> None:
    """Write the built-in head in the colours of `look`, or a glTF or VRM avatar, with these frames."""
    check_not_input(path, avatar, shape_map)
    model = _model(Path(path), avatar, look or Look(), shape_map)
    with interpreting(model.document.path):
        builder = Builder.repacking(model.document)
        _as_plain_gltf(builder)
    frames = keyframes(model, states)
    with interpreting(model.document.path):
        add_animation(builder, model, frames, Path(path).stem)
        data = builder.glb()
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def _model(path: Path, avatar: PathLike | None, look: Look, shape_map: PathLike | None) -> Model:
    if avatar is None:
        if shape_map is not None:
            raise MienError("A shape map needs an avatar of your own: give --avatar too.")
        return Model(built_in_document(path, look))
    if Path(avatar).suffix.lower() not in MODEL_SUFFIXES:
        raise file_error(avatar, f"cannot go into a GLB: give a {', '.join(MODEL_SUFFIXES)} file")
    return load_model(avatar, shape_map)


def _as_plain_gltf(builder: Builder) -> None:
    """With its arms down and facing +z it is a VRM no more, but its authors' terms still hold."""
    asset = builder.tree["asset"]
    asset["generator"] = f"Mien {__version__}"
    for name in ("VRM", "VRMC_vrm"):
        if terms := extension(builder.tree, name).get("meta"):
            extras = asset.get("extras")
            asset["extras"] = {**(extras if isinstance(extras, dict) else {}), "vrmMeta": terms}
    builder.drop_extensions("VRM", "VRMC_vrm", "VRMC_springBone")
