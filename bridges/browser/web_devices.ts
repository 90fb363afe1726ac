// A provider's cameras as Chrome on Android shows them.

import { type CameraProvider, type Metadata, outputSizes, type Size } from "../../mod.ts";
import { type Format, MIN_FRAME_RATE } from "./constraints/select_format.ts";
import type { Capabilities, PhotoCapabilities, Range, TrackSettings } from "./protocol.ts";

export interface WebDevice {
  /** The provider's. */
  readonly id: string;
  readonly label: string;
  readonly facingMode: TrackSettings["facingMode"];
  readonly formats: readonly Format[];
  readonly photoSizes: readonly Size[];
}

const FACING_MODES = { FRONT: "user", BACK: "environment", EXTERNAL: undefined } as const;

export function rateRangesOf(characteristics: Metadata): [min: number, max: number][] {
  const rates = characteristics.require("android.control.aeAvailableTargetFpsRanges");
  return rates.flatMap((min, at) => at % 2 === 0 ? [[min, rates[at + 1]] as [number, number]] : []);
}

/** The last camera comes first, which is why `environment` finds a phone's wide lens before its main one. */
export function webDevicesOf(
  provider: CameraProvider,
  isPresent: (id: string) => boolean,
): WebDevice[] {
  return provider.getCameraIdList().flatMap((id, index) => {
    if (!isPresent(id)) return [];
    const characteristics = provider.getCameraCharacteristics(id);
    const sizesOf = (wanted: string) =>
      outputSizes(characteristics).filter(({ format, isDepth }) => format === wanted && !isDepth);
    const fastest = Math.max(...rateRangesOf(characteristics).map(([, max]) => max));
    const formats = sizesOf("YCBCR_420_888").map(({ width, height, minFrameDurationNs }) => (
      {
        width,
        height,
        frameRate: Math.min(fastest, Math.max(1, Math.floor(1.001e9 / minFrameDurationNs))),
      }
    ));
    if (formats.length === 0) return [];
    const facing = characteristics.require("android.lens.facing");
    const isInfrared = characteristics.get("android.sensor.info.colorFilterArrangement") === "NIR";
    return {
      id,
      label: `camera ${index}, facing ${facing.toLowerCase()}${isInfrared ? ", infrared" : ""}`,
      facingMode: FACING_MODES[facing],
      formats,
      photoSizes: sizesOf("BLOB").map(({ width, height }) => ({ width, height })),
    };
  }).reverse();
}

function spanOf(values: readonly number[]): Range {
  return values.length === 0
    ? { min: 0, max: 0, step: 0 }
    : { min: Math.min(...values), max: Math.max(...values), step: 1 };
}

export function videoCapabilitiesOf({ formats, facingMode }: WebDevice): Capabilities {
  const [width, height, frameRate] = (["width", "height", "frameRate"] as const).map((name) =>
    Math.max(...formats.map((format) => format[name]))
  );
  return {
    width: { min: 1, max: width },
    height: { min: 1, max: height },
    aspectRatio: { min: 1 / height, max: width },
    frameRate: { min: MIN_FRAME_RATE, max: frameRate },
    facingMode: facingMode ? [facingMode] : [],
    resizeMode: ["none", "crop-and-scale"],
  };
}

export function photoCapabilitiesOf(
  { photoSizes }: WebDevice,
  hasFlash: boolean,
): PhotoCapabilities {
  return {
    imageWidth: spanOf(photoSizes.map(({ width }) => width)),
    imageHeight: spanOf(photoSizes.map(({ height }) => height)),
    ...hasFlash && { fillLightMode: ["off", "auto", "flash"] },
    redEyeReduction: "never",
  };
}
