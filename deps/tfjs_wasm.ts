// face-api holds this package's JavaScript, at the same version, but not its WebAssembly.
// Naming the manifest has Deno install the package without running any of it.

export { default as manifest } from "npm:@tensorflow/tfjs-backend-wasm@4.22.0/package.json" with { type: "json" };

export const WASM_FILE: string = import.meta.resolve(
  "npm:@tensorflow/tfjs-backend-wasm@4.22.0/dist/tfjs-backend-wasm-simd.wasm",
);
