// The two latencies that ITS prints for a performance class. They are this machine's, by the wall clock.

import type { Json } from "../line_server.ts";
import type { Rig } from "../rig/rig.ts";
import { OpenCamera } from "./open_camera.ts";

async function taker(
  camera: OpenCamera,
  surface: Json,
  template: "PREVIEW" | "STILL_CAPTURE",
): Promise<() => Promise<unknown>> {
  await camera.configure(camera.surfacesFrom([surface]).map(({ stream }) => stream));
  return () => camera.resultOf({ settings: camera.template(template) });
}

/** From opening the camera to its first preview frame. */
export async function launchMs(rig: Rig, id: string): Promise<number> {
  const startMs = performance.now();
  await using camera = await OpenCamera.open(rig, id);
  await (await taker(camera, camera.smallSurfaceJson(), "PREVIEW"))();
  return performance.now() - startMs;
}

/** From a request to its 1080p JPEG. */
export async function jpegCaptureMs(rig: Rig, id: string): Promise<number> {
  await using camera = await OpenCamera.open(rig, id);
  const take = await taker(camera, { format: "jpeg", width: 1920, height: 1080 }, "STILL_CAPTURE");
  const startMs = performance.now();
  await take();
  return performance.now() - startMs;
}
