// `camhal capture` as a process, into a folder's photo.jpg.

import assert from "node:assert/strict";
import { camhal } from "../support/environment.ts";

export async function capture(folder, ...args) {
  const run = await camhal(["capture", "-o", folder.path("photo.jpg"), ...args]);
  assert.deepEqual([run.code, run.stderr, folder.list().filter((name) => name.startsWith("."))], [
    0,
    "",
    [],
  ]);
  return run.stdout;
}
