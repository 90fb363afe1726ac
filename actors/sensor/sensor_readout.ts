// Reads a frame off one sensor, and does what must be done to the RAW before any stream has it.

import { classOf } from "../../hal/buffers/formats.ts";
import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { sameSize, type Size } from "../../hal/geometry.ts";
import { renderBokeh } from "../../imaging/bokeh/bokeh.ts";
import { siteTable } from "../../imaging/isp/bayer/bayer_rows.ts";
import { allocateRaw } from "../../imaging/isp/heap_image.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import {
  type Exposure,
  feedsThreeA,
  givesQuadBayer,
  type HeldRaw,
  type PlannedFrame,
  type Readout,
} from "../../requests/plan/frames.ts";
import { halvingModeFor } from "../../requests/plan/readout_choice.ts";
import type { SensorConfig } from "../../requests/sensor_configs.ts";
import { asTheLensShows } from "../../sensors/distorted_depth.ts";
import { binnedSites } from "../../sensors/readout_modes.ts";
import type { DepthField, Sensor, SensorControls } from "../../sensors/sensor.ts";

function wantsBokeh({ controls: { settings }, outputs }: PlannedFrame): boolean {
  return settings.get("android.control.extendedSceneMode") !== "DISABLED" &&
    outputs.some(({ stream }) => classOf(stream.format) !== "raw" && !stream.offer.isDepth);
}

function sensorControlsOf({ frame, timestampNs, burstIndex }: Exposure): SensorControls {
  const { frameNumber, mode, outputs, controls: { settings }, ae, af } = frame;
  const { exposureNs, sensitivity, frameDurationNs, flashPower } = ae;
  const pattern = settings.require("android.sensor.testPatternMode");
  return {
    frameNumber,
    burstIndex,
    mode,
    timestampNs,
    exposureNs,
    sensitivity,
    frameDurationNs,
    flashPower,
    focusDioptres: af.dioptres,
    phaseWindow: feedsThreeA(frame) ? af.phaseWindow : undefined,
    aperture: settings.require("android.lens.aperture"),
    filterDensity: settings.require("android.lens.filterDensity"),
    isStabilised: settings.get("android.lens.opticalStabilizationMode") === "ON",
    isLedLit: settings.require("android.led.transmit"),
    testPattern: pattern === "OFF"
      ? undefined
      : { mode: pattern, data: settings.require("android.sensor.testPatternData") },
    needsDepth: wantsBokeh(frame) || outputs.some(({ stream }) => stream.offer.isDepth),
  };
}

/** One over the distance that the depth sensor measures, at a place in the RAW given in shares. */
function dioptresOf(
  depth: DepthField,
  traits: CameraTraits,
): (across: number, down: number) => number {
  const { width, height } = traits.activeArray;
  const bent = asTheLensShows(depth, traits);
  return (across, down) => 1 / bent(across * width, down * height);
}

/** `exposure` has the frame as that sensor has it. */
export async function readSensor(
  pool: WorkerPool,
  sensorConfig: SensorConfig,
  sensor: Sensor,
  exposure: Exposure,
): Promise<Omit<Readout, "summary">> {
  const { traits, module } = sensorConfig;
  const { frame, frame: { mode, outputs, controls: { settings } } } = exposure;
  const { bayerOrder, blackLevels, whiteLevel, arrayOrigin: [left, top] } = traits;
  const made: GraphicBuffer[] = [];
  const newRaw = (size: Size): HeldRaw => {
    const { memory, mosaic } = allocateRaw(pool.heap, size);
    made.push(memory);
    return { memory, picture: { ...mosaic, bayerOrder, blackLevels, whiteLevel } };
  };
  let kept: (HeldRaw | undefined)[] = [];
  try {
    const controls = sensorControlsOf(exposure);
    const sensed = newRaw(mode);
    const report = await sensor.capture(controls, sensed.picture, frame.scene);

    const bayer = traits.isQuadBayer ? newRaw(mode) : sensed;
    if (bayer !== sensed) await pool.run("remosaic", { from: sensed.picture, to: bayer.picture });

    const rawStreams = outputs.map(({ stream }) => stream).filter(({ format }) =>
      classOf(format) === "raw"
    );
    const given = givesQuadBayer(frame, traits) ? sensed : bayer;
    const whole = rawStreams.find((stream) => !sameSize(stream, mode));
    const forRaw = whole && sensor.readShielded ? newRaw(whole) : given;
    if (forRaw !== given) {
      const { address, rowStride } = forRaw.picture;
      await sensor.readShielded!(controls, forRaw.picture);
      const to = { ...given.picture, address: address + top * rowStride + left * 2, rowStride };
      await pool.run("copy", { from: given.picture, to });
    }

    const withBokeh = wantsBokeh(frame) ? newRaw(mode) : undefined;
    if (withBokeh) {
      const dioptresAt = dioptresOf(report.depth!, traits);
      const isStill = settings.get("android.control.extendedSceneMode") === "BOKEH_STILL_CAPTURE" &&
        settings.get("android.control.captureIntent") === "STILL_CAPTURE";
      // A hot pixel would bloom into a disc, which the ISP could not repair.
      const sound = settings.get("android.hotPixel.mode") === "OFF" ? bayer : newRaw(mode);
      if (sound !== bayer) {
        using sites = pool.heap.store(
          siteTable(binnedSites(module.hotPixels, mode), bayer.picture),
        );
        await pool.run("repair", { from: bayer.picture, to: sound.picture, sites: sites.address });
      }
      await renderBokeh(pool, sound.picture, withBokeh.picture, {
        dioptresAt,
        gains: frame.awb.gains,
        focusDioptres: traits.maxDioptres > 0 ? report.focusDioptres : dioptresAt(0.5, 0.5),
        quality: isStill ? "HIGH_QUALITY" : "FAST",
      });
    }
    const binned = outputs.map(({ stream }) => halvingModeFor(sensorConfig, frame, stream)).find(
      Boolean,
    );
    const halved = binned && newRaw(binned);
    if (halved) await pool.run("halve", { from: (withBokeh ?? bayer).picture, to: halved.picture });
    kept = [bayer, forRaw, withBokeh, halved];
    return { ...bayer, report, forRaw, withBokeh, halved };
  } finally {
    for (const memory of made) {
      if (!kept.some((raw) => raw?.memory === memory)) memory[Symbol.dispose]();
    }
  }
}
