#!/usr/bin/env node
// Writes each file as glTF with every option, and gives it to Khronos's validator:
//
//     NODE_PATH=node_modules scripts/check-gltf.cjs target/release/trimtess FILE...
//
// It needs the npm packages gltf-validator and meshoptimizer. The validator cannot look into
// compressed views, so meshoptimizer's own decoder unpacks them, and the result is validated too.
'use strict';
const { spawnSync } = require('node:child_process');
const { validateBytes } = require('gltf-validator');

const MESHOPT = 'EXT_meshopt_compression';
const OPTIONS = [
  '--solid --edges --face-ids --uv mm --cache-order',
  '--compress --edges --face-ids --uv parameters',
  '--compress --solid --part-tolerance 0.5%',
];

/** @param {Buffer} glb @param {{decodeGltfBuffer: Function}} decoder @returns {Buffer} */
function unpacked(glb, decoder) {
  const length = glb.readUInt32LE(12);
  const [root, binary] = [JSON.parse(glb.toString('utf8', 20, 20 + length)), glb.subarray(28 + length)];
  const plain = Buffer.alloc(root.buffers[1].byteLength);
  for (const view of root.bufferViews) {
    const { byteOffset, byteLength, count, byteStride, mode, filter } = view.extensions[MESHOPT];
    const source = binary.subarray(byteOffset, byteOffset + byteLength);
    decoder.decodeGltfBuffer(plain.subarray(view.byteOffset), count, byteStride, source, mode, filter);
    Object.assign(view, { buffer: 0, extensions: undefined });
  }
  root.buffers = [{ byteLength: plain.length, uri: `data:application/gltf-buffer;base64,${plain.toString('base64')}` }];
  for (const list of ['extensionsUsed', 'extensionsRequired']) {
    root[list] = root[list].filter((name) => name !== MESHOPT);
  }
  return Buffer.from(JSON.stringify(root));
}

/** @param {string} tool @param {string[]} files @returns {Promise<number>} */
async function countFaults(tool, files) {
  const MeshoptDecoder = require('meshoptimizer/decoder.cjs');
  await MeshoptDecoder.ready;
  let [checked, faulty] = [0, 0];
  for (const file of files) {
    for (const options of OPTIONS) {
      const words = ['mesh', file, '-o', '-', '--format', 'glb', '--backend', 'cpu', ...options.split(' ')];
      const glb = spawnSync(tool, words, { maxBuffer: 2 ** 32 }).stdout;
      const isPacked = glb.length > 0 && options.includes('--compress');
      for (const bytes of isPacked ? [glb, unpacked(glb, MeshoptDecoder)] : [glb]) {
        const report = await validateBytes(new Uint8Array(bytes)).catch((error) => ({
          issues: { messages: [{ severity: 0, message: `${error}` }] },
        }));
        const fault = report.issues.messages.find((message) => message.severity <= 1);
        [checked, faulty] = [checked + 1, faulty + Boolean(fault)];
        if (fault) console.log(`${file} ${options}: ${fault.message} ${fault.pointer ?? ''}`);
      }
    }
  }
  console.log(`${faulty} of ${checked} documents have an error or a warning`);
  return faulty;
}

const [tool, ...files] = process.argv.slice(2);
countFaults(tool, files).then((faulty) => process.exit(faulty || !files.length ? 1 : 0));
