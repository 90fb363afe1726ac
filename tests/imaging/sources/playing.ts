// Reading sources and their pixels in tests.

import assert from "node:assert/strict";
import { readSource } from "../../../imaging/sources/read_source.ts";
import { runProgram } from "../../support/environment.ts";
import { range } from "../../support/numbers.ts";

export const readScene = (input) => readSource("scene", input);

export const bytesOf = (...parts) =>
  Uint8Array.from(
    parts.flatMap((part) =>
      typeof part === "string" ? [...part].map((letter) => letter.charCodeAt(0)) : [...part]
    ),
  );

/** The times of a camera's frames, whose duration is a whole number of nanoseconds. */
export const cameraTimes = (count, { from = 0, fps = 30 } = {}) =>
  range(count, from).map((frame) => frame * Math.floor(1e9 / fps) / 1e9);

/** In 8-bit sRGB, or as they are if linear. */
export function colourAt(image, x = 0, y = 0) {
  const { kind, width, height, bytes, pixelBytes } = image;
  const at = y * width + x;
  if (kind === "linear") return [...image.values.subarray(at * 4, at * 4 + 3)];
  if (kind === "srgb") return [...bytes.subarray(at * pixelBytes, at * pixelBytes + 3)];
  const { chromaShifts: [across, down], lumaWeights: [kr, kb], isFullRange } = image;
  const [columns, rows] = [Math.ceil(width / 2 ** across), Math.ceil(height / 2 ** down)];
  assert.equal(bytes.length, width * height + 2 * columns * rows);
  const luma = isFullRange ? bytes[at] : (bytes[at] - 16) * 255 / 219;
  const [cb, cr] = [0, 1].map((plane) =>
    (bytes[width * height + (plane * rows + (y >> down)) * columns + (x >> across)] - 128) *
    (isFullRange ? 1 : 255 / 224)
  );
  const [red, blue] = [luma + 2 * (1 - kr) * cr, luma + 2 * (1 - kb) * cb];
  return [red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue];
}

/** What `look` makes of the picture at each time. */
export async function watch(video, times, look = (image) => image.bytes[0]) {
  await using playback = video.play();
  const seen = [];
  for (const seconds of times) seen.push(look(await playback.imageAt(seconds)));
  return seen;
}

export async function assertRefused(reading, message) {
  await assert.rejects(reading, { name: "HalError", status: "ILLEGAL_ARGUMENT", message });
}

/** `options` are split at spaces, and paths follow them whole. */
export async function ffmpeg(options, ...paths) {
  const { code, stderr } = await runProgram("ffmpeg", [
    "-v",
    "error",
    ...options.split(" "),
    ...paths,
  ]);
  assert.equal(code, 0, stderr);
  return paths.at(-1);
}
