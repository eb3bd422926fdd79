#version 330 core
#include "model_pixel.glsl"

uniform sampler2D emission_picture;
uniform vec3 emission;  // linear

void main() {
    vec4 base = base_colour();
    vec3 glow = texture(emission_picture, spot).rgb;
    // Light adds up linearly; squares stand in for the sRGB curve.
    paint(vec4(sqrt(base.rgb * base.rgb + glow * glow * max(emission, 0.0)), base.a));
}
