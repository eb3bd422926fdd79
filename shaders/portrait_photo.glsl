uniform sampler2D photo;  // premultiplied
uniform vec2 photo_size;
uniform sampler2D creases;
uniform vec4 left_creases;
uniform vec4 right_creases;

in vec2 pixel;
in vec2 face_place;

// Past its edges, which a turning head can draw in, the photo's last pixels go on.
vec4 layer_at(vec2 at) {
    return texture(photo, (at + 0.5) / photo_size);
}

vec3 photo_at(vec2 at) {
    return layer_at(at).rgb;
}

// Shade on skin is redder than grey.
vec3 creased(vec3 colour) {
    vec4 folds = 2.0 * (texture(creases, vec2(abs(face_place.x), face_place.y / 2.0 + 0.5)) - 128.0 / 255.0);
    vec4 depths = mix(right_creases, left_creases, smoothstep(-0.1, 0.1, face_place.x));
    return colour * (1.0 + dot(folds, depths) * vec3(0.85, 1.05, 1.1));
}
