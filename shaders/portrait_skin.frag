#version 330 core
#include "portrait_light.glsl"
#include "portrait_photo.glsl"

out vec4 fragment;

void main() {
    vec4 skin = layer_at(pixel);
    fragment = relit(vec4(creased(skin.rgb), skin.a));
}
