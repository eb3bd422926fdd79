// Other people's glTF code, for the tests: one JSON request on standard input, one JSON answer out.
const fs = require("fs");

const bytes = (text) => new Uint8Array(Buffer.from(text, "base64"));
const text = (data) => Buffer.from(data).toString("base64");

async function load(path, Plugin) {
  const { GLTFLoader } = await import("three/addons/loaders/GLTFLoader.js");
  const { Texture } = await import("three");
  const loader = new GLTFLoader().register(() => ({ name: "no pictures", loadTexture: async () => new Texture() }));
  if (Plugin) loader.register((parser) => new Plugin(parser));
  return loader.parseAsync(new Uint8Array(fs.readFileSync(path)).buffer, "");
}

// What `read` finds at each of some times of a clip.
async function during(scene, clip, times, read) {
  const { AnimationMixer, LoopOnce } = await import("three");
  const mixer = new AnimationMixer(scene);
  const action = mixer.clipAction(clip).setLoop(LoopOnce).play();
  action.clampWhenFinished = true;
  return times.map((time) => (mixer.setTime(time), read(time)));
}

const place = (node) => (node.updateWorldMatrix(true, false), node.matrixWorld.elements.slice(12, 15));

const jobs = {
  // Where three.js puts some nodes of an animated GLB.
  async animate({ path, times, nodes }) {
    const gltf = await load(path);
    const watched = await Promise.all(nodes.map((node) => gltf.parser.getDependency("node", node)));
    return during(gltf.scene, gltf.animations[0], times, () => watched.map(place));
  },
  // What a VRM Animation does to a VRM in three-vrm.
  async play({ path, animation, times, bones }) {
    const { Matrix4 } = await import("three");
    const { VRMLoaderPlugin, VRMUtils } = await import("@pixiv/three-vrm");
    const { VRMAnimationLoaderPlugin, createVRMAnimationClip } = await import("@pixiv/three-vrm-animation");
    const { vrm } = (await load(path, VRMLoaderPlugin)).userData;
    const [played] = (await load(animation, VRMAnimationLoaderPlugin)).userData.vrmAnimations;
    VRMUtils.rotateVRM0(vrm);
    const head = vrm.humanoid.getRawBoneNode("head");
    const turn = () => (place(head), new Matrix4().extractRotation(head.matrixWorld));
    const rest = turn().invert();
    const { expressions } = vrm.expressionManager;
    return during(vrm.scene, createVRMAnimationClip(played, vrm), times, (time) => {
      const weights = Object.fromEntries(expressions.map((each) => [each.expressionName, each.weight]));
      vrm.update(0);
      const tracks = [...played.expressionTracks.preset].map(([name, track]) => [
        name,
        track.createInterpolant().evaluate(time)[0],
      ]);
      return {
        places: bones.map((bone) => place(vrm.humanoid.getRawBoneNode(bone))),
        head: turn().multiply(rest).elements,
        weights: Object.fromEntries(Object.entries(weights).filter(([name]) => !name.startsWith("look"))),
        tracks: Object.fromEntries(tracks),
        yaw: vrm.lookAt.yaw,
      };
    });
  },
  async validate(path) {
    const report = await require("gltf-validator").validateBytes(new Uint8Array(fs.readFileSync(path)), {
      maxIssues: 0,
    });
    return report.issues.messages.filter((issue) => issue.severity === 0);
  },
  // Where three-vrm puts some nodes in each frame of 1/60 s, given the turns of humanoid bones.
  async swing({ path, frames, nodes, exactLengths }) {
    const { VRMLoaderPlugin, VRMUtils } = await import("@pixiv/three-vrm");
    const gltf = await load(path, VRMLoaderPlugin);
    const vrm = gltf.userData.vrm;
    VRMUtils.rotateVRM0(vrm);
    // It measures a bone to where its child was a frame ago, so bones stretch as they move.
    for (const joint of exactLengths ? vrm.springBoneManager.joints : []) {
      const update = joint.update.bind(joint);
      joint.update = (seconds) => (joint.bone.updateWorldMatrix(false, true, true), update(seconds));
    }
    const watched = await Promise.all(nodes.map((node) => gltf.parser.getDependency("node", node)));
    const flip = vrm.meta.metaVersion === "0" ? -1 : 1;
    return frames.map((bones) => {
      for (const [name, [x, y, z, w]] of Object.entries(bones)) {
        vrm.humanoid.getNormalizedBoneNode(name).quaternion.set(flip * x, y, flip * z, w);
      }
      vrm.update(1 / 60);
      vrm.scene.updateMatrixWorld(true);
      return watched.map((node) => [...node.matrixWorld.elements]);
    });
  },
  async encode({ data, count, stride, mode }) {
    const { MeshoptEncoder } = await import("meshoptimizer");
    await MeshoptEncoder.ready;
    return text(MeshoptEncoder.encodeGltfBuffer(bytes(data), count, stride, mode));
  },
  async decode({ data, count, stride, mode, filter }) {
    const { MeshoptDecoder } = await import("meshoptimizer");
    await MeshoptDecoder.ready;
    const decoded = new Uint8Array(count * stride);
    MeshoptDecoder.decodeGltfBuffer(decoded, count, stride, bytes(data), mode, filter);
    return text(decoded);
  },
};

const { job, inputs } = JSON.parse(fs.readFileSync(0, "utf8"));
Promise.all(inputs.map(jobs[job])).then((answers) => console.log(JSON.stringify(answers)));
