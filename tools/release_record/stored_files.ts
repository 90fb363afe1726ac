// Has a release write the small files that its users would keep.

import { cpSync } from "node:fs";
import { join } from "node:path";
import type * as Library from "../../mod.ts";
import { sha256 } from "./readings.ts";

type Camhal = typeof Library;

const [WIDTH, HEIGHT] = [176, 144];
const SIZE_TABLES = ["StreamConfigurations", "MinFrameDurations", "StallDurations"]
  .map((name) => `android.scaler.available${name}`);

/** The front camera with a tiny sensor, which keeps its DNG small. */
async function tinyCamera(camhal: Camhal): Promise<Library.Metadata> {
  const [, { characteristics }] = await camhal.readProfiles("default");
  const json = characteristics.toJSON();
  const [fullWidth] = characteristics.require("android.sensor.info.pixelArraySize");
  const shrunk = (table: unknown[]) =>
    table.flatMap((format, at) =>
      at % 4 === 0 && table[at + 1] === fullWidth ? [format, WIDTH, HEIGHT, table[at + 3]] : []
    );
  return camhal.Metadata.fromJSON({
    ...json,
    ...Object.fromEntries(SIZE_TABLES.map((key) => [key, shrunk(json[key] as unknown[])])),
    "android.scaler.availableRecommendedStreamConfigurations": undefined,
    "android.sensor.opaqueRawSize": [WIDTH, HEIGHT, WIDTH * HEIGHT * 2],
    "android.sensor.info.pixelArraySize": [WIDTH, HEIGHT],
    "android.sensor.info.activeArraySize": [0, 0, WIDTH, HEIGHT],
    "android.sensor.info.preCorrectionActiveArraySize": [0, 0, WIDTH, HEIGHT],
  });
}

/** Gives the digest of the samples that went into the DNG. */
async function writeStill(camhal: Camhal, stored: string): Promise<string> {
  await using camera = await camhal.Camera.open({ profile: join(stored, "profile.json") });
  const metadata = {
    "android.jpeg.gpsCoordinates": [51.4779, -0.0015, 45],
    "android.jpeg.gpsProcessingMethod": "GPS",
    "android.statistics.lensShadingMapMode": "ON",
    "camhal.stats.mode": "ON",
  } as const;
  const [frame] = await camera.burst([{ metadata }], { format: "raw" });
  await frame.save(join(stored, "frame.dng"));
  const controls = {
    metadata: { "android.jpeg.thumbnailSize": [0, 0], "android.jpeg.quality": 50 },
  };
  await (await camera.takePhoto({ controls })).save(join(stored, "picture.jpg"));
  const result = frame.metadata.with({ "android.statistics.lensShadingMap": undefined });
  for (const form of camhal.METADATA_FORMS) {
    Deno.writeFileSync(join(stored, `metadata.${form}`), camhal.formatMetadata(result, form));
  }
  return sha256(frame.toPacked());
}

async function writeTraces(camhal: Camhal, stored: string, scratch: string): Promise<void> {
  const { tracePath } = await camhal.runScript(join(stored, "script.json"), { out: scratch });
  Deno.copyFileSync(tracePath, join(stored, "trace.jsonl"));
  // A checker that had stopped reading would find nothing in a good trace, too.
  const lines = Deno.readTextFileSync(tracePath).split("\n");
  const shutter = lines.findIndex((line) => JSON.parse(line).event === "shutter");
  const broken = [...lines.slice(0, shutter + 1), lines[shutter], '{"event":"close"}', ""];
  Deno.writeTextFileSync(join(stored, "broken_trace.jsonl"), broken.join("\n"));
}

/** `camhal` is the module of the checkout at `root`. */
export async function writeStoredFiles(
  camhal: Camhal,
  root: string,
  stored: string,
  scratch: string,
): Promise<{ dngSamplesSha256: string }> {
  cpSync(join(import.meta.dirname!, "samples"), stored, { recursive: true });
  for (const file of ["camhal_sensor.h", "example/example_sensor.c"]) {
    cpSync(join(root, "ffi", file), join(stored, file));
  }
  const profile = camhal.formatMetadata(await tinyCamera(camhal), "json");
  Deno.writeFileSync(join(stored, "profile.json"), profile);
  const dngSamplesSha256 = await writeStill(camhal, stored);
  await writeTraces(camhal, stored, scratch);
  return { dngSamplesSha256 };
}
