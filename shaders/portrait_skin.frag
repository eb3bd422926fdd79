#version 330 core
#include "portrait_photo.glsl"

out vec4 fragment;

void main() {
    fragment = vec4(creased(photo_at(pixel)), 1.0);
}
