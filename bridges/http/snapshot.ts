// One picture, once exposure, focus and white balance have come to rest.

import { type Camera, HalError } from "../../mod.ts";
import { Refusal } from "../../platform/http_requests.ts";
import type { Handset } from "../browser/handset.ts";
import type { PictureQuery } from "./picture_query.ts";
import { heldFrames, uprightJpeg } from "./upright_frames.ts";

/** The timestamp of the first settled frame. A scene that never rests gets its picture all the same. */
async function settledNs(camera: Camera, signal: AbortSignal): Promise<bigint> {
  try {
    return (await camera.settle({ signal })).require("android.sensor.timestamp");
  } catch (error) {
    if (error instanceof HalError && error.message.startsWith("3A did not settle")) return 0n;
    throw error;
  }
}

/** It is a frame of video and not a photo, which would lock the focus of pages that share the camera. */
export async function takeSnapshot(
  handset: Handset,
  { camera: id, size, quality }: PictureQuery,
  signal: AbortSignal,
): Promise<Uint8Array> {
  await using lease = await handset.lease(id);
  let fromNs: bigint | undefined;
  // 3A settles inside the loop, since a real camera starts afresh when it changes size.
  for await (const held of heldFrames(lease.camera, size, signal)) {
    if (fromNs === undefined) fromNs = await settledNs(lease.camera, signal);
    else if (held.frame.timestampNs >= fromNs) return await uprightJpeg(held, quality);
  }
  throw new Refusal(503, `Camera ${id} was closed`);
}
