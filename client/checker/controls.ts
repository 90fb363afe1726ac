// The few tags that the rules read. Keeping only these keeps a frame small while it is in flight.

import { flagOf, integerOf, nameOf, type Timestamp, timestampOf } from "./fields.ts";

const TRIGGERS = ["IDLE", "START", "CANCEL"] as const;

/** The enums of android.control, each in the order of its numbers. */
// deno-fmt-ignore
export const CONTROL_ENUMS = {
  mode: ["OFF", "AUTO", "USE_SCENE_MODE", "OFF_KEEP_STATE", "USE_EXTENDED_SCENE_MODE"],
  sceneMode: [
    "DISABLED", "FACE_PRIORITY", "ACTION", "PORTRAIT", "LANDSCAPE", "NIGHT", "NIGHT_PORTRAIT",
    "THEATRE", "BEACH", "SNOW", "SUNSET", "STEADYPHOTO", "FIREWORKS", "SPORTS", "PARTY",
    "CANDLELIGHT", "BARCODE", "HIGH_SPEED_VIDEO", "HDR", "FACE_PRIORITY_LOW_LIGHT",
  ],
  captureIntent: ["CUSTOM", "PREVIEW", "STILL_CAPTURE"],
  aeMode: [
    "OFF", "ON", "ON_AUTO_FLASH", "ON_ALWAYS_FLASH", "ON_AUTO_FLASH_REDEYE", "ON_EXTERNAL_FLASH",
  ],
  aePrecaptureTrigger: TRIGGERS,
  aeState: ["INACTIVE", "SEARCHING", "CONVERGED", "LOCKED", "FLASH_REQUIRED", "PRECAPTURE"],
  afMode: ["OFF", "AUTO", "MACRO", "CONTINUOUS_VIDEO", "CONTINUOUS_PICTURE", "EDOF"],
  afTrigger: TRIGGERS,
  afState: [
    "INACTIVE", "PASSIVE_SCAN", "PASSIVE_FOCUSED", "ACTIVE_SCAN", "FOCUSED_LOCKED",
    "NOT_FOCUSED_LOCKED", "PASSIVE_UNFOCUSED",
  ],
  awbMode: [
    "OFF", "AUTO", "INCANDESCENT", "FLUORESCENT", "WARM_FLUORESCENT", "DAYLIGHT", "CLOUDY_DAYLIGHT",
    "TWILIGHT", "SHADE",
  ],
  awbState: ["INACTIVE", "SEARCHING", "CONVERGED", "LOCKED"],
} as const;

const FLAGS = ["aeLock", "awbLock", "enableZsl"] as const;

type EnumName = keyof typeof CONTROL_ENUMS;

/** What a request asked for, or a result reported. A tag that was not there is absent. */
export type Controls =
  & { [Name in EnumName]?: string }
  & { [Name in typeof FLAGS[number]]?: boolean }
  & { compensation?: number; timestamp?: Timestamp };

type Reader = (value: unknown) => Controls[keyof Controls];

const READERS = new Map<string, [field: string, read: Reader]>([
  ["sensor.timestamp", ["timestamp", timestampOf]],
  ["control.aeExposureCompensation", ["compensation", integerOf]],
]);
for (const flag of FLAGS) READERS.set(`control.${flag}`, [flag, flagOf]);
for (const [field, names] of Object.entries(CONTROL_ENUMS)) {
  READERS.set(`control.${field}`, [field, (value) => nameOf(value, names)]);
}

export function controlsOf(tags: ReadonlyMap<string, unknown>): Controls {
  const controls: Record<string, unknown> = {};
  for (const [tag, [field, read]] of READERS) {
    const value = read(tags.get(tag));
    if (value !== undefined) controls[field] = value;
  }
  return controls;
}
