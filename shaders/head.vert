#version 330 core
// Bends the neck and lights every part of the built-in head. Light is worked out here, for each vertex,
// because a software renderer pays dearly for each pixel. The square root stands in for sRGB's curve.

uniform mat4 camera;
uniform mat3 turn;
uniform vec3 pivot;
uniform vec3 light;
uniform float strength;
uniform float paleness;

in vec3 position;
in vec3 normal;
in vec3 tangent;
in vec3 albedo;
in float gloss;
in float follow;   // 0 on the shoulders, 1 on the head
in vec2 exposure;  // the shares of the key light and of the room's light that arrive
in vec2 uv;
in vec2 creases;

out vec3 shade;
out vec3 facing;
out vec2 place;
out vec2 depths;
out float brightness;
out float shine;
out float slant;

const vec3 KEY = vec3(0.80, 0.77, 0.72);
const vec3 SKY = vec3(0.36, 0.38, 0.43);
const vec3 GROUND = vec3(0.27, 0.22, 0.20);
const vec3 FILL = vec3(0.13, 0.14, 0.16);
const vec3 RIM = vec3(0.10, 0.11, 0.13);
const vec3 SCATTER = vec3(0.42, 0.26, 0.20);  // red light travels furthest under the skin

void main() {
    vec3 n = normalize(mix(normal, turn * normal, follow));
    vec3 wrapped = max((dot(n, light) + SCATTER) / (1.0 + SCATTER), 0.0);
    vec3 key = KEY * wrapped * mix(vec3(exposure.x), vec3(sqrt(exposure.x * exposure.y)), SCATTER);
    vec3 room = mix(GROUND, SKY, 0.5 + 0.5 * n.y) + FILL * max(dot(n, vec3(-light.x, 0.0, 0.8)), 0.0);
    vec3 arriving = strength * (key + room * exposure.y);

    vec3 halfway = normalize(light + vec3(0.0, 0.0, 1.001));
    float sheen = 0.6 * gloss * exposure.x * pow(max(dot(n, halfway), 0.0), 26.0);
    float grazing = 1.0 - abs(n.z);
    vec3 reflected = sheen + RIM * exposure.y * exposure.y * grazing * grazing * grazing * min(6.0 * gloss, 0.6) ;
    vec3 colour = mix(albedo, vec3(0.3 + 0.65 * dot(albedo, vec3(0.33))), paleness);
    shade = sqrt(colour * colour * arriving + strength * reflected * step(gloss, 0.9));

    facing = n;
    place = uv;
    depths = min(creases, 1.0);
    brightness = sqrt(arriving.g);
    shine = gloss * strength * exposure.x;
    slant = dot(turn * tangent, halfway);
    gl_Position = camera * vec4(mix(position, turn * (position - pivot) + pivot, follow), 1.0);
}
