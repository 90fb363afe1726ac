// The face detector's thread. It is sent one picture at a time, and answers each.

import { messageOf } from "../../hal/errors.ts";
import { exp, log } from "../../platform/math.ts";
import { onCall, reply } from "../../platform/thread.ts";
import type { Face, FacePicture } from "./face.ts";

export type FaceReport = { readonly faces: Face[] } | { readonly failure: string };

type Finder = (picture: FacePicture) => Promise<Face[]>;

/** Imports late, since Deno would print the failure of a static import. */
async function load(): Promise<Finder> {
  // TensorFlow.js prints what it also throws or returns, and the terminal is the program's.
  console.warn = console.error = console.log = () => {};
  // Its build is for browsers. Seeing `process`, it would call Node modules that were left out.
  Reflect.deleteProperty(globalThis, "process");
  // It then starts only in what it takes for a page or a web worker.
  Object.assign(globalThis, { WorkerGlobalScope: class {} });
  // Boxes and scores go through these, whose own last bits depend on the runtime.
  Object.assign(Math, { exp, log });
  const { loadFaceNetworks } = await import("./face_networks.ts");
  const { findFaces } = await import("./find_faces.ts");
  const networks = await loadFaceNetworks();
  return (picture) => findFaces(networks, picture);
}

let find: Finder | undefined;

onCall(async (picture: FacePicture) => {
  try {
    find ??= await load();
    reply<FaceReport>({ faces: await find(picture) });
  } catch (error) {
    reply<FaceReport>({ failure: messageOf(error).split("\n")[0] });
  }
});
