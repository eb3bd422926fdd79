#version 330 core
// A user's model. Light is worked out here, so that a pixel costs software OpenGL one texture read.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 tint;
layout(location = 4) in vec4 shares;  // neck, head, left eye, right eye
layout(location = 5) in float jaw_share;

uniform mat4 camera;
uniform mat4 motions[5];  // each bone's transform, less the identity
uniform mat3 placement;
uniform vec4 colour;
uniform vec3 light;
uniform float relief;  // 0 is unlit

out vec2 spot;
out vec4 shade;  // gamma-encoded, so it multiplies sRGB texels

void main() {
    mat4 motion = mat4(1.0) + shares.x * motions[0] + shares.y * motions[1] + shares.z * motions[2]
        + shares.w * motions[3] + jaw_share * motions[4];
    gl_Position = camera * (motion * vec4(position, 1.0));
    spot = (placement * vec3(uv, 1.0)).xy;

    vec3 facing = mat3(motion) * normal;
    facing /= max(length(facing), 1e-12);
    if (facing.z < -0.2) facing = -facing;  // only the back of a two-sided surface is seen like this
    float key = max(dot(facing, light), 0.0);
    float fill = max(dot(facing, normalize(vec3(-light.x, 0.0, light.z))), 0.0);
    float brightness = 0.30 + 0.06 * facing.y + 0.60 * key + 0.18 * fill;
    shade = colour * tint * vec4(vec3(pow(mix(1.0, brightness, relief), 1.0 / 2.2)), 1.0);
}
