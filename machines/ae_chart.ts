// The auto-exposure tables of android.control.aeState. Top-level states are modes.

import { setup } from "../deps/xstate.ts";
import type { TagValue } from "../hal/metadata/tag_types.ts";

export type AeCause =
  | { type: "MODE_CHANGE"; mode: TagValue<"android.control.aeMode"> }
  | { type: "SCAN_START" }
  | { type: "SCAN_DONE"; needsFlash: boolean }
  | { type: "LOCK" }
  | { type: "UNLOCK"; isGood: boolean; needsFlash: boolean }
  | { type: "PRECAPTURE_START" }
  | { type: "PRECAPTURE_CANCEL" }
  | { type: "PRECAPTURE_DONE"; isLockOn: boolean; needsFlash: boolean };

/** The rows for "any state (excluding LOCKED)". */
const precaptureTriggers = {
  PRECAPTURE_START: "PRECAPTURE",
  PRECAPTURE_CANCEL: "INACTIVE",
} as const;

/** The AE state machine, with no algorithm behind it. */
export const aeChart = setup({
  types: { events: {} as AeCause },
  guards: {
    "mode is OFF": ({ event }) => "mode" in event && event.mode === "OFF",
    "too dark without flash": ({ event }) => "needsFlash" in event && event.needsFlash,
    "values not good": ({ event }) => "isGood" in event && !event.isGood,
    "lock is on": ({ event }) => "isLockOn" in event && event.isLockOn,
  },
}).createMachine({
  id: "ae",
  initial: "off",
  on: {
    MODE_CHANGE: [{ guard: "mode is OFF", target: ".off" }, { target: ".on" }],
  },
  states: {
    off: { initial: "INACTIVE", states: { INACTIVE: {} } },
    on: {
      initial: "INACTIVE",
      states: {
        INACTIVE: { on: { SCAN_START: "SEARCHING", LOCK: "LOCKED", ...precaptureTriggers } },
        SEARCHING: {
          on: {
            SCAN_DONE: [
              { guard: "too dark without flash", target: "FLASH_REQUIRED" },
              { target: "CONVERGED" },
            ],
            LOCK: "LOCKED",
            ...precaptureTriggers,
          },
        },
        CONVERGED: { on: { SCAN_START: "SEARCHING", LOCK: "LOCKED", ...precaptureTriggers } },
        FLASH_REQUIRED: { on: { SCAN_START: "SEARCHING", LOCK: "LOCKED", ...precaptureTriggers } },
        LOCKED: {
          on: {
            UNLOCK: [
              { guard: "values not good", target: "SEARCHING" },
              { guard: "too dark without flash", target: "FLASH_REQUIRED" },
              { target: "CONVERGED" },
            ],
            PRECAPTURE_START: "LOCKED",
            PRECAPTURE_CANCEL: "LOCKED",
          },
        },
        PRECAPTURE: {
          on: {
            PRECAPTURE_DONE: [
              { guard: "lock is on", target: "LOCKED" },
              { guard: "too dark without flash", target: "FLASH_REQUIRED" },
              { target: "CONVERGED" },
            ],
            ...precaptureTriggers,
          },
        },
      },
    },
  },
});
