#version 330 core
#include "model_pixel.glsl"

void main() {
    paint(base_colour());
}
