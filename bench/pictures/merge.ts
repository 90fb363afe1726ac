// What NIGHT gains over one frame, hand-held at 3 lux. The camera is the middle of the back camera's
// sensor, pixel for pixel. The truth is the same moment of the same shake in 64 times the light.

import { existsSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { loadSharp, type RgbImage } from "../../imaging/files/codecs.ts";
import {
  CameraProvider,
  CaptureSession,
  type Metadata,
  type SceneOptions,
  toRgb,
} from "../../mod.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { describeCamera } from "../../sensors/profiles/characteristics.ts";
import { BACK_CAMERA } from "../../sensors/profiles/profiles.ts";
import type { Rect } from "../../hal/geometry.ts";
import { report } from "../report.ts";

const KODAK = fileURLToPath(new URL("../../../shared/samples/kodak/", import.meta.url));
/** The merge was tuned on these. */
const TUNING = ["kodim01.png", "kodim05.png", "kodim20.png", "kodim23.png"];
const SIZE = { width: 768, height: 512 };
const [LUX, FPS, PREVIEWS, BURST] = [3, 15, 12, 16];
const LEAST_ISO = BACK_CAMERA.sensitivityRange[0];
const UNFINISHED: MetadataEntries = {
  "android.noiseReduction.mode": "OFF",
  "android.edge.mode": "OFF",
};
const NIGHT: MetadataEntries = {
  "android.control.mode": "USE_SCENE_MODE",
  "android.control.sceneMode": "NIGHT",
};
/** The subject that moves is this wide, and goes this far in each frame. */
const [SUBJECT_PX, STEP_PX] = [128, 16];

const characteristics = describeCamera({
  ...BACK_CAMERA,
  array: SIZE,
  lens: { ...BACK_CAMERA.lens, maxDioptres: 0 },
});

type Shot = RgbImage & { readonly result: Metadata };

/** The frame after the time of `PREVIEWS` others. With fewer and longer ones, it has other noise. */
async function shoot(
  scene: SceneOptions,
  all: MetadataEntries,
  last: MetadataEntries = {},
  previews = PREVIEWS,
): Promise<Shot> {
  await using provider = await CameraProvider.create({
    profiles: [{ id: "0", name: "Middle of the back camera", characteristics }],
    scene: {
      motion: true,
      distance: 1 / characteristics.require("android.lens.info.hyperfocalDistance"),
      ...scene,
    },
  });
  await using session = await CaptureSession.open(provider, "0");
  await session.configure([{ id: 0, format: "YCBCR_420_888", ...SIZE }]);
  const [preview, still] = (["PREVIEW", "STILL_CAPTURE"] as const).map((template) =>
    session.device.constructDefaultRequestSettings(template).with(all)
      .with({ "android.control.aeTargetFpsRange": [FPS, FPS] })
  );
  for (let sent = 0; sent < previews; sent++) {
    (await session.submit(preview)).capture.then((capture) => capture[Symbol.dispose]());
  }
  using capture = await session.capture(still.with(last));
  return { ...SIZE, rgb: toRgb(capture.buffers.get(0)!), result: capture.result! };
}

async function shootNight(
  scene: SceneOptions,
  own: MetadataEntries,
): Promise<Record<"single" | "merged" | "truth", Shot>> {
  const [dark, settings] = [{ lux: LUX, ...scene }, { ...own, ...NIGHT }];
  const single = await shoot(dark, settings, { "android.control.captureIntent": "PREVIEW" });
  const { result } = single;
  const truth = await shoot(
    { ...dark, lux: dark.lux * result.require("android.sensor.sensitivity") / LEAST_ISO },
    {
      ...own,
      "android.control.mode": "OFF",
      "android.colorCorrection.mode": "TRANSFORM_MATRIX",
      "android.colorCorrection.gains": result.require("android.colorCorrection.gains"),
      "android.colorCorrection.transform": result.require("android.colorCorrection.transform"),
      "android.control.postRawSensitivityBoost": result.require(
        "android.control.postRawSensitivityBoost",
      ),
      "android.sensor.exposureTime": result.require("android.sensor.exposureTime"),
      "android.sensor.frameDuration": BigInt(PREVIEWS) *
        result.require("android.sensor.frameDuration"),
      "android.sensor.sensitivity": LEAST_ISO,
    },
    {},
    1,
  );
  return { single, merged: await shoot(dark, settings), truth };
}

function squaredError(shot: RgbImage, truth: RgbImage, { x, y, width, height }: Rect): number {
  let squares = 0;
  for (let row = y; row < y + height; row++) {
    const start = (row * shot.width + x) * 3;
    for (let at = start; at < start + width * 3; at++) {
      squares += (shot.rgb[at] - truth.rgb[at]) ** 2;
    }
  }
  return squares;
}

/** In PSNR. */
function gainOf(
  { single, merged, truth }: Awaited<ReturnType<typeof shootNight>>,
  area: Rect = { x: 0, y: 0, ...SIZE },
): number {
  return 10 * Math.log10(squaredError(single, truth, area) / squaredError(merged, truth, area));
}

/** Where the subject is in the burst's first frame. */
const SUBJECT: Rect = {
  x: (PREVIEWS + 1) * STEP_PX,
  y: 192,
  width: SUBJECT_PX,
  height: SUBJECT_PX,
};

/** A video in which a piece of the picture, upside down, crosses the rest. */
async function withMovingSubject(path: string): Promise<Uint8Array> {
  const { width, height } = SIZE;
  const rgb = await (await loadSharp())(path).resize(width, height).removeAlpha().raw().toBuffer();
  const planes = [[16, 0.257, 0.504, 0.098], [128, -0.148, -0.291, 0.439], [
    128,
    0.439,
    -0.368,
    -0.071,
  ]];
  const still = Uint8Array.from({ length: rgb.length }, (_, at) => {
    const [zero, red, green, blue] = planes[Math.floor(at / width / height)],
      pixel = at % (width * height) * 3;
    return zero + red * rgb[pixel] + green * rgb[pixel + 1] + blue * rgb[pixel + 2];
  });
  const frames = Array.from({ length: PREVIEWS + BURST + 1 }, (_, frame) => {
    const samples = still.slice();
    for (let row = 0; row < 3 * SUBJECT_PX; row++) {
      const [plane, y] = [Math.floor(row / SUBJECT_PX) * height, row % SUBJECT_PX];
      const from = (plane + height - 64 - y) * width + width / 2;
      samples.set(
        still.subarray(from, from + SUBJECT_PX),
        (plane + SUBJECT.y + y) * width + (frame + 1) * STEP_PX,
      );
    }
    return ["FRAME\n", samples];
  });
  return await new Blob([`YUV4MPEG2 W${width} H${height} F${FPS}:1 C444\n`, ...frames.flat()])
    .bytes();
}

export async function reportMerge(): Promise<void> {
  if (!existsSync(KODAK)) return console.log(`NIGHT is skipped: there is no ${KODAK}`);
  const names = readdirSync(KODAK).filter((name) => name.endsWith(".png")).sort();
  const steadied: MetadataEntries = { "android.lens.opticalStabilizationMode": "ON" };
  const rows: [string, (path: string) => Promise<number>, number?][] = [
    [
      "unfiltered",
      async (source) => gainOf(await shootNight({ source }, { ...steadied, ...UNFINISHED })),
      6,
    ],
    ["no OIS", async (source) => gainOf(await shootNight({ source }, UNFINISHED)), 6],
    ["finished", async (source) => gainOf(await shootNight({ source }, steadied))],
    // A ghost would make it worse than one frame.
    ["moving subject", async (path) => {
      const source = await withMovingSubject(path);
      return gainOf(await shootNight({ source }, steadied), SUBJECT);
    }, -0.5],
  ];
  for (const [title, measure, min] of rows) {
    const gains = new Map<string, number>();
    for (const name of names) gains.set(name, await measure(KODAK + name));
    const target = min === undefined ? undefined : { min };
    for (const part of ["tuning", "held out"]) {
      const some = names.filter((name) => TUNING.includes(name) === (part === "tuning")).map((
        name,
      ) => gains.get(name)!);
      report(
        `NIGHT's PSNR gain, ${title}, ${part}`,
        some.reduce((sum, gain) => sum + gain) / some.length,
        "dB",
        target,
      );
    }
    report("  the least of any picture", Math.min(...gains.values()), "dB");
  }
}
