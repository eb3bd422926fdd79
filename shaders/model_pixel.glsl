// What a model's two fragment shaders share. They are two because software OpenGL pays for both sides of a branch.

in vec2 spot;
in vec4 shade;

uniform sampler2D picture;
uniform float cutoff;
uniform bool solid;  // whether what passes the cutoff is opaque

out vec4 pixel;

// The colour is sRGB, with straight alpha.
void paint(vec4 colour) {
    colour = clamp(colour, 0.0, 1.0);
    if (colour.a < cutoff) discard;
    pixel = vec4(colour.rgb, 1.0) * (solid ? 1.0 : colour.a);
}
