"""A photo as an avatar. `PortraitAvatar` is in `avatar`, which loads OpenGL."""
