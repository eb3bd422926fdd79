#version 330 core
// Eyes, teeth and tongue, with the key light's sharp reflection.

uniform vec3 light;

in vec3 shade;
in vec3 facing;
in float shine;
out vec4 colour;

void main() {
    float alignment = dot(normalize(facing), normalize(light + vec3(0.0, 0.0, 1.001)));
    colour = vec4(shade + min(5.0 * shine * shine, 0.95) * smoothstep(0.9885, 0.996, alignment), 1.0);
}
