#version 330 core
// Bends the neck and lights every part of the built-in head. Light is worked out here, for each vertex,
// because a software renderer pays dearly for each pixel. The square root stands in for sRGB's curve.

uniform mat4 camera;
uniform mat4 bones[2];  // the chest and the head
uniform vec3 light;
uniform vec3 radiance;  // of the light, 1 for the usual white
uniform float paleness;

// Fixed locations let two programs draw one mesh.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 tangent;
layout(location = 3) in vec3 albedo;
layout(location = 4) in float gloss;
layout(location = 5) in float follow;   // 0 on the shoulders, 1 on the head
layout(location = 6) in vec2 exposure;  // the shares of the key light and of the room's light that arrive
layout(location = 7) in vec2 uv;
layout(location = 8) in vec3 creases;

out vec3 shade;
out vec3 facing;
out vec2 place;
out vec3 depths;
out float brightness;
out float shine;
out float slant;

const vec3 KEY = vec3(0.84, 0.81, 0.76);
const vec3 SKY = vec3(0.34, 0.36, 0.41);
const vec3 GROUND = vec3(0.25, 0.20, 0.18);
const vec3 FILL = vec3(0.13, 0.14, 0.16);
const vec3 RIM = vec3(0.10, 0.11, 0.13);
const vec3 SCATTER = vec3(0.40, 0.25, 0.20);  // red light travels furthest under the skin
const vec3 BOUNCE = vec3(0.50, 0.10, 0.0);    // and so hollows fill with it
const float KNEE = 0.72;                      // brighter colours roll off, so that fair skin keeps its form

vec3 warmed(float share) {
    return mix(vec3(share), vec3(sqrt(share)), BOUNCE * min(5.0 * share + 0.3, 1.0));
}

vec3 exposed(vec3 leaving) {
    vec3 excess = max(leaving - KNEE, 0.0);
    return sqrt(min(leaving, KNEE) + excess / (1.0 + 2.0 * excess));
}

void main() {
    mat4 placement = bones[0] + follow * (bones[1] - bones[0]);
    vec3 n = normalize(mat3(placement) * normal);
    vec3 key = KEY * max((dot(n, light) + SCATTER) / (1.0 + SCATTER), 0.0);
    vec3 room = mix(GROUND, SKY, 0.5 + 0.5 * n.y) + FILL * max(dot(n, vec3(-light.x, 0.0, 0.8)), 0.0);
    vec3 arriving = radiance * (key * warmed(exposure.x) + room * warmed(exposure.y));

    vec3 halfway = normalize(light + vec3(0.0, 0.0, 1.001));
    float sheen = 0.6 * gloss * exposure.x * pow(max(dot(n, halfway), 0.0), 26.0);
    float grazing = 1.0 - abs(n.z);
    vec3 rim = RIM * exposure.y * exposure.y * grazing * grazing * grazing * min(6.0 * gloss, 0.6);
    vec3 colour = mix(albedo, vec3(0.86, 0.80, 0.76), paleness);
    // Eyes and hair, whose gloss is 1, get their highlights for each pixel.
    shade = exposed(colour * colour * arriving + radiance * (sheen + rim) * step(gloss, 0.9));

    facing = n;
    place = uv;
    depths = min(creases, 1.0);
    brightness = sqrt(arriving.g);
    shine = gloss * radiance.g * exposure.x;
    slant = dot(mat3(placement) * tangent, halfway);
    gl_Position = camera * (placement * vec4(position, 1.0));
}
