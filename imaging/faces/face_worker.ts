// The face detector's thread. It is sent one picture at a time, and answers each.

import { messageOf } from "../../hal/errors.ts";
import { sameSize } from "../../hal/geometry.ts";
import { onCall, reply } from "../../platform/thread.ts";
import type { Face, FaceQuery } from "./face.ts";
import { findFaces } from "./find_faces.ts";
import { RunningMean } from "./running_mean.ts";

export type FaceReport = { readonly faces: Face[] } | { readonly failure: string };

type Finder = (query: FaceQuery) => Face[];

/** Imports late, since Deno would print the failure of a static import. */
async function load(): Promise<Finder> {
  const { loadFaceNetwork } = await import("./face_network.ts");
  const network = await loadFaceNetwork();
  let mean: RunningMean | undefined, faces: Face[] = [];
  return ({ pixels, width, height, isContinuation }) => {
    const picture = { rgb: new Uint8Array(pixels), width, height };
    if (!mean || !isContinuation || !sameSize(mean, picture)) {
      [mean, faces] = [new RunningMean(picture), []];
    }
    mean.add(picture);
    return faces = findFaces(network, mean, faces);
  };
}

let find: Finder | undefined;

onCall(async (query: FaceQuery) => {
  try {
    find ??= await load();
    reply<FaceReport>({ faces: find(query) });
  } catch (error) {
    reply<FaceReport>({ failure: messageOf(error).split("\n")[0] });
  }
});
