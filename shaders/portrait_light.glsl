// The photo has its own light. Another is laid over it, as it would fall on a ball.
uniform vec3 tint;   // the light, gamma-encoded
uniform vec2 slant;  // how far the light has moved from its usual place, right and up

in vec2 outward;

vec4 relit(vec4 colour) {
    float facing = dot(outward, slant) * inversesqrt(1.0 + dot(outward, outward));
    return vec4(min(colour.rgb * tint * sqrt(clamp(1.0 + facing, 0.25, 1.3)), colour.a), colour.a);
}
