// Loads face-api's two networks from their package, onto one thread of WebAssembly.

import { fileURLToPath } from "node:url";
import { env, FaceLandmark68Net, MODEL_FILES, tf, TinyFaceDetector } from "../../deps/face_api.ts";
import { WASM_FILE } from "../../deps/tfjs_wasm.ts";
import { files } from "../../platform/files.ts";
import { isRefusal } from "../../platform/runtime.ts";

export interface FaceNetworks {
  readonly detector: TinyFaceDetector;
  readonly landmarks: FaceLandmark68Net;
}

type Weights = Parameters<TinyFaceDetector["loadFromWeightMap"]>[0];

/** The part of TensorFlow.js that face-api exports but does not declare. */
const runtime = tf as unknown as {
  env(): { set(flag: string, value: boolean): void };
  io: { decodeWeights(bytes: ArrayBuffer, specs: unknown[]): Weights };
  setWasmPaths(paths: Record<string, string>, usePlatformFetch: boolean): void;
  setBackend(name: string): Promise<boolean>;
};

const FILES = [WASM_FILE, ...Object.values(MODEL_FILES).flatMap((files) => Object.values(files))];

async function read(url: string): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return await files.readFile(new URL(url));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const folders = new Set(FILES.map((file) => fileURLToPath(new URL(".", file))));
    throw new Error(`run Deno with --allow-read=${[...folders]}`);
  }
}

async function startRuntime(): Promise<void> {
  // TensorFlow.js would crash the thread on a file that it cannot read or compile.
  const wasm = await read(WASM_FILE);
  if (!WebAssembly.validate(wasm)) throw new Error(`${WASM_FILE} is not valid WebAssembly`);
  const url = URL.createObjectURL(new Blob([wasm]));
  runtime.env().set("WASM_HAS_SIMD_SUPPORT", true);
  runtime.env().set("WASM_HAS_MULTITHREAD_SUPPORT", false);
  // It wants all three builds named, though those flags leave it only one.
  const builds = ["", "-simd", "-threaded-simd"].map((build) => `tfjs-backend-wasm${build}.wasm`);
  runtime.setWasmPaths(Object.fromEntries(builds.map((name) => [name, url])), true);
  if (!await runtime.setBackend("wasm")) throw new Error(`${WASM_FILE} did not start`);
  URL.revokeObjectURL(url);
}

async function weightsOf(files: typeof MODEL_FILES.detector): Promise<Weights> {
  const [{ weights }] = JSON.parse(new TextDecoder().decode(await read(files.manifest)));
  return runtime.io.decodeWeights((await read(files.weights)).buffer, weights);
}

export async function loadFaceNetworks(): Promise<FaceNetworks> {
  await startRuntime();
  // face-api asks whether an input is one of a browser's elements, before it tries a tensor.
  const Absent = class {};
  env.setEnv({ Canvas: Absent, Image: Absent, Video: Absent } as Parameters<typeof env.setEnv>[0]);
  const [detector, landmarks] = [new TinyFaceDetector(), new FaceLandmark68Net()];
  detector.loadFromWeightMap(await weightsOf(MODEL_FILES.detector));
  landmarks.loadFromWeightMap(await weightsOf(MODEL_FILES.landmarks));
  return { detector, landmarks };
}
