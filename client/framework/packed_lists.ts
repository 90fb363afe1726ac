// Characteristics that the HAL packs as rows of numbers and bit masks, and the framework names.

import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { colourSpaceRowsOf } from "../../hal/characteristics/colour_spaces.ts";
import { DEVICE_STATES } from "../../hal/device_state.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { exp2 } from "../../platform/math.ts";

/** A value of android.control.extendedSceneMode, and its limits. */
export interface ExtendedSceneModeCapability {
  /** A vendor's mode is a number. */
  readonly mode: "DISABLED" | "BOKEH_STILL_CAPTURE" | "BOKEH_CONTINUOUS" | number;
  /** The largest stream that shows the effect; 0x0 if none does. */
  readonly maxStreamingSize: Size;
  readonly zoomRatioRange: readonly [min: number, max: number];
}

/** A dynamic range profile that a camera offers. */
export interface DynamicRangeCapability {
  /** Such as `STANDARD`, `HLG10` or `HDR10`. */
  readonly profile: string;
  /** The profiles that the streams of one request may have along with it. */
  readonly sharesRequestWith: readonly string[];
  /** It adds more than three frames of latency, so it does not suit a preview. */
  readonly hasExtraLatency: boolean;
}

/** A colour space that a camera gives one format in. */
export interface ColorSpaceProfile {
  /** Such as `SRGB`, `DISPLAY_P3` or `BT2020_HLG`, or else its number in `ColorSpace.Named`. */
  readonly colorSpace: string | number;
  /** As `ImageFormat` numbers it: JPEG is 256, and 0 stands for all. */
  readonly imageFormat: number;
  readonly dynamicRangeProfiles: readonly string[];
}

/** How a foldable's sensor is turned in one state of the device. */
export interface DeviceStateOrientation {
  /** Empty for the normal state. A vendor's bit is its value. */
  readonly deviceState: readonly ("BACK_COVERED" | "FRONT_COVERED" | "FOLDED" | number)[];
  /** Degrees clockwise, as android.sensor.orientation. */
  readonly sensorOrientation: number;
}

const SCENE_MODES = ["DISABLED", "BOKEH_STILL_CAPTURE", "BOKEH_CONTINUOUS"] as const;
/** From bit 0. */
const PROFILES_MAP = "android.request.availableDynamicRangeProfilesMap";
const PROFILE_BITS = requireTag(PROFILES_MAP).enum!;

export function extendedSceneModesOf(
  characteristics: Metadata,
): ExtendedSceneModeCapability[] | undefined {
  const sizes = characteristics.get("android.control.availableExtendedSceneModeMaxSizes");
  const ranges = rowsOf(
    characteristics.get("android.control.availableExtendedSceneModeZoomRatioRanges") ?? [],
    2,
  );
  const usual = characteristics.get("android.control.zoomRatioRange") ??
    [1, characteristics.get("android.scaler.availableMaxDigitalZoom") ?? 1];
  return sizes && rowsOf(sizes, 3).map(([code, width, height]) => {
    const mode = SCENE_MODES[code] ?? code;
    // The list of ranges skips DISABLED.
    const [min, max] = mode === "DISABLED" ? usual : ranges.shift() ?? usual;
    return { mode, maxStreamingSize: { width, height }, zoomRatioRange: [min, max] };
  });
}

export function dynamicRangesOf(characteristics: Metadata): DynamicRangeCapability[] | undefined {
  // Any value that equals an enumerator reads as its name, be it a mask or a flag.
  const listed = rowsOf(characteristics.get(PROFILES_MAP) ?? [], 3).flatMap(
    ([profile, ...rest]) => {
      const [mask, latency] = rest.map((value) => BigInt(PROFILE_BITS[String(value)] ?? value));
      const isProfile = typeof profile === "string" && profile !== "STANDARD" && profile !== "MAX";
      return isProfile ? [{ profile, mask, latency }] : [];
    },
  );
  if (listed.length === 0) return undefined;
  const profiles = ["STANDARD", ...listed.map(({ profile }) => profile)];
  const tenBit = listed.map(({ profile, mask, latency }) => ({
    profile,
    sharesRequestWith: profiles.filter((other) => !mask || mask & BigInt(PROFILE_BITS[other])),
    hasExtraLatency: latency !== 0n,
  }));
  // STANDARD is never listed: it goes with whatever goes with it.
  const withStandard = tenBit.filter((row) => row.sharesRequestWith.includes("STANDARD"));
  const sharesRequestWith = ["STANDARD", ...withStandard.map(({ profile }) => profile)];
  return [{ profile: "STANDARD", sharesRequestWith, hasExtraLatency: false }, ...tenBit];
}

export function colorSpaceProfilesOf(characteristics: Metadata): ColorSpaceProfile[] | undefined {
  const profiles = colourSpaceRowsOf(characteristics).map(({ space, format, ranges }) => ({
    colorSpace: space,
    imageFormat: format,
    dynamicRangeProfiles: Object.keys(PROFILE_BITS).filter((name) => ranges & PROFILE_BITS[name]),
  }));
  return profiles.length > 0 ? profiles : undefined;
}

export function deviceStateOrientationsOf(
  characteristics: Metadata,
): DeviceStateOrientation[] | undefined {
  const pairs = characteristics.get("android.info.deviceStateOrientations");
  return pairs && rowsOf(pairs, 2).map(([state, degrees]) => ({
    deviceState: [...Array(64).keys()]
      .filter((bit) => state >> BigInt(bit) & 1n)
      .map((bit) => DEVICE_STATES[bit] ?? exp2(bit)),
    sensorOrientation: Number(degrees),
  }));
}
