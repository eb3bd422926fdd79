#version 330 core
// Cloth, skin that has no marks, and the hair's dark inside.

in vec3 shade;
out vec4 colour;

void main() {
    colour = vec4(gl_FrontFacing ? shade : 0.42 * shade, 1.0);
}
