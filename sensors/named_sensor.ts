// The camera that a path stands for: a V4L2 node, a sensor library, or DNG files.

import { basename } from "node:path";
import { files } from "../platform/files.ts";
import { dngCamera } from "./dng/dng_sensor.ts";
import { libraryCamera } from "./live/library_camera.ts";
import type { CameraModule } from "./sensor.ts";
import { NODE_NAME, v4l2Camera, type V4l2Options } from "./v4l2/discovery.ts";

export async function cameraAt(
  path: string,
  options: V4l2Options & { readonly onNotice?: (notice: string) => void },
): Promise<CameraModule> {
  if (/\.(so(\.\d+)*|dylib|dll)$/i.test(path)) {
    return await libraryCamera(path, options.sensorTimeoutMs);
  }
  const isNode = await files.stat(path).then(
    (info) => info.isCharDevice,
    () => NODE_NAME.test(basename(path)),
  );
  return isNode
    ? (await v4l2Camera(path, options)).module
    : await dngCamera(path, options.onNotice);
}
