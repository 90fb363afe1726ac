// Choices that a camera does not list. Android's framework passes them on unchecked and programs
// rely on that, so the HAL puts a listed one in their place. A person who asks for one is told.

import { type CameraTraits, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { LISTED_IN } from "../../hal/characteristics/pipeline.ts";
import { illegalArgument, quote } from "../../hal/errors.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagName, TagValue } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { REGION_KEYS, regionsIn } from "./settings_rules.ts";

interface Unlisted {
  readonly key: TagName;
  readonly complaint: string;
  /** Undefined where nothing is nearer than the camera's default. */
  readonly standIn: unknown;
}

/** Modes that have a lesser form. */
const LESSER_MODES: Partial<Record<TagName, Record<string, string>>> = {
  "android.control.aeMode": { ON_AUTO_FLASH_REDEYE: "ON_AUTO_FLASH" },
  "android.control.afMode": { MACRO: "AUTO" },
  "android.control.mode": { OFF_KEEP_STATE: "OFF" },
  "android.control.videoStabilizationMode": { PREVIEW_STABILIZATION: "ON" },
  "android.noiseReduction.mode": { MINIMAL: "OFF" },
  "android.statistics.faceDetectMode": { FULL: "SIMPLE" },
};

export function extendedSceneModesOf(
  characteristics: Metadata,
): TagValue<"android.control.extendedSceneMode">[] {
  const names = Object.entries(requireTag("android.control.extendedSceneMode").enum!);
  return rowsOf(characteristics.get("android.control.availableExtendedSceneModeMaxSizes") ?? [], 3)
    .flatMap(([code]) => names.find(([, value]) => value === code)?.[0] as "DISABLED" ?? []);
}

/** The second number counts first: it is a range's top rate, and a size's height. */
function nearestPair(offered: readonly number[][], [first, second]: readonly number[]): number[] {
  return offered.toSorted((a, b) =>
    Math.abs(a[1] - second) - Math.abs(b[1] - second) ||
    Math.abs(a[0] - first) - Math.abs(b[0] - first)
  )[0];
}

function unlistedIn(settings: Metadata, { characteristics, highSpeed }: CameraTraits): Unlisted[] {
  const among = (key: TagName, offered: readonly unknown[], standIn: () => unknown): Unlisted[] => {
    const value = settings.get(key);
    if (value === undefined || offered.some((choice) => String(choice) === String(value))) {
      return [];
    }
    const text = (choice: unknown) => typeof choice === "string" ? choice : quote(choice);
    const choices = offered.map(text).join(", ");
    const complaint = `${key} ${text(value)} is not available on this camera; it has ${choices}`;
    return [{ key, complaint, standIn: standIn() }];
  };
  const modes = (Object.keys(LISTED_IN) as (keyof typeof LISTED_IN)[]).flatMap((key) => {
    if (key === "android.control.sceneMode" && settings.get(key) === "DISABLED") return [];
    const offered: readonly string[] = characteristics.get(LISTED_IN[key]) ?? [];
    const lesser = LESSER_MODES[key]?.[settings.get(key) ?? ""];
    return among(key, offered, () => offered.find((mode) => mode === lesser));
  });
  const rates = rowsOf(characteristics.require("android.control.aeAvailableTargetFpsRanges"), 2);
  const sizes = rowsOf(characteristics.require("android.jpeg.availableThumbnailSizes"), 2);
  const regions = REGION_KEYS.flatMap((key, index) => {
    const most = characteristics.require("android.control.maxRegions")[index];
    const asked = regionsIn(settings, key);
    return asked.length <= most ? [] : {
      key,
      complaint: `${key} takes up to ${most} of [left, top, right, bottom, weight], not ${
        quote(settings.get(key))
      }`,
      standIn: most > 0 ? asked.slice(0, most).flat() : undefined,
    };
  });
  return [
    ...modes,
    ...among(
      "android.control.aeTargetFpsRange",
      [...rates, ...highSpeed.map(({ fps }) => fps)],
      () => nearestPair(rates, settings.require("android.control.aeTargetFpsRange")),
    ),
    ...among(
      "android.jpeg.thumbnailSize",
      sizes,
      // 0x0 is no thumbnail, and one was asked for.
      () =>
        nearestPair(
          sizes.filter(([width]) => width > 0),
          settings.require("android.jpeg.thumbnailSize"),
        ),
    ),
    ...among(
      "android.control.extendedSceneMode",
      extendedSceneModesOf(characteristics),
      () => undefined,
    ),
    ...regions,
  ];
}

/** Throws `ILLEGAL_ARGUMENT`, with the choices, for the first that the camera does not list. */
export function requireListed(settings: Metadata, traits: CameraTraits): void {
  const [first] = unlistedIn(settings, traits);
  if (first) throw illegalArgument(first.complaint);
}

/** With the nearest listed choice, or else the default, in place of each unlisted one. */
export function withListedChoices(
  settings: Metadata,
  traits: CameraTraits,
  defaults: Metadata,
): Metadata {
  const unlisted = unlistedIn(settings, traits);
  return unlisted.length === 0 ? settings : settings.with(
    Object.fromEntries(unlisted.map(({ key, standIn }) => [key, standIn ?? defaults.get(key)])),
  );
}
