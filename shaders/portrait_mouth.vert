#version 330 core
#include "portrait_view.glsl"

in vec3 position;
in vec2 on_skull;  // centimetres from the middle of the resting lips, y up
in vec3 inside;    // centimetres under the upper lip and over the lower; -1 to 1 between the corners

out vec2 skull_place;
out vec3 opening;

void main() {
    skull_place = on_skull;
    opening = inside;
    place(position);
}
