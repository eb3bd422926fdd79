// What a model's two fragment shaders share. They are two because software OpenGL pays for both sides of a branch.

in vec2 spot;
in vec4 shade;

uniform sampler2D picture;
uniform bool premultiplied;
uniform vec2 alphas;  // the range that this pass draws
uniform bool solid;  // whether it draws them opaque

out vec4 pixel;

// Colours are sRGB, with straight alpha.
vec4 base_colour() {
    vec4 texel = texture(picture, spot);
    return vec4(texel.rgb / (premultiplied ? max(texel.a, 1e-3) : 1.0), texel.a) * shade;
}

void paint(vec4 colour) {
    colour = clamp(colour, 0.0, 1.0);
    if (colour.a < alphas.x || colour.a >= alphas.y) discard;
    pixel = vec4(colour.rgb, 1.0) * (solid ? 1.0 : colour.a);
}
