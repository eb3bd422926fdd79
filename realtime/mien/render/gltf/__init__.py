"""Users' own avatars: glTF, GLB and VRM."""
