// Loads the face network from its package, with a memory of its own.

import { fileURLToPath } from "node:url";
import { MODEL_FILE } from "../../deps/face_model.ts";
import { Heap } from "../../hal/buffers/heap.ts";
import { messageOf } from "../../hal/errors.ts";
import { files, readAsset } from "../../platform/files.ts";
import { isRefusal } from "../../platform/runtime.ts";
import type { Kernels } from "../workers/kernel_exports.ts";
import { Network } from "./network/network.ts";
import { type Model, readTflite } from "./network/tflite.ts";

async function readModel(): Promise<Model> {
  try {
    return readTflite(await files.readFile(new URL(MODEL_FILE)));
  } catch (error) {
    throw new Error(
      isRefusal(error)
        ? `run Deno with --allow-read=${fileURLToPath(new URL(".", MODEL_FILE))}`
        : `${fileURLToPath(MODEL_FILE)} cannot be read: ${messageOf(error)}`,
    );
  }
}

export async function loadFaceNetwork(): Promise<Network> {
  const [model, heap] = [await readModel(), new Heap()];
  const wasm = await readAsset(new URL("../workers/kernels.wasm", import.meta.url));
  const { instance } = await WebAssembly.instantiate(wasm, { env: { memory: heap.memory } });
  return new Network(model, instance.exports as unknown as Kernels, heap);
}
