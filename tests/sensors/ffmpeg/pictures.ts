// What the tests of ffmpeg's inputs ask of a camera's frames.

import assert from "node:assert/strict";

export const NEEDS_FFMPEG = { programs: ["ffmpeg"] };
export const ORANGE = [200, 90, 30];
export const orange = (size = "64x48") => `color=0xc85a1e:s=${size}:r=25`;

/** In RGB, at the centre of a frame. */
export function centreColour(frame) {
  const at = 4 * ((frame.height >> 1) * frame.width + (frame.width >> 1));
  return [...frame.toRgba().subarray(at, at + 3)];
}

/** Rounding in two conversions allows this much. A wrong matrix or range is off by 10 or more. */
export function assertColour(got, wanted, what = "") {
  assert.ok(got.every((value, at) => Math.abs(value - wanted[at]) <= 4), `${what} gave ${got}`);
}

/** What `read` makes of each frame until the count is reached or the camera fails, and the failure. */
export async function watch(camera, read, count) {
  const seen = [];
  try {
    for await (const frame of camera.frames(count ? { count } : {})) seen.push(read(frame));
    return { seen };
  } catch (error) {
    return { seen, error };
  }
}

export const millisecondsOf = (frame) =>
  Number(frame.metadata.get("android.sensor.timestamp")) / 1e6;
