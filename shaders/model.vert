#version 330 core
// A user's model. Without MToon, light is worked out here, so that a pixel costs one texture read.
#include "model_material.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 uv_sets;
layout(location = 3) in vec4 tint;
layout(location = 4) in vec4 bones;
layout(location = 5) in vec4 shares;  // largest first

uniform sampler2D motions;  // a row for each bone: the top three rows of its transform
uniform sampler2D width_picture;
uniform mat4 camera;
uniform vec3 eye;
uniform vec3 light;
uniform vec3 radiance;  // of the light, 1 for the usual white
uniform float half_view;  // the tangent of half the angle that the picture's shorter side covers

// glTF's viewers light a surface that faces the camera about this much, and artists paint textures to suit.
const float EXPOSURE = 1.4;

out vec4 uvs;
#ifdef TOON
out vec3 facing;
out vec3 toward_eye;
#else
out vec4 shade;  // gamma-encoded, so it multiplies sRGB texels
#endif

void main() {
    mat3x4 motion = mat3x4(0.0);
    vec4 rows = bones, left = shares;
    for (int count = 0; count < 4 && left.x > 0.0; count++) {
        for (int axis = 0; axis < 3; axis++) motion[axis] += left.x * texelFetch(motions, ivec2(axis, rows.x), 0);
        rows = rows.yzwx;
        left = left.yzwx;
    }
    vec3 place = vec4(position, 1.0) * motion;
    vec3 outward = vec4(normal, 0.0) * motion;
    outward /= max(length(outward), 1e-12);
    uvs = uv_sets;

#ifdef OUTLINE
    float width = OUTLINE_METRES + OUTLINE_SHARE * half_view * (eye.z - place.z);
#ifdef WIDTH_PICTURE
    width *= textureLod(width_picture, spot(WIDTH, uvs), 0.0).g;
#endif
    place += width * outward;
#endif
    gl_Position = camera * vec4(place, 1.0);
#ifdef OUTLINE
    gl_Position.z += 2e-6 * gl_Position.w;  // where it has no width, it stays behind a two-sided surface
#endif

#ifdef TOON
    facing = outward;
    toward_eye = eye - place;
#else
    if (outward.z < -0.2) outward = -outward;  // only the back of a two-sided surface is seen like this
    float key = max(dot(outward, light), 0.0);
    float fill = max(dot(outward, normalize(vec3(-light.x, 0.0, light.z))), 0.0);
    float brightness = 0.30 + 0.06 * outward.y + 0.60 * key + 0.18 * fill;
    float arriving = RELIEF > 0.0 ? EXPOSURE * mix(1.0, brightness, RELIEF) : 1.0;
    shade = COLOUR * tint * vec4(pow(arriving * radiance + 1e-9, vec3(1.0 / 2.2)), 1.0);
#endif
}
