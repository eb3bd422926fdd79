"""Programs, meshes and textures for every avatar: OpenGL 3.3 core. Each needs its context to be current."""

import ctypes
import math
from collections.abc import Iterable, Mapping
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray
from OpenGL import GL

from mien.errors import MienError
from mien.resources import shader_source

_VECTOR_SETTERS: dict[int, tuple[Any, int]] = {
    GL.GL_FLOAT: (GL.glUniform1fv, 1),
    GL.GL_FLOAT_VEC2: (GL.glUniform2fv, 2),
    GL.GL_FLOAT_VEC3: (GL.glUniform3fv, 3),
    GL.GL_FLOAT_VEC4: (GL.glUniform4fv, 4),
}
_MATRIX_SETTERS: dict[int, tuple[Any, int]] = {
    GL.GL_FLOAT_MAT3: (GL.glUniformMatrix3fv, 9),
    GL.GL_FLOAT_MAT4: (GL.glUniformMatrix4fv, 16),
}
_PIXEL_FORMATS = {1: (GL.GL_R8, GL.GL_RED), 3: (GL.GL_RGB8, GL.GL_RGB), 4: (GL.GL_RGBA8, GL.GL_RGBA)}


class Texture:
    """A texture of 8-bit grey, RGB or RGBA pixels. Row 0 is at v = 0."""

    def __init__(self, pixels: NDArray[Any], *, mipmaps: bool = False, repeat: bool = False) -> None:
        self.handle = int(GL.glGenTextures(1))
        self._mipmaps = mipmaps
        self._shape: tuple[int, ...] = ()
        self.write(pixels)
        wrap = GL.GL_REPEAT if repeat else GL.GL_CLAMP_TO_EDGE
        for name, value in (
            (GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR_MIPMAP_NEAREST if mipmaps else GL.GL_LINEAR),
            (GL.GL_TEXTURE_MAG_FILTER, GL.GL_LINEAR),
            (GL.GL_TEXTURE_WRAP_S, wrap),
            (GL.GL_TEXTURE_WRAP_T, wrap),
        ):
            GL.glTexParameteri(GL.GL_TEXTURE_2D, name, value)

    def write(self, pixels: NDArray[np.uint8]) -> None:
        """Replace the picture, at any size."""
        height, width = pixels.shape[:2]
        stored, given = _PIXEL_FORMATS[1 if pixels.ndim == 2 else pixels.shape[2]]
        data: Any = np.ascontiguousarray(pixels, np.uint8)
        GL.glBindTexture(GL.GL_TEXTURE_2D, self.handle)
        GL.glPixelStorei(GL.GL_UNPACK_ALIGNMENT, 1)
        if pixels.shape == self._shape and not self._mipmaps:
            GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, width, height, given, GL.GL_UNSIGNED_BYTE, data)
            return
        self._shape = pixels.shape
        # OpenCV makes the mipmaps, since software OpenGL's glGenerateMipmap first spends a fifth of a second
        # compiling shaders.
        for level in range(max(width, height).bit_length() if self._mipmaps else 1):
            size = max(width >> level, 1), max(height >> level, 1)
            data = cv2.resize(data, size, interpolation=cv2.INTER_AREA) if level else data
            GL.glTexImage2D(GL.GL_TEXTURE_2D, level, stored, *size, 0, given, GL.GL_UNSIGNED_BYTE, data)

    def close(self) -> None:
        GL.glDeleteTextures([self.handle])


class FloatTexture(Texture):
    """A texture of rows x columns x 4 floats for `texelFetch`, for data that is too large for uniforms."""

    def write(self, pixels: NDArray[Any]) -> None:
        data: Any = np.ascontiguousarray(pixels, np.float32)
        GL.glBindTexture(GL.GL_TEXTURE_2D, self.handle)
        rows, columns = data.shape[:2]
        GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA32F, columns, rows, 0, GL.GL_RGBA, GL.GL_FLOAT, data)


