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
