"""The glTF and VRM formats, and a model that follows a FaceState. No OpenGL."""
