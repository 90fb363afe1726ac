// The camera that a sensor's text stands for: a V4L2 node, a sensor library, an input of ffmpeg's, or DNGs.

import { basename } from "node:path";
import { pathOf } from "../hal/input/files.ts";
import { files } from "../platform/files.ts";
import { dngCamera } from "./dng/dng_sensor.ts";
import { ffmpegCamera, videoFileCamera } from "./ffmpeg/ffmpeg_camera.ts";
import { namesFfmpegInput } from "./ffmpeg/input.ts";
import { libraryCamera } from "./live/library_camera.ts";
import type { CameraModule } from "./sensor.ts";
import { NODE_NAME, v4l2Camera, type V4l2Options } from "./v4l2/discovery.ts";

export function sensorTextOf(given: string | URL): string {
  return namesFfmpegInput(given) ? `${given}` : pathOf("sensor", given);
}

export async function cameraAt(
  path: string,
  options: V4l2Options & { readonly onNotice?: (notice: string) => void },
): Promise<CameraModule> {
  if (namesFfmpegInput(path)) return await ffmpegCamera(path, options);
  if (/\.(so(\.\d+)*|dylib|dll)$/i.test(path)) {
    return await libraryCamera(path, options.sensorTimeoutMs);
  }
  const isNode = await files.stat(path).then(
    (info) => info.isCharDevice,
    () => NODE_NAME.test(basename(path)),
  );
  return isNode
    ? (await v4l2Camera(path, options)).module
    : await videoFileCamera(path, options) ?? await dngCamera(path, options.onNotice);
}
