// What camhal does with each of Android's metadata keys. All but the reasons is read from the code.

import { DERIVED_KEYS } from "../client/framework/derived_keys.ts";
import { findTag, TAGS } from "../mod.ts";
import { BUILT_IN_DEVICES, builtInDevice } from "../sensors/profiles/built_in_devices.ts";

export type KeyStatus =
  | "applied"
  | "reported"
  | "derived for the client"
  | "deprecated"
  | "not applicable";

export interface KeyRow {
  readonly key: string;
  readonly status: KeyStatus;
  /** The built-in profiles that have it, or why none can. */
  readonly note: string;
}

const UNEXPOSED = "Android keeps it for the future; no app can read or set it";
const FRAMEWORK_ONLY = "A note that the camera service passes to itself; it never reaches a HAL";
const composedBy = (encoder: string) =>
  `A HAL must not set it: the framework lists what its own ${encoder} makes`;
const NEEDS_BUFFER_MANAGER =
  "Allowed only if the HAL fetches its own buffers; in camera3.h each request brings them";

const tablesOf = (prefix: string) =>
  ["StreamConfigurations", "MinFrameDurations", "StallDurations"]
    .flatMap((table) => [prefix + table, `${prefix}${table}MaximumResolution`]);

/** Each reason, with its keys. */
const NOT_APPLICABLE: readonly (readonly [reason: string, keys: readonly string[]])[] = [
  ["Secure buffers need hardware", ["scaler.defaultSecureImageSize"]],
  [composedBy("HEVC encoder"), tablesOf("heic.availableHeic")],
  [composedBy("composer of JPEG and depth"), tablesOf("depth.availableDynamicDepth")],
  ["A HAL must not set it: the camera service does, for its permission checks", [
    "request.characteristicKeysNeedingPermission",
  ]],
  [NEEDS_BUFFER_MANAGER, [
    "info.supportedBufferManagementVersion",
    "scaler.multiResolutionStreamConfigurationMap",
    "scaler.physicalCameraMultiResolutionStreamConfigurations",
  ]],
  ["No unbinned sensor reads out at 120 frames a second", [
    "control.availableHighSpeedVideoConfigurationsMaximumResolution",
  ]],
  [FRAMEWORK_ONLY, [
    "control.aeRegionsSet",
    "control.afRegionsSet",
    "control.awbRegionsSet",
    "scaler.cropRegionSet",
  ]],
  ["The metadata goes out before the JPEG is made; the buffer's trailer has its length", [
    "jpeg.size",
  ]],
  ["camera3.h has every request give its metadata", ["request.metadataMode"]],
  ["An LED flash needs no charging, and lasts the whole frame", [
    "flash.firingTime",
    "flash.info.chargeDuration",
  ]],
  [
    "camhal writes no Ultra HDR; the framework can make it from a JPEG and a P010 stream",
    tablesOf("jpegr.availableJpegR"),
  ],
  ["Optional, and camhal does not do it: the view does not follow people by itself", [
    "control.autoframing",
    "control.autoframingAvailable",
    "control.autoframingState",
  ]],
  ["Optional, and camhal does not do it: AE has no low light boost mode", [
    "control.lowLightBoostInfoLuminanceRange",
    "control.lowLightBoostState",
  ]],
  ["Optional: a result has one `lens.intrinsicCalibration` for its whole frame", [
    "statistics.lensIntrinsicSamples",
    "statistics.lensIntrinsicTimestamps",
  ]],
  ["Optional: a result gives its crop on the logical camera's array alone", [
    "logicalMultiCamera.activePhysicalSensorCropRegion",
  ]],
  ["Camera extensions are a library above the HAL", [
    "extension.currentType",
    "extension.strength",
  ]],
  ["The camera service sets it, from the version of the HAL's interface", [
    "info.sessionConfigurationQueryVersion",
  ]],
  ["The simulated sensor does not warm up", ["sensor.temperature"]],
  ["Colour is a matrix and the request's curves, with no profile on top", [
    "sensor.profileHueSatMap",
    "sensor.profileHueSatMapDimensions",
    "sensor.profileToneCurve",
  ]],
  [UNEXPOSED, [
    "edge.strength",
    "flash.colorTemperature",
    "flash.firingPower",
    "flash.maxEnergy",
    "noiseReduction.strength",
    "sensor.baseGainFactor",
    "shading.strength",
  ]],
];

/** For each key of that list, the built-in profiles with a camera that lists it. */
function profilesListing(list: "Request" | "Result" | "Characteristics"): Map<string, Set<string>> {
  const byKey = new Map<string, Set<string>>();
  for (const name of BUILT_IN_DEVICES) {
    const cameras = builtInDevice(name)!.flatMap((
      camera,
    ) => [camera, ...camera.physicalCameras ?? []]);
    const ids = cameras.flatMap(({ characteristics }) =>
      characteristics.require(`android.request.available${list}Keys`)
    );
    for (const { name: key } of ids.map((id) => findTag(id)!)) {
      byKey.set(key, (byKey.get(key) ?? new Set()).add(name));
    }
  }
  return byKey;
}

/** Throws for a key that has no status, or more than one. */
export function keyRows(): KeyRow[] {
  const [requests, results, statics] = (["Request", "Result", "Characteristics"] as const).map(
    profilesListing,
  );
  const named = (profiles: ReadonlySet<string>) =>
    profiles.has("default") ? "" : [...profiles].map((name) => `\`${name}\``).join(", ");
  return TAGS.map(({ name: key, deprecated }) => {
    const reporting = results.get(key) ?? statics.get(key);
    const [reason] = NOT_APPLICABLE.find(([, keys]) =>
      keys.includes(key.replace("android.", ""))
    ) ?? [];
    const rows: (Omit<KeyRow, "key"> | false | undefined)[] = [
      requests.has(key)
        ? { status: "applied", note: named(requests.get(key)!) }
        : reporting && { status: "reported", note: named(reporting) },
      DERIVED_KEYS.includes(key) && { status: "derived for the client", note: "" },
      deprecated && { status: "deprecated", note: "" },
      reason !== undefined && { status: "not applicable", note: reason },
    ];
    const [row, ...others] = rows.filter((row) => !!row);
    if (row === undefined || others.length > 0) {
      throw new Error(
        `${key} has ${others.length + Number(!!row)} statuses`,
      );
    }
    return { key, ...row };
  });
}
