// From the photo's pixels to the viewport, cut off at the photo's edges.
uniform vec2 photo_size;
uniform vec3 zoom;
uniform float drop;  // from the middle of the viewport, which is 2 high
uniform vec3 head;   // the middle of the face in the photo, and the head's radius, in pixels

out vec2 outward;  // from the middle of the face, right and up, in radii

invariant gl_Position;
out float gl_ClipDistance[4];

void place(vec3 pixel) {
    outward = (pixel.xy - head.xy) / head.z * vec2(1.0, -1.0);
    vec2 from_centre = pixel.xy + 0.5 - photo_size / 2.0;
    gl_Position = vec4(vec3(from_centre, pixel.z) * zoom - vec3(0.0, drop, 0.0), 1.0);
    gl_ClipDistance[0] = photo_size.x / 2.0 + from_centre.x;
    gl_ClipDistance[1] = photo_size.x / 2.0 - from_centre.x;
    gl_ClipDistance[2] = photo_size.y / 2.0 + from_centre.y;
    gl_ClipDistance[3] = photo_size.y / 2.0 - from_centre.y;
}
