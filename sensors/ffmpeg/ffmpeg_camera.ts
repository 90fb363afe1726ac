// Any input of ffmpeg's as a camera.

import {
  type Format,
  formatBySignature,
  HEAD_BYTES,
} from "../../imaging/files/formats/signatures.ts";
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

async function formatOf(path: string): Promise<Format | undefined> {
  if (!(await files.stat(path)).isFile) return undefined;
  using file = await files.open(path);
  const head = new Uint8Array(HEAD_BYTES);
  return formatBySignature(head.subarray(0, await file.read(head) ?? 0));
}

/** Undefined if the path is not that of a video. */
export async function videoFileCamera(
  path: string,
  options: FeedOptions,
): Promise<LiveCamera | undefined> {
  const format = await formatOf(path).catch(() => undefined);
  if (format?.family !== "video") return undefined;
  return await streamCamera(loopingFile(path, format), options);
}
