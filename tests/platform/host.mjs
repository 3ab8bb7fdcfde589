// Runs the checks in a wasm module: node host.mjs MODULE.wasm. A panic traps, and so fails.
import { readFileSync } from "node:fs";

const print = (start, len) =>
  console.log(new TextDecoder().decode(new Uint8Array(instance.exports.memory.buffer, start, len)));
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host: { print } });
instance.exports.start();