class ShaderProgram:
    """A program that is compiled from a vertex and a fragment shader file in shaders/.

    A line `#include "name"` in either is replaced by that file.

    Each of `defines` is a macro in both.
    """

    def __init__(self, vertex: str, fragment: str, defines: Iterable[str] = ()) -> None:
        self.handle = GL.glCreateProgram()
        macros = "".join(f"\n#define {name}" for name in defines)
        for name, kind in ((vertex, GL.GL_VERTEX_SHADER), (fragment, GL.GL_FRAGMENT_SHADER)):
            shader = GL.glCreateShader(kind)
            GL.glShaderSource(shader, _expanded(name).replace("\n", macros + "\n", 1))  # after #version
            GL.glCompileShader(shader)
            if not GL.glGetShaderiv(shader, GL.GL_COMPILE_STATUS):
                raise MienError(f"OpenGL refused the shader {name}: {GL.glGetShaderInfoLog(shader)!r}")
            GL.glAttachShader(self.handle, shader)
            GL.glDeleteShader(shader)
        GL.glLinkProgram(self.handle)
        if not GL.glGetProgramiv(self.handle, GL.GL_LINK_STATUS):
            raise MienError(
                f"OpenGL cannot link {vertex} and {fragment}: {GL.glGetProgramInfoLog(self.handle)!r}"
            )
        self._uniforms: dict[str, tuple[int, int]] = {}
        for index in range(GL.glGetProgramiv(self.handle, GL.GL_ACTIVE_UNIFORMS)):
            label, _, kind = GL.glGetActiveUniform(self.handle, index)
            name = bytes(label).decode().rstrip("\0").removesuffix("[0]")
            self._uniforms[name] = GL.glGetUniformLocation(self.handle, name), int(kind)

    def use(self, **uniforms: Any) -> None:
        """Bind, and set uniforms: numbers, vectors, row-major matrices, arrays of those, or Textures.

        Give all of a draw's textures in one call. Uniforms that the compiler dropped are passed over.
        """
        GL.glUseProgram(self.handle)
        unit = 0
        for name, value in uniforms.items():
            if name not in self._uniforms:
                continue
            location, kind = self._uniforms[name]
            if isinstance(value, Texture):
                GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
                GL.glBindTexture(GL.GL_TEXTURE_2D, value.handle)
                GL.glUniform1i(location, unit)
                unit += 1
            elif kind in _VECTOR_SETTERS:
                setter, size = _VECTOR_SETTERS[kind]
                setter(location, np.size(value) // size, np.ascontiguousarray(value, np.float32))
            elif kind in _MATRIX_SETTERS:
                setter, size = _MATRIX_SETTERS[kind]
                setter(location, np.size(value) // size, True, np.ascontiguousarray(value, np.float32))
            else:
                GL.glUniform1i(location, int(value))
        GL.glActiveTexture(GL.GL_TEXTURE0)

    def close(self) -> None:
        GL.glUseProgram(0)  # ImGui restores the program in use, which must not be a deleted one
        GL.glDeleteProgram(self.handle)


def _expanded(name: str) -> str:
    lines = shader_source(name).splitlines()
    return "\n".join(_expanded(line.split('"')[1]) if line.startswith("#include") else line for line in lines)


class Mesh:
    """Triangles, and float attributes named as the program's inputs: N values or N x (2 to 4) each.

    With no program, the attributes' order gives their locations, so that several programs can draw the mesh.
    """

    def __init__(
        self, program: ShaderProgram | None, triangles: ArrayLike, attributes: Mapping[str, ArrayLike]
    ) -> None:
        indices = np.ascontiguousarray(triangles, np.uint32)
        self._count = indices.size // 3
        self._array = int(GL.glGenVertexArrays(1))
        self._indices = int(GL.glGenBuffers(1))
        self._buffers: dict[str, int] = {}
        GL.glBindVertexArray(self._array)
        GL.glBindBuffer(GL.GL_ELEMENT_ARRAY_BUFFER, self._indices)
        GL.glBufferData(GL.GL_ELEMENT_ARRAY_BUFFER, indices.nbytes, indices, GL.GL_STATIC_DRAW)
        for order, (name, values) in enumerate(attributes.items()):
            if (location := GL.glGetAttribLocation(program.handle, name) if program else order) >= 0:
                self._buffers[name] = int(GL.glGenBuffers(1))
                self.write(name, values)
                GL.glEnableVertexAttribArray(location)
                GL.glVertexAttribPointer(
                    location, math.prod(np.shape(values)[1:]), GL.GL_FLOAT, False, 0, None
                )
        GL.glBindVertexArray(0)

    def write(self, name: str, values: ArrayLike) -> None:
        """Replace one attribute."""
        if name in self._buffers:
            data = np.ascontiguousarray(values, np.float32)
            GL.glBindBuffer(GL.GL_ARRAY_BUFFER, self._buffers[name])
            GL.glBufferData(GL.GL_ARRAY_BUFFER, data.nbytes, data, GL.GL_DYNAMIC_DRAW)

    def draw(self, triangles: slice = slice(None)) -> None:
        start, stop, _ = triangles.indices(self._count)
        GL.glBindVertexArray(self._array)
        GL.glDrawElements(
            GL.GL_TRIANGLES, 3 * (stop - start), GL.GL_UNSIGNED_INT, ctypes.c_void_p(12 * start)
        )
        GL.glBindVertexArray(0)

    def close(self) -> None:
        buffers = [self._indices, *self._buffers.values()]
        GL.glDeleteBuffers(len(buffers), buffers)
        GL.glDeleteVertexArrays(1, [self._array])


def blend_over() -> None:
    """Blend what follows, whose colours are premultiplied by alpha, over what is there."""
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE_MINUS_SRC_ALPHA)


def portrait_camera(target: ArrayLike, span: float, distance: float, aspect: float) -> NDArray[np.float64]:
    """The 4 x 4 view-projection matrix of a camera that looks at `target` from its +z side.

    At the target, the picture's shorter side covers `span`.
    """
    zoom = 2 * distance / span * min(1.0, aspect)
    near, far = distance / 4, distance * 4
    depth_row = [0, 0, (far + near) / (near - far), 2 * far * near / (near - far)]
    projection = np.array([[zoom / aspect, 0, 0, 0], [0, zoom, 0, 0], depth_row, [0, 0, -1, 0]])
    view = np.eye(4)
    view[:3, 3] = -np.add(target, (0, 0, distance))
    return projection @ view
