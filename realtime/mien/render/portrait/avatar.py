"""A portrait photo as an avatar."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from OpenGL import GL

from mien.face.state import FaceState
from mien.face.wireframe import canonical_face, wireframe
from mien.render.gl import Mesh, ShaderProgram, Texture, blend_over
from mien.render.look import Light
from mien.render.portrait import creases, eyes
from mien.render.portrait.matte import Matte
from mien.render.portrait.motion import ChannelMotion, Motion, placed_motion
from mien.render.portrait.mouth import Mouth
from mien.render.portrait.photo import Floats, Portrait
from mien.render.portrait.skin import PortraitSkin
from mien.render.portrait.topology import EYES

_DEPTH_RANGE = 80.0  # centimetres before and behind the face
_HEAD_RADIUS = 9.0  # centimetres


class PortraitAvatar:
    """Draws a portrait photo that follows a face. The whole photo is fitted into the viewport.

    A smile or an open mouth in the photo is undone first, so that a resting performer gives a resting face.
    With `keep_expression`, the photo as it is stands for rest. With `follow_landmarks`, a state's landmarks
    are where the nodes go, in the photo's pixels, before the head turns.
    """

    smooth = True
    """It has no hard edges, so it needs no antialiasing."""

    def __init__(
        self, portrait: Portrait, *, keep_expression: bool = False, follow_landmarks: bool = False
    ) -> None:
        self._follow_landmarks = follow_landmarks
        self.cut_out = False
        """Whether the person is drawn without the photo's backdrop. It can be assigned."""
        self.light, self.turn = Light(), 0.0
        self._portrait = portrait
        self._matte = Matte(portrait)
        self._driver = ChannelMotion(portrait, keep_expression=keep_expression)
        self._motion = self._driver(FaceState(0.0))
        self._placed: Motion | None = None
        self._skin = skin = PortraitSkin(portrait)
        if not keep_expression:
            skin.shut_lips(self._motion.nodes)
        self._eyes = [eyes.Eye(portrait, points) for points in EYES]
        rest = skin.deformed(self._motion.nodes)
        self._mouth = Mouth(portrait, skin, rest, _white(portrait, self._eyes))

        self._resources = ExitStack()
        blank = np.zeros((1, 1, 3), np.uint8)
        self._photo, self._wider, self._backdrop = (self._own(Texture(blank)) for _ in range(3))
        self._photo_scale, self._photo_is_cut = 0.0, False
        self._creases = self._own(Texture(creases.crease_picture()))
        self._skin_program = self._own(ShaderProgram("portrait.vert", "portrait_skin.frag"))
        self._plain_program = self._own(ShaderProgram("portrait.vert", "portrait_plain.frag"))
        self._eye_program = self._own(ShaderProgram("portrait.vert", "portrait_eye.frag"))
        self._mouth_program = self._own(ShaderProgram("portrait_mouth.vert", "portrait_mouth.frag"))
        self._mouth_textures = self._textures(self._mouth.pictures)
        self._eye_textures = [self._textures(eye.pictures) for eye in self._eyes]

        right, bottom = np.subtract(portrait.size, 0.5)
        corners = np.array([(x, y, 0) for y in (-0.5, bottom) for x in (-0.5, right)])
        sheet = {"position": corners, "source": corners[:, :2], "opacity": np.ones(4)}
        self._backdrop_mesh = self._own(Mesh(self._plain_program, [[0, 1, 2], [1, 3, 2]], sheet))
        on_face = np.zeros((len(skin.pixels), 2))
        on_face[: skin.face_count] = canonical_face()[0][:, :2] / creases.REACH
        attributes = {
            "position": skin.pixels,
            "source": skin.pixels[:, :2],
            "on_face": on_face,
            "opacity": skin.opacity,
        }
        self._surroundings_mesh = self._own(
            Mesh(self._plain_program, np.r_[skin.rings, skin.skirt], attributes)
        )
        self._skin_mesh = self._own(Mesh(self._skin_program, skin.triangles, attributes))
        self._eye_meshes = [
            self._own(Mesh(self._eye_program, self._triangles_near(eye), attributes)) for eye in self._eyes
        ]
        opening = self._mouth.attributes(rest, self._motion)
        self._mouth_mesh = self._own(Mesh(self._mouth_program, Mouth.triangles(), opening))

    def update(self, state: FaceState) -> None:
        """Move the face to a state. A state that carries nothing but its time leaves it at rest."""
        self._motion = self._driver(replace(state, pose=replace(state.pose, yaw=state.pose.yaw - self.turn)))
        if self._follow_landmarks and len(state.landmarks):
            self._motion = placed_motion(self._portrait, state.landmarks, self._motion)

    def draw(self, width: int, height: int) -> None:
        motion = self._placed or self._motion
        scale = min(width / self._portrait.size[0], height / self._portrait.size[1])
        self._fit_photo(scale)
        vertices = self._skin.deformed(motion.nodes)
        pixels = self._portrait.to_pixels(self._skin.posed(vertices, motion.pose))
        for mesh in (self._surroundings_mesh, self._skin_mesh, *self._eye_meshes):
            mesh.write("position", pixels)
        for name, values in self._mouth.attributes(vertices, motion).items():
            self._mouth_mesh.write(name, values)

        view = {
            "photo_size": self._portrait.size,
            "head": (*self._portrait.nodes.mean(axis=0), _HEAD_RADIUS * self._portrait.pixels_per_cm),
            "tint": np.power(self.light.radiance(), 1 / 2.2),
            "slant": np.subtract(self.light.direction(), Light().direction())[:2],
            "drop": self.cut_out * (1 - scale * self._portrait.size[1] / height),  # a bust must not float
            "zoom": (
                2 * scale / width,
                -2 * scale / height,
                1 / (_DEPTH_RANGE * self._portrait.pixels_per_cm),
            ),
        }
        skin = {"photo": self._photo, "creases": self._creases, **creases.crease_depths(motion.nodes), **view}
        planes = [GL.GL_CLIP_DISTANCE0 + edge for edge in range(4)]  # the photo's edges
        for plane in planes:
            GL.glEnable(plane)
        GL.glDisable(GL.GL_DEPTH_TEST)
        if not self.cut_out:
            self._plain_program.use(photo=self._backdrop, **view)
            self._backdrop_mesh.draw()
        blend_over()
        self._plain_program.use(photo=self._photo if self.cut_out else self._wider, **view)
        self._surroundings_mesh.draw(slice(len(self._skin.rings)))
        self._plain_program.use(photo=self._photo)
        self._surroundings_mesh.draw(slice(len(self._skin.rings), None))
        GL.glEnable(GL.GL_DEPTH_TEST)
        self._skin_program.use(**skin)
        self._skin_mesh.draw()
        GL.glDepthFunc(GL.GL_LEQUAL)
        for side, eye in enumerate(self._eyes):
            self._eye_program.use(**skin, **self._eye_textures[side], **eye.uniforms(motion, side))
            self._eye_meshes[side].draw()
        GL.glDepthFunc(GL.GL_LESS)
        GL.glDisable(GL.GL_DEPTH_TEST)
        self._mouth_program.use(**view, **self._mouth_textures, **self._mouth.uniforms(vertices, motion))
        self._mouth_mesh.draw()
        for plane in planes:
            GL.glDisable(plane)

    def place_nodes(self, nodes: Floats) -> None:
        """From now on, whatever the state, hold the wireframe's nodes at these N x 2 pixels."""
        self._placed = placed_motion(self._portrait, nodes, self._motion)

    def close(self) -> None:
        self._resources.close()

    def _own(self, resource: Any) -> Any:
        self._resources.callback(resource.close)
        return resource

    def _textures(self, pictures: dict[str, Any]) -> dict[str, Texture]:
        return {name: self._own(Texture(picture)) for name, picture in pictures.items()}

    def _triangles_near(self, eye: eyes.Eye) -> Any:
        corners = eye.local(self._skin.pixels[:, :2])[self._skin.triangles]
        overlaps = (corners.min(axis=1) < (1.0, 1.2)) & (corners.max(axis=1) > (-1.0, -1.0))
        return self._skin.triangles[overlaps.all(axis=1)]

    def _fit_photo(self, scale: float) -> None:
        """Resize the photo's textures to about one texel for each pixel.

        More texels would shimmer, and mipmaps would blur skin that is squeezed.
        """
        scale = min(1.0, scale)
        if scale <= self._photo_scale <= 1.3 * scale and self._photo_is_cut == self.cut_out:
            return
        self._photo_scale, self._photo_is_cut = scale, self.cut_out
        photo: Any = cv2.cvtColor(self._portrait.shrunk(scale).image, cv2.COLOR_BGR2RGB)
        layers = (self._matte.cut_out(photo),) if self.cut_out else self._matte.layers(photo)
        for texture, layer in zip((self._photo, self._wider, self._backdrop), layers, strict=False):
            texture.write(layer)


def _white(portrait: Portrait, both_eyes: list[eyes.Eye]) -> Floats:
    """What white looks like in the light on this face: RGB, judged from the eyes and the skin."""
    whites = (
        np.mean([eye.pictures["white"][80:112, 64:128].mean(axis=(0, 1)) for eye in both_eyes], axis=0) / 255
    )
    cheeks = portrait.nodes[wireframe().nodes("cheek_inner_left", "cheek_inner_right", "chin", "nose_ridge")]
    skin = np.median(portrait.sample(cheeks[None])[0], axis=0)
    level = np.clip(1.25 * max(1.2 * whites.max() + 0.25 * skin.max(), 0.9 * skin.max()), 0.1, 1.0) ** 0.8
    return level * ((whites + 0.02) / (whites.max() + 0.02)) ** 0.35
