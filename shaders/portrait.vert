#version 330 core
#include "portrait_view.glsl"

in vec3 position;  // pixels of the photo, after the movement
in vec2 source;    // and before it
in vec2 on_face;   // in the picture of the creases
in float opacity;

out float cover;
out vec2 pixel;
out vec2 face_place;

void main() {
    cover = opacity;
    pixel = source;
    face_place = on_face;
    place(position);
}
