// The commands that take pictures. Each sends every frame's result, and then its buffers.

import { type Capture, deriveCharacteristics, type Metadata } from "../../../mod.ts";
import type { Json } from "../line_server.ts";
import { resultJson } from "./metadata_json.ts";
import type { OpenCamera } from "./open_camera.ts";
import type { Reply } from "./reply.ts";
import { settingsFrom } from "./request_json.ts";
import { bytesOf, outputJson, type Surface } from "./surfaces.ts";
import { isBalanced, isExposed } from "./three_a.ts";

/** How long ItsService lets a repeating request run before the captures. */
const WARM_UP_NS = 2e9;
const MOST_PREVIEW_FRAMES = 300;
const REPROCESS_KEYS = [
  "android.noiseReduction.mode",
  "android.edge.mode",
  "android.reprocess.effectiveExposureFactor",
] as const;

const idsOf = (surfaces: readonly Surface[]) => surfaces.map(({ stream }) => stream.id);

function stillsFrom(
  camera: OpenCamera,
  requests: readonly Json[],
  surfaces: readonly Surface[],
): Metadata[] {
  const needsShading = surfaces.some(({ name }) => name === "dng") &&
    camera.characteristics.get("android.statistics.info.availableLensShadingMapModes")?.includes(
      "ON",
    );
  return requests.map((request) =>
    settingsFrom(camera.template("STILL_CAPTURE"), request).with(
      needsShading ? { "android.statistics.lensShadingMapMode": "ON" } : {},
    )
  );
}

async function send(
  camera: OpenCamera,
  capture: Capture,
  surfaces: readonly Surface[],
  reply: Reply,
): Promise<void> {
  const characteristicsOf = (id = camera.id) => camera.provider.getCameraCharacteristics(id);
  const { result, physicalResults, buffers, errors: [error] } = capture;
  if (error || !result) {
    throw new Error(`frame ${capture.frameNumber} failed with ${error?.errorCode}`);
  }
  await reply("captureResults", {
    captureResult: resultJson(result, camera.characteristics),
    physicalResults: [...physicalResults].map(([id, own]) => ({
      [id]: resultJson(own, characteristicsOf(id)),
    })),
    outputs: surfaces.map((surface) =>
      outputJson(surface, characteristicsOf(surface.stream.physicalCameraId))
    ),
  });
  for (const surface of surfaces) {
    const { id, physicalCameraId } = surface.stream;
    const own = physicalResults.get(physicalCameraId ?? "") ?? result;
    const bytes = bytesOf(surface, buffers.get(id)!, characteristicsOf(physicalCameraId), own);
    await reply(`${surface.name}Image${physicalCameraId ?? ""}`, "", bytes);
  }
}

async function takeAll(
  camera: OpenCamera,
  stills: readonly Metadata[],
  surfaces: readonly Surface[],
  reply: Reply,
): Promise<void> {
  const streamIds = idsOf(surfaces);
  for await (
    const capture of camera.run((_, count) =>
      stills[count] && { settings: stills[count], streamIds }
    )
  ) {
    await send(camera, capture, surfaces, reply);
  }
}

/** Configures the command's surfaces, with a small one first for the preview if `hasPreview`. */
async function configured(
  camera: OpenCamera,
  command: Json,
  hasPreview: boolean,
): Promise<{ preview: number[]; surfaces: Surface[] }> {
  const addsOne = hasPreview && !command.firstSurfaceFor3A;
  const all = camera.surfacesFrom([
    ...addsOne ? [camera.smallSurfaceJson()] : [],
    ...command.outputSurfaces,
  ]);
  await camera.configure(all.map(({ stream }) => stream));
  return {
    preview: idsOf(all.slice(0, 1)),
    surfaces: addsOne || command.firstSurfaceFor3A ? all.slice(1) : all,
  };
}

export async function doCapture(camera: OpenCamera, command: Json, reply: Reply): Promise<void> {
  const repeats = stillsFrom(camera, command.repeatRequests ?? [], []);
  const { preview, surfaces } = await configured(camera, command, repeats.length > 0);
  const warmUp = camera.run((elapsedNs, count) =>
    repeats.length > 0 && elapsedNs < WARM_UP_NS
      ? { settings: repeats[count % repeats.length], streamIds: preview }
      : undefined
  );
  for await (const _ of warmUp);
  await takeAll(camera, stillsFrom(camera, command.captureRequests, surfaces), surfaces, reply);
}

/** `first` once, and then `rest` until AE and AWB have settled. */
async function previewUntilSettled(
  camera: OpenCamera,
  streamIds: number[],
  first: Metadata,
  rest: Metadata,
): Promise<void> {
  for (let count = 0; count < MOST_PREVIEW_FRAMES; count++) {
    const result = await camera.resultOf({ settings: count === 0 ? first : rest, streamIds });
    if (count > 0 && isExposed(result) && isBalanced(result)) return;
  }
  throw new Error(`AE and AWB did not settle in ${MOST_PREVIEW_FRAMES} frames`);
}

export async function doCaptureWithFlash(
  camera: OpenCamera,
  command: Json,
  reply: Reply,
): Promise<void> {
  const { preview, surfaces } = await configured(camera, command, true);
  const [first, rest] = stillsFrom(camera, [
    command.previewRequestStart[0],
    command.previewRequestIdle[0],
  ], []);
  await previewUntilSettled(camera, preview, first, rest);
  await takeAll(camera, stillsFrom(camera, command.stillCaptureRequest, surfaces), surfaces, reply);
}

/** Each request is taken unfinished, and then sent back with its own noise and edge modes. */
export async function doReprocessCapture(
  camera: OpenCamera,
  command: Json,
  reply: Reply,
): Promise<void> {
  const isPrivate = command.reprocessFormat === "private";
  const size =
    deriveCharacteristics(camera.characteristics)["android.scaler.streamConfigurationMap"]!.inputs
      .filter(({ format }) => format === (isPrivate ? "IMPLEMENTATION_DEFINED" : "YCBCR_420_888"))
      .sort((a, b) => b.width * b.height - a.width * a.height)[0];
  if (!size) throw new Error(`camera ${camera.id} does not reprocess ${command.reprocessFormat}`);
  const surfaces = camera.surfacesFrom(command.outputSurfaces);
  const feed =
    surfaces.map(({ stream }) => stream).find(({ format, width, height }) =>
      format === size.format && width === size.width && height === size.height
    ) ?? { ...size, id: camera.newStreamId() };
  await camera.configure([
    { ...size, id: camera.newStreamId(), streamType: "INPUT" },
    ...new Set([feed, ...surfaces.map(({ stream }) => stream)]),
  ]);
  for (const asked of stillsFrom(camera, command.captureRequests, surfaces)) {
    const settings = asked.with({
      "android.noiseReduction.mode": "ZERO_SHUTTER_LAG",
      "android.edge.mode": "ZERO_SHUTTER_LAG",
      "android.reprocess.effectiveExposureFactor": undefined,
    });
    for await (
      const { result, buffers } of camera.run((_, count) =>
        count === 0 ? { settings, streamIds: [feed.id] } : undefined
      )
    ) {
      using finished = await camera.session.reprocess(
        buffers.get(feed.id)!,
        result.with(asked.pick(REPROCESS_KEYS)),
        idsOf(surfaces),
      );
      await send(camera, finished, surfaces, reply);
    }
  }
}
