// MToon under one light. If that is white and of strength 1, a lit surface has just the colour that its artist painted.

in vec3 facing;
in vec3 toward_eye;

uniform sampler2D shade_picture, shift_picture, rim_picture, flow_picture, matcap_picture;
uniform vec3 light;
uniform vec3 radiance;

vec3 to_linear(vec3 srgb) {
    return mix(srgb / 12.92, pow((srgb + 0.055) / 1.055, vec3(2.4)), step(0.04045, srgb));
}

vec3 to_srgb(vec3 linear) {
    linear = max(linear, 1e-9);
    return mix(linear * 12.92, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

vec4 flowed() {
#ifdef FLOWING
    vec3 flow = FLOW;
#ifdef FLOW_PICTURE
    flow *= texture(flow_picture, spot(FLOWS, uvs)).b;
#endif
    mat2 turn = mat2(cos(flow.z), -sin(flow.z), sin(flow.z), cos(flow.z));
    return vec4(turn * (uvs.xy - 0.5), turn * (uvs.zw - 0.5)) + 0.5 + flow.xyxy;
#else
    return uvs;
#endif
}

vec3 rim_light(vec3 normal, vec4 at) {
    vec3 rim = vec3(0.0), view = normalize(toward_eye);
#ifdef FRESNEL
    rim += RIM_COLOUR * pow(clamp(1.0 - dot(normal, view) + RIM_LIFT, 1e-6, 1.0), RIM_POWER);
#endif
#ifdef MATCAP_PICTURE
    vec3 right = normalize(vec3(view.z, 0.0, -view.x));
    vec2 on_ball = 0.5 + 0.495 * vec2(dot(normal, right), dot(normal, cross(right, view)));
    rim += MATCAP_COLOUR * to_linear(texture(matcap_picture, spot(MATCAP, on_ball.xyxy)).rgb);
#endif
#ifdef RIM_PICTURE
    rim *= to_linear(texture(rim_picture, spot(RIM, at)).rgb);
#endif
    return rim;
}

vec4 surface() {
    vec4 at = flowed(), texel = base_texel(at);
    vec3 normal = facing / max(length(facing), 1e-12), base = to_linear(texel.rgb), shade = SHADE_COLOUR;
#ifndef OUTLINE
    if (!gl_FrontFacing) normal = -normal;
#endif
#if defined(SHADE_IS_BASE)
    shade *= base;
#elif defined(SHADE_PICTURE)
    vec4 shade_texel = texture(shade_picture, spot(SHADE, at));
#ifdef SHADE_PREMULTIPLIED
    shade_texel.rgb /= max(shade_texel.a, 1e-3);
#endif
    shade *= to_linear(shade_texel.rgb);
#endif
    float cosine = dot(normal, light) + SHIFT;
#ifdef SHIFT_PICTURE
    cosine += SHIFT_SCALE * texture(shift_picture, spot(SHIFTS, at)).r;
#endif
    float lit = clamp(0.5 + 0.5 * cosine / max(1.0 - TOONY, 1e-4), 0.0, 1.0);
    vec3 colour = radiance * (mix(shade, COLOUR.rgb * base, lit) + rim_light(normal, at));
#ifdef GLOWING
    colour += EMISSION * to_linear(glow_texel(at));
#endif
#ifdef OUTLINE
    colour = OUTLINE_COLOUR * mix(vec3(1.0), colour, OUTLINE_MIX);
#endif
    return vec4(to_srgb(colour), COLOUR.a * texel.a);
}
