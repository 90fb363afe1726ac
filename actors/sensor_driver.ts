// The sensor actor's hands: it allocates RAW, runs the sensor and the statistics job, and knows when
// all of that has stopped.

import { imageLayout } from "../hal/formats.ts";
import { GraphicBuffer } from "../hal/graphic_buffer.ts";
import type { MetadataEntries } from "../hal/metadata/tag_types.ts";
import type { RawImage } from "../imaging/raw_image.ts";
import {
  greenSplitOf,
  measureHistogram,
  measureZones,
  sharpnessMapOf,
} from "../imaging/statistics.ts";
import type { ReadoutMode, Sensor, SensorControls, SensorReport } from "../sensors/sensor.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { Exposure } from "./exposure_timer.ts";
import type { PlannedFrame, Statistics } from "./frames.ts";
import type { Rig } from "./rig.ts";

/** A frame's RAW. Whoever reads it holds `memory`, and the last to let go frees it. */
export interface Readout {
  readonly raw: RawImage;
  readonly memory: GraphicBuffer;
  readonly report: SensorReport;
  /** The statistics that go to the client. */
  readonly summary: MetadataEntries;
}

function sensorControlsOf({ frame, timestampNs }: Exposure): SensorControls {
  const { frameNumber, mode, outputs, controls: { settings }, ae, af } = frame;
  const { exposureNs, sensitivity, frameDurationNs, flashPower } = ae;
  const pattern = settings.require("android.sensor.testPatternMode");
  return {
    frameNumber,
    mode,
    timestampNs,
    exposureNs,
    sensitivity,
    frameDurationNs,
    flashPower,
    focusDioptres: af.dioptres,
    aperture: settings.require("android.lens.aperture"),
    filterDensity: settings.require("android.lens.filterDensity"),
    isStabilised: settings.get("android.lens.opticalStabilizationMode") === "ON",
    testPattern: pattern === "OFF"
      ? undefined
      : { mode: pattern, data: settings.require("android.sensor.testPatternData") },
    needsDepth: outputs.some(({ stream }) => stream.offer.isDepth),
  };
}

export class SensorDriver implements AsyncDisposable {
  readonly #rig: Rig;
  readonly #sensor: Sensor;
  #sensorIdle: Promise<unknown> = Promise.resolve();
  #statisticsIdle: Promise<unknown> = Promise.resolve();

  constructor(rig: Rig, sensor: Sensor) {
    this.#rig = rig;
    this.#sensor = sensor;
  }

  prepare(modes: readonly ReadoutMode[], scene: Scene): Promise<void> {
    return this.#inTurn(() => this.#sensor.prepare(modes, scene));
  }

  capture(exposure: Exposure): Promise<Readout> {
    const { frame, frame: { mode } } = exposure;
    const { traits: { bayerOrder, blackLevels, whiteLevel }, pool } = this.#rig;
    const { width, height } = mode;
    return this.#inTurn(async () => {
      const memory = new GraphicBuffer(
        pool.heap,
        { format: "RAW16", width, height },
        imageLayout("RAW16", mode),
      );
      const [{ address }, [{ rowStride }]] = [memory.block, memory.layout.planes];
      const raw = { address, rowStride, width, height, bayerOrder, blackLevels, whiteLevel };
      try {
        const report = await this.#sensor.capture(sensorControlsOf(exposure), raw, frame.scene);
        return { raw, memory, report, summary: await this.#summarise(frame, raw, report) };
      } catch (error) {
        memory[Symbol.dispose]();
        throw error;
      }
    });
  }

  /** Gives nothing if the job fails: 3A can do without one frame. */
  measure(
    { frame, timestampNs }: Exposure,
    { raw, memory, report }: Readout,
  ): Promise<Statistics | undefined> {
    const { frameNumber, mode: { binning, skewNs }, awb: { gains }, controls: { settings } } =
      frame;
    const [widest] = this.#rig.traits.characteristics.require(
      "android.lens.info.availableApertures",
    );
    const lostStops = 2 * Math.log2(settings.require("android.lens.aperture") / widest) +
      settings.require("android.lens.filterDensity");
    const facts = { ...report, frameNumber, binning, gains, lostStops, timestampNs, skewNs };
    const measuring = measureZones(this.#rig.pool, raw, this.#rig.module.shading, report.noise)
      .then((zones) => ({ ...facts, zones }), () => undefined)
      .finally(memory.hold());
    this.#statisticsIdle = measuring;
    return measuring;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#sensorIdle;
    await this.#statisticsIdle;
    this.#sensor[Symbol.dispose]();
  }

  async #summarise(
    { controls: { settings } }: PlannedFrame,
    raw: RawImage,
    { noise }: SensorReport,
  ): Promise<MetadataEntries> {
    const { pool, module } = this.#rig;
    return {
      "android.sensor.greenSplit": greenSplitOf(pool.heap, raw),
      ...settings.get("android.statistics.histogramMode") &&
        { "android.statistics.histogram": await measureHistogram(pool, raw) },
      ...settings.get("android.statistics.hotPixelMapMode") &&
        { "android.statistics.hotPixelMap": module.hotPixels },
      ...settings.get("android.statistics.sharpnessMapMode") &&
        {
          "android.statistics.sharpnessMap": sharpnessMapOf(
            await measureZones(pool, raw, module.shading, noise),
          ),
        },
    };
  }

  /** A cancelled exposure may still be rendering when the next call comes. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#sensorIdle.then(work);
    this.#sensorIdle = result.catch(() => {});
    return result;
  }
}
