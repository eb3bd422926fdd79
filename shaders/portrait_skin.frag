#version 330 core
#include "portrait_photo.glsl"

out vec4 fragment;

void main() {
    vec4 skin = layer_at(pixel);
    fragment = vec4(creased(skin.rgb), skin.a);
}
