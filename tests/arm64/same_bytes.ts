// `deno task test:arm64`: the same seed gives the same bytes on arm64 as on this machine.

import assert from "node:assert/strict";
import { join } from "node:path";
import { copyStoredInputs, DIGESTS, makePictureInputs } from "../packaging/digest_inputs.ts";
import { succeeds } from "../packaging/outcomes.ts";
import { ROOT, scratchFolder } from "../support/environment.ts";
import { emulatedDeno } from "./emulated_deno.ts";

const LIMIT_MS = 20 * 60_000;
const names = [
  "photos",
  "dim, flickering and shaken",
  "backlit, in sepia",
  "infrared",
  "a DNG",
  "a video",
  "half floats",
];

Deno.test("frames, metadata and files have the same hashes on arm64", async () => {
  const onArm64 = await emulatedDeno(LIMIT_MS);
  assert.equal(await onArm64("eval", "console.log(Deno.build.arch)"), "aarch64\n");
  assert.notEqual(Deno.build.arch, "aarch64", "there is nothing to compare on an arm64 machine");
  using inputs = scratchFolder();
  copyStoredInputs(inputs.path());
  await makePictureInputs(inputs.path());
  const choices = JSON.stringify({ size: { width: 176, height: 144 }, count: 4, names });
  const args = ["run", "-A", DIGESTS, join(ROOT, "mod.ts"), inputs.path(), choices];
  const here = (await succeeds(Deno.execPath(), args, { cwd: ROOT })).trim().split("\n");
  assert.equal(new Set(here.map((line) => line.slice(-64))).size, names.length);
  const there = (await onArm64(...args)).trim().split("\n");
  console.log(there.join("\n"));
  assert.deepEqual(there, here);
});
