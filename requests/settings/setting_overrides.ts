// Where one control, or the operation mode, overrules another. The result reports what won.

import { type CameraTraits, type Range, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { LISTED_IN } from "../../hal/characteristics/pipeline.ts";
import {
  SCENE_MODES,
  type SceneMode,
  type SceneTuning,
} from "../../hal/characteristics/scene_modes.ts";
import { illegalArgument } from "../../hal/errors.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { strengthLevelOf } from "./flash_strength.ts";

const POST_PROCESSING: readonly TagName[] = [
  "android.colorCorrection.aberrationMode",
  "android.colorCorrection.mode",
  "android.demosaic.mode",
  "android.distortionCorrection.mode",
  "android.edge.mode",
  "android.hotPixel.mode",
  "android.noiseReduction.mode",
  "android.shading.mode",
  "android.tonemap.mode",
];

/** Whether the camera takes this value. A control with no list of its own takes them all. */
export function offers({ characteristics }: CameraTraits, key: TagName, value: string): boolean {
  if (!(key in LISTED_IN)) return true;
  const list: readonly string[] = characteristics.get(LISTED_IN[key as keyof typeof LISTED_IN]) ??
    [];
  return list.includes(value);
}

/** The nearest of the configured high-speed `ranges`. With none, a request for one is refused. */
export function highSpeedRangeFor(
  settings: Metadata,
  { highSpeed, characteristics }: CameraTraits,
  ranges: readonly Range[],
): Range | undefined {
  const [min, max] = settings.require("android.control.aeTargetFpsRange");
  const isAsked = (range: readonly number[]) => range[0] === min && range[1] === max;
  const isUsual = rowsOf(characteristics.require("android.control.aeAvailableTargetFpsRanges"), 2)
    .some(isAsked);
  if (ranges.length === 0 && !isUsual && highSpeed.some(({ fps }) => isAsked(fps))) {
    throw illegalArgument(
      `android.control.aeTargetFpsRange [${min}, ${max}] needs CONSTRAINED_HIGH_SPEED_MODE`,
    );
  }
  return ranges.toSorted((a, b) =>
    Math.abs(a[1] - max) - Math.abs(b[1] - max) || Math.abs(a[0] - min) - Math.abs(b[0] - min)
  )[0];
}

/** What constrained high speed puts in place of a request's settings, if it is configured. */
export function highSpeedOverrides(
  settings: Metadata,
  traits: CameraTraits,
  ranges: readonly Range[],
): MetadataEntries {
  const nearest = highSpeedRangeFor(settings, traits, ranges);
  if (nearest === undefined) return {};
  const fast = POST_PROCESSING.filter((key) => offers(traits, key, "FAST"));
  return {
    ...Object.fromEntries(fast.map((key) => [key, "FAST"])),
    "android.control.aeMode": "ON",
    "android.control.aeTargetFpsRange": nearest,
    "android.control.afMode": traits.maxDioptres > 0 ? "CONTINUOUS_VIDEO" : "OFF",
    "android.control.awbMode": "AUTO",
    "android.control.mode": "AUTO",
    "camhal.control.aeFrameDuration": undefined,
    ...settings.get("android.flash.mode") === "SINGLE" && { "android.flash.mode": "OFF" },
  };
}

export function sceneModeOf(settings: Metadata): string | undefined {
  const name = settings.require("android.control.sceneMode");
  const isInUse = settings.get("android.control.mode") === "USE_SCENE_MODE" && name !== "DISABLED";
  return isInUse ? name : undefined;
}

export function sceneTuningOf(settings: Metadata): SceneTuning {
  const modes: Record<string, SceneMode> = SCENE_MODES;
  return modes[sceneModeOf(settings) ?? ""] ?? {};
}

function routineModes(settings: Metadata, { characteristics }: CameraTraits): MetadataEntries {
  if (settings.require("android.control.mode").startsWith("OFF")) {
    return {
      "android.control.aeMode": "OFF",
      "android.control.afMode": "OFF",
      "android.control.awbMode": "OFF",
    };
  }
  const names: readonly unknown[] = characteristics.require("android.control.availableSceneModes");
  const rows = rowsOf(characteristics.get("android.control.sceneModeOverrides") ?? [], 3);
  const [ae, awb, af] = rows[names.indexOf(sceneModeOf(settings))] ?? [];
  return ae === undefined || sceneModeOf(settings) === "FACE_PRIORITY" ? {} : {
    "android.control.aeMode": ae,
    "android.control.afMode": af,
    "android.control.awbMode": awb,
    "android.lens.focusDistance": 0,
  } as unknown as MetadataEntries;
}

export function withOverrides(requested: Metadata, traits: CameraTraits): Metadata {
  const settings = requested.with(routineModes(requested, traits));
  const is = (key: TagName, value: string) => settings.get(key) === value;
  return settings.with({
    "android.flash.strengthLevel": strengthLevelOf(settings, traits),
    ...!is("android.control.awbMode", "OFF") &&
      is("android.colorCorrection.mode", "TRANSFORM_MATRIX") &&
      { "android.colorCorrection.mode": "FAST" },
    // AE keeps the iris open: light is what a small sensor lacks.
    ...!is("android.control.aeMode", "OFF") &&
      {
        "android.lens.aperture":
          traits.characteristics.require("android.lens.info.availableApertures")[0],
      },
    // AUTO is the framework's to resolve, from a display that there is none of here.
    ...is("android.scaler.rotateAndCrop", "AUTO") && { "android.scaler.rotateAndCrop": "NONE" },
    ...is("android.control.videoStabilizationMode", "PREVIEW_STABILIZATION") &&
      offers(traits, "android.lens.opticalStabilizationMode", "ON") &&
      { "android.lens.opticalStabilizationMode": "ON" },
  });
}
