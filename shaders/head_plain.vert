#version 330 core
uniform mat4 camera;
uniform mat3 turn;
uniform vec3 skin;
in vec3 position;
in vec3 normal;
out vec3 shade;
void main() {
    shade = skin * (0.55 + 0.45 * dot(normalize(turn * normal), vec3(-0.4, 0.4, 0.82)));
    gl_Position = camera * vec4(turn * position, 1.0);
}
