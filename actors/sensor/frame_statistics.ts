// Measures a frame: in summary for the client, and by zone for 3A.

import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import type { Chroma } from "../../imaging/colour/calibration.ts";
import { sampleZones } from "../../imaging/statistics/picture_zones.ts";
import {
  greenSplitOf,
  measureHistogram,
  measureZones,
  sharpnessMapOf,
  type Zones,
} from "../../imaging/statistics/statistics.ts";
import { exp, log2 } from "../../platform/math.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { Exposure, Readout, Statistics } from "../../requests/plan/frames.ts";
import { lensFrameOf } from "../../requests/plan/lens_frame.ts";
import { colourShift, type SensorConfig } from "../../requests/sensor_configs.ts";

/** The zones as the camera's own sensor would have seen their colours. */
function lessShift(zones: Zones, [red, blue]: Chroma): Zones {
  if (red === 0 && blue === 0) return zones;
  const scaled = (levels: Float32Array, shift: number) => levels.map((level) => level / exp(shift));
  return { ...zones, red: scaled(zones.red, red), blue: scaled(zones.blue, blue) };
}

export class FrameStatistics implements AsyncDisposable {
  readonly #camera: OpenCamera;
  #idle: Promise<unknown> = Promise.resolve();

  constructor(camera: OpenCamera) {
    this.#camera = camera;
  }

  async summarise(
    settings: Metadata,
    { picture, report: { noise } }: Pick<Readout, "picture" | "report">,
    { module, traits }: Pick<SensorConfig, "module" | "traits"> = this.#camera,
  ): Promise<MetadataEntries> {
    const { pool } = this.#camera;
    if ("planes" in picture) return {};
    return {
      "android.sensor.greenSplit": greenSplitOf(pool.heap, picture),
      ...settings.get("android.statistics.histogramMode") &&
        { "android.statistics.histogram": await measureHistogram(pool, picture) },
      ...settings.get("android.statistics.hotPixelMapMode") &&
        {
          "android.statistics.hotPixelMap": module.hotPixels.map((place, at) =>
            place + traits.arrayOrigin[at & 1]
          ),
        },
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
    const { pool, traits, sensorConfigs: [own] } = this.#camera;
    const { frameNumber, sensorPlans: [plan], controls: { lens, weights } } = frame;
    const {
      sensorConfig: { module, traits: { activeArray, maxDioptres }, physicalId },
      mode,
      controls: { settings },
    } = plan;
    const { awb: { gains }, af: { dioptres } } = lensFrameOf(frame, plan, own);
    const [widest] = traits.characteristics.require("android.lens.info.availableApertures");
    const facts = {
      ...report,
      // A lens that cannot go where AF sends it has still done all that it can.
      focusDioptres: report.focusDioptres === dioptres ? frame.af.dioptres : report.focusDioptres,
      frameNumber,
      binning: mode.binning * (physicalId ? 1 : traits.activeArray.width / activeArray.width),
      maxDioptres,
      seenBy: { lens, weights },
      gains,
      lostStops: 2 * log2(settings.require("android.lens.aperture") / widest) +
        settings.require("android.lens.filterDensity"),
      timestampNs,
      skewNs: mode.skewNs,
    };
    const shift = colourShift(plan.sensorConfig, own, frame.awb.grey);
    const zones = "planes" in picture
      ? Promise.resolve(sampleZones(pool.heap, picture))
      : measureZones(pool, picture, module.shading, report.noise).then((zones) =>
        lessShift(zones, shift)
      );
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
