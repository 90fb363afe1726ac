// What a version of camhal finds in stored files. A release's readings are recorded, and today's must
// include them. None holds a processed pixel or a value that 3A chose.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { join } from "node:path";
import type * as Library from "../../mod.ts";
import { readScriptRun } from "./script_reading.ts";

type Camhal = typeof Library;
/** `scratch` is an empty folder. */
type Reader = (camhal: Camhal, path: string, scratch: string) => Promise<unknown>;

export const sha256 = (bytes: Uint8Array): string =>
  createHash("sha256").update(bytes).digest("hex");

const pick = (metadata: Library.Metadata, pattern: RegExp): Record<string, unknown> =>
  metadata.pick(metadata.keys().filter((key) => pattern.test(key))).toJSON();

/** The keys that come from a DNG's tags or a library's description, and not from camhal's choices. */
const SENSOR_FACTS =
  /\.(activeArraySize|colorFilterArrangement|whiteLevel|blackLevelPattern|colorTransform\d|referenceIlluminant\d|exposureTimeRange|sensitivityRange|availableApertures|availableFocalLengths|minimumFocusDistance)$/;

async function captureRaw(
  camhal: Camhal,
  sensor: string,
  requests: readonly Library.MetadataEntries[],
  resultKeys: RegExp,
  characteristicKeys: RegExp,
): Promise<unknown> {
  await using provider = await camhal.CameraProvider.create({ sensor, workers: 1 });
  await using session = await camhal.CaptureSession.open(provider, "0");
  const { characteristics } = session.device;
  const [, , width, height] = characteristics.require("android.sensor.info.activeArraySize");
  await session.configure([{ id: 0, format: "RAW16", width, height }]);
  const preview = session.device.constructDefaultRequestSettings("PREVIEW");
  const frames = [];
  for (const request of requests) {
    using capture = await session.capture(preview.with(request));
    frames.push({
      samplesSha256: sha256(camhal.packedSamples(capture.buffers.get(0)!)),
      result: pick(capture.result!, resultKeys),
    });
  }
  return {
    characteristics: {
      ...pick(characteristics, SENSOR_FACTS),
      ...pick(characteristics, characteristicKeys),
    },
    frames,
  };
}

const readDng: Reader = (camhal, path) =>
  captureRaw(
    camhal,
    path,
    [{ "android.statistics.lensShadingMapMode": "ON" }],
    /\.(exposureTime|sensitivity|noiseProfile|aperture|focalLength|lensShadingMap)$/,
    /\.shadingMapSize$/,
  );

const readSensorLibrary: Reader = (camhal, path, scratch) => {
  const library = join(scratch, "libsensor.so");
  execFileSync("cc", ["-shared", "-fPIC", "-O2", "-o", library, path]);
  // The library rounds an exposure down to whole lines, and each control has its own delay.
  const requests = [[4, 100, 0], [9, 200, 2.5], [2, 400, 7]].map(([ms, iso, dioptres]) =>
    ({
      "android.control.aeMode": "OFF",
      "android.control.afMode": "OFF",
      "android.sensor.exposureTime": ms * 1e6 + 7,
      "android.sensor.sensitivity": iso,
      "android.sensor.frameDuration": 50e6,
      "android.lens.focusDistance": dioptres,
    }) as const
  );
  const used = /\.(exposureTime|sensitivity|frameDuration|focusDistance)$/;
  return captureRaw(camhal, library, requests, used, /\.physicalSize$/);
};

/** As a block stores them, so ids, types and the numbers behind names count too. */
const readMetadata: Reader = async (camhal, path) => {
  const { entries, vendorId } = (await camhal.readMetadataFile(path)).toRaw();
  return {
    vendorId: String(vendorId),
    entries: entries.map(({ id, name, type, values }) => `${id} ${name} ${type} ${values}`),
  };
};

const readProfile: Reader = async (camhal, profile) => {
  const notices: string[] = [];
  const onNotice = (notice: string) => notices.push(notice);
  await using camera = await camhal.Camera.open({ profile, onNotice, workers: 1 });
  const { width, height } = await camera.takePhoto();
  return {
    isSimulatedWhole: notices.length === 0,
    characteristics: pick(camera.characteristics, SENSOR_FACTS),
    sizes: camhal.outputSizes(camera.characteristics)
      .map((size) => `${size.format} ${size.width}x${size.height}`),
    photo: { width, height },
  };
};

/** A script or a flag may hold one of these names in place of a file. */
const readProfileNames: Reader = async (camhal, path) => {
  const ids: Record<string, string[]> = {};
  for (const name of JSON.parse(Deno.readTextFileSync(path))) {
    ids[name] = (await camhal.readProfiles(name)).map(({ id }) => id);
  }
  return ids;
};

const readTrace: Reader = async (camhal, path) => {
  const checker = new camhal.TraceChecker();
  const violations = await camhal.checkTraceFile(path, checker);
  return {
    requests: checker.requestCount,
    violationCount: violations.length,
    violations: violations.map(({ rule, line, frameNumber }) => ({ rule, line, frameNumber })),
  };
};

/** By the name of the stored file. Never drop one: an old release may have that file. */
export const READERS: Readonly<Record<string, Reader>> = {
  "script.json": readScriptRun,
  "script.yaml": readScriptRun,
  "replay.json": readScriptRun,
  "trace.jsonl": readTrace,
  "broken_trace.jsonl": readTrace,
  "profile.json": readProfile,
  "profile_names.json": readProfileNames,
  "metadata.bin": readMetadata,
  "metadata.json": readMetadata,
  "metadata.text": readMetadata,
  "frame.dng": readDng,
  "sensor_library.c": readSensorLibrary,
};
