// A material's numbers, as render/gltf/shading.py packs them. Its macros say what is drawn,
// because software OpenGL pays for both sides of a branch.

uniform vec4 numbers[25];
#define COLOUR numbers[0]  // linear for MToon, and otherwise sRGB
#define EMISSION numbers[1].rgb
#define RELIEF numbers[1].a
#define SHADE_COLOUR numbers[2].rgb
#define TOONY numbers[2].a
#define RIM_COLOUR numbers[3].rgb
#define RIM_POWER numbers[3].a
#define MATCAP_COLOUR numbers[4].rgb
#define RIM_LIFT numbers[4].a
#define OUTLINE_COLOUR numbers[5].rgb
#define OUTLINE_MIX numbers[5].a
#define SHIFT numbers[6].x
#define SHIFT_SCALE numbers[6].y
#define OUTLINE_METRES numbers[6].z
#define OUTLINE_SHARE numbers[6].w
#define ALPHAS numbers[7].xy  // the range that this pass draws
#define SOLID numbers[7].z  // 1 if it draws them opaque
#define FLOW numbers[8].xyz  // how far the textures have moved: along u, along v, and radians

const int BASE = 0, GLOW = 1, SHADE = 2, SHIFTS = 3, RIM = 4, WIDTH = 5, FLOWS = 6, MATCAP = 7;

// Where a layer is read, given both UV sets.
vec2 spot(int layer, vec4 uvs) {
    vec4 u = numbers[9 + 2 * layer], v = numbers[10 + 2 * layer];
    vec3 uv = vec3(mix(uvs.xy, uvs.zw, u.w), 1.0);
    return vec2(dot(u.xyz, uv), dot(v.xyz, uv));
}
