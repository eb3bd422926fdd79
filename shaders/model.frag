#version 330 core
#include "model_material.glsl"

in vec4 uvs;
out vec4 pixel;

uniform sampler2D base_picture, glow_picture;

// sRGB, with straight alpha.
vec4 base_texel(vec4 at) {
#ifdef BASE_PICTURE
    vec4 texel = texture(base_picture, spot(BASE, at));
#ifdef CUTOUT
    texel.rgb /= max(texel.a, 1e-3);
#endif
    return texel;
#else
    return vec4(1.0);
#endif
}

vec3 glow_texel(vec4 at) {
#ifdef GLOW_PICTURE
    return texture(glow_picture, spot(GLOW, at)).rgb;
#else
    return vec3(1.0);
#endif
}

#ifdef TOON
#include "model_toon.glsl"
#else
in vec4 shade;

vec4 surface() {
    vec4 colour = base_texel(uvs) * shade;
#ifdef GLOWING
    // Light adds up linearly; squares stand in for the sRGB curve.
    vec3 glow = glow_texel(uvs);
    colour.rgb = sqrt(colour.rgb * colour.rgb + glow * glow * max(EMISSION, 0.0));
#endif
    return colour;
}
#endif

void main() {
    vec4 colour = clamp(surface(), 0.0, 1.0);
#ifdef CUTOUT
    if (colour.a < ALPHAS.x || colour.a >= ALPHAS.y) discard;
    pixel = vec4(colour.rgb, 1.0) * max(colour.a, SOLID);
#else
    pixel = vec4(colour.rgb, 1.0);
#endif
}
