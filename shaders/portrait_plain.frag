#version 330 core
#include "portrait_photo.glsl"

in float cover;

out vec4 fragment;

void main() {
    fragment = layer_at(pixel) * smoothstep(0.0, 0.8, cover);
}
