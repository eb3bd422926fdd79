#version 330 core
// Cloth, and skin that has no marks.

in vec3 shade;
out vec4 colour;

void main() {
    colour = vec4(shade, 1.0);
}
