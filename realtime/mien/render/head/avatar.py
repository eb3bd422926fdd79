"""The built-in head as an avatar."""

import numpy as np

from mien.face.state import FaceState
from mien.render.gl import Mesh, Program, portrait_camera
from mien.render.look import Look, parse_colour
from mien.resources import asset_path


class HeadAvatar:
    """`look` and `show_muscles` can be assigned at any time."""

    def __init__(self, look: Look) -> None:
        self.look = look
        self.show_muscles = False
        self._rotation = np.eye(3)
        with np.load(asset_path("head.npz")) as data:
            vertices, quads = data["vertices"] + (0, 3.8, 8), data["triangles"][:, [0, 1, 2, 2]]
        normals = np.zeros_like(vertices)
        corners = vertices[quads]
        np.add.at(
            normals, quads, np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])[:, None]
        )
        self._program = Program("head_plain.vert", "head_plain.frag")
        self._mesh = Mesh(
            self._program, quads[:, [0, 1, 2, 0, 2, 3]], {"position": vertices, "normal": normals}
        )

    def update(self, state: FaceState) -> None:
        self._rotation = state.pose.rotation()

    def draw(self, width: int, height: int) -> None:
        camera = portrait_camera((0, 3, 0), 32, 90, width / height)
        self._program.use(camera=camera, turn=self._rotation, skin=parse_colour(self.look.skin))
        self._mesh.draw()

    def close(self) -> None:
        self._mesh.close()
        self._program.close()
