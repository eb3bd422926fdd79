#version 330 core
#include "portrait_view.glsl"

in vec3 position;
in vec2 on_mouth;  // centimetres from the middle of the resting lips, y up

out vec2 at;

void main() {
    at = on_mouth;
    place(position);
}
