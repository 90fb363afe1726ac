// The commands that record video or the preview. Each leaves an MP4 in the phone's storage.

import type { Metadata, MetadataEntries, RequestTemplate, TagName } from "../../../mod.ts";
import type { Json } from "../line_server.ts";
import type { Rig } from "../rig/rig.ts";
import { profilesOf, sizeText, VIDEO_FPS } from "./camcorder.ts";
import { resultJson } from "./metadata_json.ts";
import type { OpenCamera } from "./open_camera.ts";
import { isBalanced, isExposed, meteringEntries } from "./three_a.ts";
import { VideoFile } from "./video_file.ts";

interface Recording {
  readonly quality: string;
  /** The first is recorded. Other private ones are filled too, as their streams would be on a phone. */
  readonly surfaces: readonly Json[];
  readonly template: RequestTemplate;
  readonly settings: MetadataEntries;
  /** Each holds for `stepNs`, over `settings`. */
  readonly steps: readonly MetadataEntries[];
  readonly stepNs: number;
}

/** 3A gets this long at most to settle before the recording starts. */
const LEAD_IN_NS = 2e9;
const ZOOM_LEAD_IN_MS = 500;
const MAX_SECONDS = 600;
/** What a recording's results keep. */
const RESULT_KEYS: readonly TagName[] = [
  "android.control.zoomRatio",
  "android.lens.focalLength",
  "android.lens.focusDistance",
  "android.lens.intrinsicCalibration",
  "android.logicalMultiCamera.activePhysicalId",
  "android.scaler.cropRegion",
  "android.sensor.timestamp",
];

/** The framework mirrors a front camera's preview about the phone's long axis. */
function mirrorFilter(characteristics: Metadata): string | undefined {
  if (characteristics.get("android.lens.facing") !== "FRONT") return undefined;
  return characteristics.require("android.sensor.orientation") % 180 === 0 ? "hflip" : "vflip";
}

async function record(
  camera: OpenCamera,
  rig: Rig,
  { quality, template, steps, stepNs, ...asked }: Recording,
): Promise<Json> {
  if (!(steps.length * stepNs > 0 && steps.length * stepNs <= MAX_SECONDS * 1e9)) {
    throw new Error(`a recording lasts over 0 and up to ${MAX_SECONDS} seconds`);
  }
  const streams = camera.surfacesFrom(asked.surfaces).map(({ stream }) => stream);
  await camera.configure(streams);
  const streamIds = streams.filter(({ format }) => format !== "BLOB").map(({ id }) => id);
  const settings = steps.map((step) => camera.template(template).with(asked.settings).with(step));
  let isSettled = false;
  for await (
    const { result } of camera.run((elapsedNs) =>
      isSettled || elapsedNs >= LEAD_IN_NS ? undefined : { settings: settings[0], streamIds }
    )
  ) {
    isSettled = isExposed(result) && isBalanced(result) &&
      !result.get("android.control.afState")?.endsWith("SCAN");
  }

  const [videoSize, captureMetadata] = [sizeText(streams[0]), [] as Json[]];
  const { phonePath, path } = rig.storage.newFile(
    `VID_${camera.id}_${quality}_${videoSize}`,
    ".mp4",
  );
  await using video = new VideoFile(
    path,
    template === "PREVIEW" ? mirrorFilter(camera.characteristics) : undefined,
  );
  const frames = camera.run((elapsedNs) => {
    const step = settings[Math.floor(elapsedNs / stepNs)];
    return step && { settings: step, streamIds };
  });
  for await (const { buffers, result } of frames) {
    captureMetadata.push(resultJson(result.pick(RESULT_KEYS), camera.characteristics));
    await video.add(buffers.get(streamIds[0])!, result.require("android.sensor.timestamp"));
  }
  return { recordedOutputPath: phonePath, quality, fileFormat: "mp4", videoSize, captureMetadata };
}

function commonEntries(
  { zoomRatio, aeTargetFpsMin: min, aeTargetFpsMax: max }: Json,
): MetadataEntries {
  return {
    ...zoomRatio && { "android.control.zoomRatio": zoomRatio },
    ...min && max && { "android.control.aeTargetFpsRange": [min, max] },
  };
}

export async function recordVideo(camera: OpenCamera, rig: Rig, command: Json): Promise<Json> {
  const profile = profilesOf(camera.characteristics).find(({ id }) =>
    id === Number(command.profileId)
  );
  if (!profile) {
    throw new Error(`camera ${camera.id} has no camcorder profile ${command.profileId}`);
  }
  const { width, height, quality } = profile;
  const recorded = await record(camera, rig, {
    quality,
    surfaces: [{ format: "priv", width, height, hlg10: command.hlg10Enabled }],
    template: "VIDEO_RECORD",
    settings: {
      "android.control.videoStabilizationMode": command.videoStabilizationMode ?? 0,
      ...commonEntries(command),
    },
    steps: [{}],
    stepNs: command.recordingDuration * 1e9,
  });
  return { ...recorded, videoFrameRate: VIDEO_FPS };
}

function recordPreview(
  camera: OpenCamera,
  rig: Rig,
  command: Json,
  steps: readonly MetadataEntries[],
  stepNs: number,
): Promise<Json> {
  return record(camera, rig, {
    quality: "preview",
    surfaces: command.outputSurfaces,
    template: "PREVIEW",
    settings: {
      "android.control.videoStabilizationMode": command.stabilize ? "PREVIEW_STABILIZATION" : "OFF",
      "android.lens.opticalStabilizationMode": command.ois ? "ON" : "OFF",
      ...commonEntries(command),
    },
    steps,
    stepNs,
  });
}

export function recordSteadyPreview(camera: OpenCamera, rig: Rig, command: Json): Promise<Json> {
  return recordPreview(camera, rig, command, [{}], command.recordingDuration * 1e9);
}

export function recordZoomingPreview(camera: OpenCamera, rig: Rig, command: Json): Promise<Json> {
  const { zoomStart, zoomEnd, stepSize, stepDuration } = command;
  const length = Math.min(
    Math.floor((zoomEnd - zoomStart) / stepSize + 1e-6) + 1,
    MAX_SECONDS * VIDEO_FPS,
  );
  const steps = Array.from(
    { length },
    (_, at) => ({ "android.control.zoomRatio": zoomStart + at * stepSize }),
  );
  // The suite discards a recording's start, where a phone's 3A is still settling at the first zoom.
  const leadIn = Array(Math.min(VIDEO_FPS, Math.ceil(ZOOM_LEAD_IN_MS / stepDuration))).fill(
    steps[0],
  );
  return recordPreview(camera, rig, command, [...leadIn, ...steps], stepDuration * 1e6);
}

export function recordMeteringPreview(camera: OpenCamera, rig: Rig, command: Json): Promise<Json> {
  const steps = ["One", "Two", "Three", "Four"].map((place) => command[`aeAwbRegion${place}`])
    .map((region) => meteringEntries(camera, { ae: region, awb: region }));
  return recordPreview(camera, rig, command, steps, command.aeAwbRegionDuration * 1e6);
}
