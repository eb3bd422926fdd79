#version 330 core
// Skin, with its brows (red in the picture) and two layers of creases (green and blue).

uniform sampler2D picture;
uniform vec3 brows;

in vec3 shade;
in vec2 place;
in vec2 depths;
in float brightness;
out vec4 colour;

void main() {
    vec3 marks = texture(picture, place).rgb;
    vec3 creased = shade * (1.0 + dot(marks.gb - 0.5, depths) * vec3(0.20, 0.28, 0.30));
    colour = vec4(mix(creased, brows * brightness, marks.r), 1.0);
}
