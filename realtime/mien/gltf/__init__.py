"""The glTF and VRM formats, and a model that follows a FaceState. No OpenGL."""

MODEL_SUFFIXES = (".glb", ".gltf", ".vrm")
