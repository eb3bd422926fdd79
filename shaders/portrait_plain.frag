#version 330 core
#include "portrait_light.glsl"
#include "portrait_photo.glsl"

in float cover;

out vec4 fragment;

void main() {
    fragment = relit(layer_at(pixel)) * smoothstep(0.0, 0.8, cover);
}
