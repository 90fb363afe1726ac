// Any input of ffmpeg's as a camera.

import { formatBySignature, HEAD_BYTES } from "../../imaging/files/formats/signatures.ts";
import { files } from "../../platform/files.ts";
import type { LiveCamera } from "../sensor.ts";
import type { FeedOptions } from "./feed.ts";
import { loopingFile, parseInput } from "./input.ts";
import { streamCamera } from "./stream_camera.ts";
import { webcamCamera } from "./webcams.ts";

export async function ffmpegCamera(text: string, options: FeedOptions): Promise<LiveCamera> {
  const input = await parseInput(text);
  return await webcamCamera(input, options) ?? await streamCamera(input, options);
}

async function isVideoFile(path: string): Promise<boolean> {
  if (!(await files.stat(path)).isFile) return false;
  using file = await files.open(path);
  const head = new Uint8Array(HEAD_BYTES);
  return formatBySignature(head.subarray(0, await file.read(head) ?? 0))?.family === "video";
}

/** Undefined if the path is not that of a video. */
export async function videoFileCamera(
  path: string,
  options: FeedOptions,
): Promise<LiveCamera | undefined> {
  const isVideo = await isVideoFile(path).catch(() => false);
  return isVideo ? await streamCamera(loopingFile(path), options) : undefined;
}
