// What a frame's controls and 3A's decisions mean for the ISP.

import { distortionOf } from "../hal/camera_traits.ts";
import { areaOf, sameSize, type Size } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { matrixWithEffect } from "../imaging/colour/effects.ts";
import { IDENTITY } from "../imaging/colour/matrix.ts";
import type { Enhancement, IspSettings, Quality } from "../imaging/isp_settings.ts";
import { flatShading, type ShadingMap } from "../imaging/shading.ts";
import type { NoiseModel } from "../imaging/raw_image.ts";
import { binnedSites } from "../sensors/readout_modes.ts";
import type { ReadoutMode } from "../sensors/sensor.ts";
import type { PlannedFrame } from "./frames.ts";
import type { Rig } from "./rig.ts";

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
  readonly #rig: Rig;
  readonly #noShading: ShadingMap;
  readonly #hotPixels: ReadonlyMap<ReadoutMode, readonly number[]>;

  constructor(rig: Rig) {
    const { shading, modes, hotPixels } = rig.module;
    this.#rig = rig;
    this.#noShading = flatShading(shading.columns, shading.rows);
    this.#hotPixels = new Map(modes.map((mode) => [mode, binnedSites(hotPixels, mode)]));
  }

  shadingOf(settings: Metadata): ShadingMap {
    return qualityOf(settings, "android.shading.mode") ? this.#rig.module.shading : this.#noShading;
  }

  forCapture(frame: PlannedFrame, stream: Size, noise = NO_NOISE): IspSettings {
    const { controls: { settings, curves }, mode, ae, awb } = frame;
    const { module, traits } = this.#rig;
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
      sameSize(stream, this.#rig.traits.activeArray);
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
