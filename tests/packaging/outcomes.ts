// What every way of installing must achieve.

import assert from "node:assert/strict";
import sharp from "../../deps/sharp.ts";
import { runProgram } from "../support/environment.ts";

export const SMALL_CAPTURE = "capture --camera 1 --size 640x480 -o".split(" ");

export async function succeeds(program, args, options) {
  const { code, stdout, stderr } = await runProgram(program, args, options);
  assert.equal(code, 0, `${program} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

export async function assertPhoto(path) {
  const { format, width, height } = await sharp(path).metadata();
  assert.deepEqual([format, width, height], ["jpeg", 640, 480]);
  assert.ok((await sharp(path).stats()).channels[1].stdev > 20, "the picture is flat");
}
