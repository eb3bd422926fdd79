#version 330 core
#include "portrait_light.glsl"
// What shows between the lips, from the back to the front. Lengths are centimetres.

const int POINTS = 21;

uniform vec2 upper_lip[POINTS];  // the inner edges, each from the picture's left to its right
uniform vec2 lower_lip[POINTS];
uniform vec2 skull;        // where the upper row is, behind lips that have turned
uniform sampler2D upper_row;
uniform sampler2D lower_row;
uniform vec2 reach;        // of those pictures
uniform vec2 jaw;          // how far the lower row has moved
uniform vec3 white;        // in the photo's light
uniform float softness;    // the photo's blur
uniform float lip_shadow;
uniform float tongue;      // 0 in, 1 out
uniform float opacity;
uniform float seal;        // 1 where the photo has teeth between lips that must be able to shut

in vec2 at;

out vec4 fragment;

const vec3 THROAT = vec3(0.10, 0.035, 0.04);
const vec3 CHEEK = vec3(0.27, 0.11, 0.11);
const vec3 TONGUE = vec3(0.66, 0.36, 0.38);

vec4 row(sampler2D teeth, vec2 place) {
    return texture(teeth, place / (2.0 * reach) + 0.5);
}

// The square of the distance to a piece of a lip, and 1 if a ray up from here crosses it.
vec2 piece(vec2 start, vec2 end) {
    vec2 along = end - start, offset = at - start;
    vec2 away = offset - along * clamp(dot(offset, along) / (dot(along, along) + 1e-8), 0.0, 1.0);
    bool spans = (start.x <= at.x) != (end.x <= at.x);
    return vec2(dot(away, away), float(spans && (offset.x * along.y - offset.y * along.x) * along.x > 0.0));
}

// The distances under the upper lip and over the lower. Outside the opening, the nearer is negative.
vec2 from_lips() {
    vec2 squares = vec2(1e6), crossings = vec2(0.0);
    for (int n = 1; n < POINTS; n++) {
        vec2 upper = piece(upper_lip[n - 1], upper_lip[n]), lower = piece(lower_lip[n - 1], lower_lip[n]);
        squares = min(squares, vec2(upper.x, lower.x));
        crossings += vec2(upper.y, lower.y);
    }
    if (mod(crossings.x + crossings.y, 2.0) > 0.5) return sqrt(squares);
    bool below = crossings.y > 0.5 || (crossings.x < 0.5 && squares.y < squares.x - 1e-3);
    return sqrt(squares) * (below ? vec2(1.0, -1.0) : vec2(-1.0, 1.0));
}

// The throat, the cheeks' lining and the tongue. `wide` runs to 1 as the jaw drops and lets the light in.
vec3 cavity(vec2 on_skull, vec2 on_jaw, float wide) {
    vec3 colour = mix(THROAT, CHEEK, 0.7 * smoothstep(0.6, 2.4, abs(on_skull.x)) + 0.3 * wide * smoothstep(-1.1, -0.2, on_skull.y));
    float height = min(-0.66 * jaw.y, 1.7);
    float dome = height - 0.1 * on_jaw.x * on_jaw.x - 0.045 * pow(abs(on_jaw.x), 4.0) - on_jaw.y;
    float lit = mix(0.4, 0.92, wide) * mix(0.3, 1.0, smoothstep(-0.1, 1.0, dome));
    lit *= 1.0 - 0.13 * exp(-on_jaw.x * on_jaw.x / 0.05) * smoothstep(0.2, 0.7, on_jaw.y);
    lit *= 1.0 + 0.12 * wide * exp(-pow(abs(abs(on_jaw.x) - 0.45) / 0.35, 2.0) - pow(abs(on_jaw.y - 0.55) / 0.3, 2.0));
    return mix(colour, TONGUE * lit, smoothstep(-0.15, 0.25, dome));
}

// Premultiplied. It lies over the lower lip, and under the upper.
vec4 tongue_out(vec2 on_jaw, float under_upper) {
    float tip = 0.5 - 2.0 * tongue;
    float radius = length(vec2(on_jaw.x / 1.45, min(on_jaw.y - tip - 1.3, 0.0) / 1.3));
    float cover = (1.0 - smoothstep(0.97 - softness, 1.0, radius)) * smoothstep(0.1, 0.45, under_upper);
    float groove = 0.14 * exp(-on_jaw.x * on_jaw.x / 0.03) * smoothstep(0.2, 0.9, on_jaw.y - tip);
    float light = (1.15 - 0.35 * pow(radius, 4.0) - groove) * mix(0.35, 1.0, smoothstep(0.1, 1.3, under_upper));
    return vec4(TONGUE * white * light, 1.0) * cover * smoothstep(0.0, 0.15, tongue);
}

void main() {
    vec2 inside = from_lips();
    float under_upper = inside.x, over_lower = inside.y;
    vec2 left = upper_lip[0], right = upper_lip[POINTS - 1];
    float across = abs(2.0 * at.x - left.x - right.x) / max(right.x - left.x, 0.1);
    float height = upper_lip[POINTS / 2].y - lower_lip[POINTS / 2].y;
    float gap = max(under_upper + over_lower, 0.4 * (height - 0.8));
    vec2 on_skull = at - skull, on_jaw = on_skull - jaw;
    float wide = smoothstep(0.3, 2.3, -jaw.y);

    // A dropped jaw is seen from above, so its row of teeth curves up toward the back.
    vec2 on_row = on_jaw - vec2(0.0, wide * (0.09 * on_jaw.x * on_jaw.x + 0.035 * pow(abs(on_jaw.x), 4.0)));
    vec3 colour = cavity(on_skull, on_jaw, wide) * white * mix(0.7, 1.0, smoothstep(-0.1, 0.3, on_row.y));
    vec4 lower = row(lower_row, on_row), upper = row(upper_row, on_skull);
    float behind_upper = row(upper_row, on_skull + vec2(0.0, 0.09)).a;
    colour = mix(colour, lower.rgb * (1.0 - 0.6 * behind_upper) * mix(0.8, 0.9, wide), lower.a);
    colour = mix(colour, upper.rgb, upper.a);

    // The lips shade what is behind them, most at the corners and through a narrow gap.
    float light = 1.0 - lip_shadow * (1.0 - smoothstep(-0.05, 0.3, under_upper));
    light *= mix(0.72, 1.0, smoothstep(0.0, 0.14, over_lower));
    light *= mix(0.3, 1.0, smoothstep(0.05, 0.55, gap)) * (1.0 - mix(0.75, 0.45, wide) * smoothstep(0.55, 1.0, across));
    colour *= pow(vec3(light), vec3(0.85, 1.1, 1.12));

    // The lips' wet inner side, which is all that a narrow gap shows.
    float lining = wide * (1.0 - smoothstep(0.0, 0.13, min(under_upper, over_lower)));
    colour = mix(colour, 1.15 * CHEEK * white, max(0.8 * lining, 1.0 - smoothstep(0.04, 0.3, gap)));

    float edge = (1.2 + 0.6 * wide) * softness;
    float cover = smoothstep(-edge, edge, min(under_upper, over_lower) + 0.03 + 0.03 * seal);
    cover *= max(smoothstep(0.02, 0.16, gap), seal * (1.0 - smoothstep(0.9, 1.0, across))) * opacity;
    vec4 front = tongue_out(on_jaw, under_upper);
    fragment = relit(front + (1.0 - front.a) * vec4(colour, 1.0) * cover);
}
