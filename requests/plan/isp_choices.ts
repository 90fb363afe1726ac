// What a frame's controls and 3A's decisions mean for the ISP.

import { distortionOf } from "../../hal/characteristics/camera_traits.ts";
import { areaOf, sameSize, type Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { StreamUseCase } from "../../hal/streams.ts";
import { matrixWithEffect } from "../../imaging/colour/effects.ts";
import { IDENTITY } from "../../imaging/colour/matrix.ts";
import type { Enhancement, IspSettings, Quality } from "../../imaging/isp/isp_settings.ts";
import type { NoiseModel } from "../../imaging/raw/raw_image.ts";
import { flatShading, type ShadingMap } from "../../imaging/raw/shading.ts";
import { binnedSites } from "../../sensors/readout_modes.ts";
import type { ReadoutMode } from "../../sensors/sensor.ts";
import type { SensorConfig } from "../sensor_configs.ts";
import type { PlannedFrame } from "./frames.ts";
import { renderingOf } from "./own_rendering.ts";

const MAX_RECORDING_AREA = 1920 * 1088;
const NO_NOISE: NoiseModel = { shot: 0, read: 0 };

export const NO_ENHANCEMENT: Enhancement = {
  noiseReduction: "OFF",
  edge: "OFF",
  noise: NO_NOISE,
  gains: [1, 1, 1, 1],
  boost: 1,
};

export class IspChoices {
  readonly #sensorConfig: SensorConfig;
  readonly #noShading: ShadingMap;
  readonly #hotPixels: ReadonlyMap<ReadoutMode, readonly number[]>;

  constructor(sensorConfig: SensorConfig) {
    const { shading, modes, hotPixels } = sensorConfig.module;
    this.#sensorConfig = sensorConfig;
    this.#noShading = flatShading(shading.columns, shading.rows);
    this.#hotPixels = new Map(modes.map((mode) => [mode, binnedSites(hotPixels, mode)]));
  }

  shadingOf(settings: Metadata): ShadingMap {
    return qualityOf(settings, "android.shading.mode")
      ? this.#sensorConfig.module.shading
      : this.#noShading;
  }

  forCapture(
    frame: PlannedFrame,
    stream: Size & { useCase: StreamUseCase },
    noise = NO_NOISE,
  ): IspSettings {
    const { controls: { curves }, mode, ae, awb } = frame;
    const settings = tunedFor(stream, frame.controls.settings);
    const { module, traits } = this.#sensorConfig;
    const correcting = <Flaw>(key: Correction, flaw?: Flaw) => {
      const quality = qualityOf(settings, key);
      return quality && flaw ? { ...flaw, quality } : undefined;
    };
    return {
      ...this.#enhancing(settings, stream),
      noise,
      gains: traits.isMonochrome ? NO_ENHANCEMENT.gains : awb.gains,
      boost: ae.boost / 100,
      matrix: traits.isMonochrome
        ? matrixWithEffect(IDENTITY, "MONO")
        : matrixWithEffect(awb.matrix, settings.require("android.control.effectMode")),
      curves,
      hasShoulder: renderingOf(settings) !== undefined,
      shading: this.shadingOf(settings),
      demosaic: settings.get("android.demosaic.mode") ?? "FAST",
      hotPixels: correcting("android.hotPixel.mode", { sites: this.#hotPixels.get(mode)! }),
      aberration: correcting("android.colorCorrection.aberrationMode", module.aberration),
      distortion: correcting(
        "android.distortionCorrection.mode",
        distortionOf(traits, mode.binning),
      ),
    };
  }

  /** `settings` hold the result of the capture, which says how noisy the input is. */
  forReprocess(settings: Metadata, stream: Size): Enhancement {
    const [shot, read] = settings.get("android.sensor.noiseProfile") ?? [0, 0];
    const factor = settings.get("android.reprocess.effectiveExposureFactor") ?? 1;
    return {
      ...this.#enhancing(settings, stream),
      noise: { shot: shot / factor, read: read / factor },
      gains: settings.get("android.colorCorrection.gains") ?? [1, 1, 1, 1],
      boost: (settings.get("android.control.postRawSensitivityBoost") ?? 100) / 100,
    };
  }

  /** ZERO_SHUTTER_LAG finishes the streams that are shown, and leaves the large ones for reprocessing. */
  #enhancing(settings: Metadata, stream: Size): Pick<Enhancement, "noiseReduction" | "edge"> {
    const isLarge = areaOf(stream) > MAX_RECORDING_AREA ||
      sameSize(stream, this.#sensorConfig.traits.activeArray);
    const noiseReduction = settings.require("android.noiseReduction.mode");
    const edge = settings.require("android.edge.mode");
    return {
      noiseReduction: noiseReduction !== "ZERO_SHUTTER_LAG"
        ? noiseReduction
        : isLarge
        ? "MINIMAL"
        : "FAST",
      edge: edge !== "ZERO_SHUTTER_LAG" ? edge : isLarge ? "OFF" : "FAST",
    };
  }
}

const TUNED_KEYS = [
  "android.demosaic.mode",
  "android.edge.mode",
  "android.noiseReduction.mode",
] as const;

/** A stream of stills may take its time, and one that is also a preview must not. */
function tunedFor({ useCase }: { useCase: StreamUseCase }, settings: Metadata): Metadata {
  if (useCase !== "STILL_CAPTURE" && useCase !== "PREVIEW_VIDEO_STILL") return settings;
  const [from, to] = useCase === "STILL_CAPTURE"
    ? ["FAST", "HIGH_QUALITY"]
    : ["HIGH_QUALITY", "FAST"];
  const changed = TUNED_KEYS.filter((key) => settings.get(key) === from);
  return settings.with(Object.fromEntries(changed.map((key) => [key, to])));
}

type Correction =
  | "android.colorCorrection.aberrationMode"
  | "android.distortionCorrection.mode"
  | "android.hotPixel.mode"
  | "android.shading.mode";

/** A test pattern has not been through the lens, so there is nothing in it to correct. */
function qualityOf(settings: Metadata, key: Correction): Quality | undefined {
  const mode = settings.get(key);
  return mode === "OFF" || settings.get("android.sensor.testPatternMode") !== "OFF"
    ? undefined
    : mode;
}
