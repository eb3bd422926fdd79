// Other people's glTF code, for the tests: one JSON request on standard input, one JSON answer out.
const fs = require("fs");

const bytes = (text) => new Uint8Array(Buffer.from(text, "base64"));
const text = (data) => Buffer.from(data).toString("base64");

const jobs = {
  async validate(path) {
    const report = await require("gltf-validator").validateBytes(new Uint8Array(fs.readFileSync(path)), {
      maxIssues: 0,
    });
    return report.issues.messages.filter((issue) => issue.severity === 0);
  },
  // Where three-vrm puts some nodes in each frame of 1/60 s, given the turns of humanoid bones.
  async swing({ path, frames, nodes, exactLengths }) {
    const { GLTFLoader } = await import("three/addons/loaders/GLTFLoader.js");
    const { VRMLoaderPlugin, VRMUtils } = await import("@pixiv/three-vrm");
    const loader = new GLTFLoader()
      .register(() => ({ name: "no pictures", loadTexture: async () => new (await import("three")).Texture() }))
      .register((parser) => new VRMLoaderPlugin(parser));
    const gltf = await loader.parseAsync(new Uint8Array(fs.readFileSync(path)).buffer, "");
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
