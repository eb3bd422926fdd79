"""Users' own avatars: glTF, GLB and VRM. Only `avatar` and `surfaces` need OpenGL."""
