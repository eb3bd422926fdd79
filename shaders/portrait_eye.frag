#version 330 core
#include "portrait_light.glsl"
// Lids and gaze, in the eye's own coordinates: x is -1 to 1 between the corners, and y is up.
#include "portrait_photo.glsl"

uniform mat3 to_eye;
uniform mat3 from_eye;
uniform float reach;      // of the three pictures
uniform sampler2D white;
uniform sampler2D iris;
uniform sampler2D lid;
uniform vec4 upper_lid;   // the lids' curves in the photo
uniform vec4 lower_lid;
uniform vec2 lifts;       // how far the middle of the upper and of the lower lid rises
uniform float blink;
uniform vec2 glance;      // how far the iris moves

out vec4 fragment;

const float LASHES = 0.09;  // the band that moves with the lid's edge
const float ABOVE = 0.62;   // the skin that stretches, over the eye and under it
const float BELOW = 0.55;

float height(vec4 terms, float x) {
    return max(1.0 - x * x, 0.0) * dot(terms, vec4(1.0, x, x * x, x * x * x));
}

vec3 skin_at(float x, float y) {
    return photo_at((from_eye * vec3(x, y, 1.0)).xy);
}

vec4 picture(sampler2D which, vec2 at) {
    return texture(which, at / (2.0 * reach) + 0.5);
}

// The upper lid, whose edge has moved from `was` to `now`.
vec3 upper_skin(vec2 at, float was, float now) {
    float drop = was - now;
    float above = max(at.y - now, 0.0);
    float along = clamp((above - LASHES) / (ABOVE + drop - LASHES), 0.0, 1.0);
    float unfolded = smoothstep(0.0, 0.05 + 0.25 * (1.0 - at.x * at.x), drop) * (1.0 - smoothstep(0.8, 1.0, abs(at.x)));
    float stretch = mix(along, 1.0 - (1.0 - along) * (1.0 - along), unfolded);
    vec3 colour = skin_at(at.x, now + above + drop * (1.0 - stretch) + 0.02 * unfolded * (1.0 - along));
    // Stretched lashes and creases would be streaks: the skin that unfolds is plain, and rounded.
    vec3 plain = picture(lid, at).rgb * mix(0.8, 1.03, smoothstep(0.03, 0.42, above));
    float bare = smoothstep(0.3 * LASHES, 1.9 * LASHES, above) * (1.0 - smoothstep(0.5, 0.95, along));
    return mix(colour, plain, 0.88 * unfolded * bare);
}

vec3 lower_skin(vec2 at, float was, float now, float hidden) {
    float below = max(now - at.y, 0.0);
    return skin_at(at.x, now - below + (was - now - hidden) * (1.0 - smoothstep(0.0, BELOW, below)));
}

vec3 eyeball(vec2 at, float under_lid, float moved) {
    vec4 disc = picture(iris, at - glance);
    vec3 rebuilt = mix(picture(white, at).rgb, disc.rgb, disc.a);
    rebuilt *= mix(0.55, 1.0, smoothstep(-0.03, 0.16, under_lid));
    return mix(photo_at(pixel), rebuilt, moved);
}

void main() {
    vec2 at = (to_eye * vec3(pixel, 1.0)).xy;
    float top = height(upper_lid, at.x), bottom = min(height(lower_lid, at.x), top);
    float arch = max(1.0 - at.x * at.x, 0.0);
    float lower = bottom + arch * lifts.y;
    float upper = max(top + arch * lifts.x, lower);
    float meeting = mix(lower, upper, 0.06);
    lower = mix(lower, meeting, blink);
    upper = mix(upper, meeting, blink);

    float shut = smoothstep(0.5, 1.0, blink) * smoothstep(0.0, 0.25, arch);
    float soft = max(0.02, 0.7 * fwidth(at.y));
    vec3 under = lower_skin(at, bottom, lower, 0.07 * shut);
    under *= 1.0 - 0.55 * shut * (1.0 - smoothstep(0.0, 0.06 + 0.08 * arch, upper - at.y));  // lashes lie on it
    float moved = smoothstep(0.01, 0.07, length(glance) + abs(top - upper) + max(bottom - lower, 0.0));
    float open = smoothstep(-soft, soft, at.y - lower) * smoothstep(0.0, 2.0 * soft, upper - lower);
    vec3 colour = mix(under, eyeball(at, upper - at.y, moved), open);
    colour = mix(colour, upper_skin(at, top, upper), smoothstep(-soft, soft, at.y - upper));

    float changed = smoothstep(0.0, 0.03, length(glance) + abs(top - upper) + abs(bottom - lower));
    float within = smoothstep(0.0, 0.1, arch);
    if (changed * within == 0.0) discard;
    fragment = relit(vec4(creased(mix(photo_at(pixel), colour, changed * within)), 1.0));
}
