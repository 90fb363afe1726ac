// The files that the configurations of programs/digests.js read.

import { cpSync } from "node:fs";
import { join } from "node:path";
import { exists, ROOT, sharedPath } from "../support/environment.ts";
import { succeeds } from "./outcomes.ts";

export const DIGESTS = join(import.meta.dirname, "programs/digests.js");

const SAMPLES = {
  "face.png": "samples/photos/astronaut.png",
  "phone.txt": "samples/dumpsys/redmi_k30_idle.txt",
};

export function copyStoredInputs(folder) {
  cpSync(join(ROOT, "tests/released/695cccd/stored"), folder, { recursive: true });
}

/** It needs ffmpeg. */
export async function makePictureInputs(folder) {
  for (const [name, sample] of Object.entries(SAMPLES)) {
    if (exists(sharedPath(sample))) cpSync(sharedPath(sample), join(folder, name));
  }
  Deno.mkdirSync(join(folder, "pictures"));
  const outputs = "-t 0.2 a.mp4 -frames:v 3 pictures/%d.jpg -frames:v 1 a.png " +
    "-frames:v 1 -format half a.exr";
  await succeeds("ffmpeg", `-f lavfi -i testsrc2=320x240:d=1 ${outputs}`.split(" "), {
    cwd: folder,
  });
}
