#version 330 core
// What shows between the lips, from the back to the front. Lengths are centimetres.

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

in vec2 skull_place;
in vec3 opening;

out vec4 fragment;

const vec3 THROAT = vec3(0.075, 0.03, 0.033);
const vec3 CHEEK = vec3(0.21, 0.09, 0.09);
const vec3 TONGUE = vec3(0.62, 0.35, 0.37);

vec4 row(sampler2D teeth, vec2 at) {
    return texture(teeth, at / (2.0 * reach) + 0.5);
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
    float under_upper = opening.x, over_lower = opening.y, gap = opening.x + opening.y;
    vec2 on_jaw = skull_place - jaw;

    vec3 colour = mix(THROAT, CHEEK, smoothstep(0.8, 2.6, abs(skull_place.x)) * 0.6);
    float dome = min(-0.55 * jaw.y, 1.15) - 0.13 * on_jaw.x * on_jaw.x - on_jaw.y;
    float lit = mix(0.35, 0.75, smoothstep(0.3, 2.2, -jaw.y)) * mix(0.35, 1.0, smoothstep(0.0, 0.8, dome));
    lit *= 1.0 - 0.12 * exp(-on_jaw.x * on_jaw.x / 0.06);
    colour = mix(colour, TONGUE * lit, smoothstep(-0.15, 0.3, dome)) * white;

    vec4 lower = row(lower_row, on_jaw), upper = row(upper_row, skull_place);
    float behind_upper = row(upper_row, skull_place + vec2(0.0, 0.09)).a;
    colour = mix(colour, lower.rgb * (1.0 - 0.6 * behind_upper) * 0.85, lower.a);
    colour = mix(colour, upper.rgb, upper.a);

    // The lips shade what is behind them, most at the corners and through a narrow gap.
    float light = 1.0 - lip_shadow * (1.0 - smoothstep(-0.05, 0.3, under_upper));
    light *= mix(0.72, 1.0, smoothstep(0.0, 0.14, over_lower));
    light *= mix(0.3, 1.0, smoothstep(0.05, 0.55, gap)) * (1.0 - 0.75 * smoothstep(0.55, 1.0, abs(opening.z)));
    colour *= pow(vec3(light), vec3(0.85, 1.1, 1.12));

    colour = mix(1.15 * CHEEK * white, colour, smoothstep(0.04, 0.3, gap));

    float edge = 1.2 * softness;
    float cover = smoothstep(-edge, edge, min(under_upper, over_lower) + 0.03 + 0.03 * seal);
    cover *= max(smoothstep(0.02, 0.16, gap), seal * (1.0 - smoothstep(0.9, 1.0, abs(opening.z)))) * opacity;
    vec4 front = tongue_out(on_jaw, under_upper);
    fragment = front + (1.0 - front.a) * vec4(colour, 1.0) * cover;
}
