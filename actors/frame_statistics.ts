// Measures a frame: in summary for the client, and by zone for 3A.

import type { Metadata } from "../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../hal/metadata/tag_types.ts";
import { sampleZones } from "../imaging/picture_zones.ts";
import {
  greenSplitOf,
  measureHistogram,
  measureZones,
  sharpnessMapOf,
} from "../imaging/statistics.ts";
import type { Exposure, Readout, Statistics } from "./frames.ts";
import type { Rig } from "./rig.ts";

export class FrameStatistics implements AsyncDisposable {
  readonly #rig: Rig;
  #idle: Promise<unknown> = Promise.resolve();

  constructor(rig: Rig) {
    this.#rig = rig;
  }

  async summarise(
    settings: Metadata,
    { picture, report: { noise } }: Pick<Readout, "picture" | "report">,
  ): Promise<MetadataEntries> {
    const { pool, module } = this.#rig;
    if ("planes" in picture) return {};
    return {
      "android.sensor.greenSplit": greenSplitOf(pool.heap, picture),
      ...settings.get("android.statistics.histogramMode") &&
        { "android.statistics.histogram": await measureHistogram(pool, picture) },
      ...settings.get("android.statistics.hotPixelMapMode") &&
        { "android.statistics.hotPixelMap": module.hotPixels },
      ...settings.get("android.statistics.sharpnessMapMode") &&
        {
          "android.statistics.sharpnessMap": sharpnessMapOf(
            await measureZones(pool, picture, module.shading, noise),
          ),
        },
    };
  }

  /** Gives nothing if the job fails: 3A can do without one frame. */
  measure(
    { frame, timestampNs }: Exposure,
    { picture, memory, report }: Readout,
  ): Promise<Statistics | undefined> {
    const { pool, module, traits } = this.#rig;
    const { frameNumber, mode: { binning, skewNs }, awb: { gains }, controls: { settings } } =
      frame;
    const [widest] = traits.characteristics.require("android.lens.info.availableApertures");
    const lostStops = 2 * Math.log2(settings.require("android.lens.aperture") / widest) +
      settings.require("android.lens.filterDensity");
    const facts = { ...report, frameNumber, binning, gains, lostStops, timestampNs, skewNs };
    const zones = "planes" in picture
      ? Promise.resolve(sampleZones(pool.heap, picture))
      : measureZones(pool, picture, module.shading, report.noise);
    const measuring = zones.then((zones) => ({ ...facts, zones }), () => undefined).finally(
      memory.hold(),
    );
    this.#idle = measuring;
    return measuring;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#idle;
  }
}
