#version 330 core
// Hair, lashes and muscle fibres. A band of light crosses the strands where they lie square to the half vector.

uniform sampler2D picture;

in vec3 shade;
in vec2 place;
in float shine;
in float slant;
in float brightness;
out vec4 colour;

void main() {
    vec4 strand = texture(picture, place);
    float offset = slant + 0.9 * (strand.r - 0.74);
    float band = max(1.0 - 9.0 * offset * offset, 0.0);
    vec3 lit = (shade + (0.6 * shade * (1.0 - shade.r) + 0.07) * shine * brightness * band * band) * strand.r;
    colour = vec4(lit * (gl_FrontFacing || shine == 0.0 ? 1.0 : 0.55), 1.0) * strand.a;
}
