#version 330 core
// Skin, with its brows (red in the picture) and three layers of creases.

uniform sampler2D picture;
uniform vec3 brows;

in vec3 shade;
in vec2 place;
in vec3 depths;
in float brightness;
out vec4 colour;

void main() {
    vec4 marks = texture(picture, place);
    vec3 creased = shade * (1.0 + dot(marks.gba - 0.5, depths) * vec3(0.42, 0.56, 0.60));
    colour = vec4(mix(creased, brows * brightness, marks.r), 1.0);
}
