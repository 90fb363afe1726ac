// The autofocus tables of android.control.afState. Top-level states are modes.

import { setup } from "../deps/xstate.ts";
import type { TagValue } from "../hal/metadata/tag_types.ts";

type AfMode = TagValue<"android.control.afMode">;

export type AfCause =
  | { type: "MODE_CHANGE"; mode: AfMode }
  | { type: "SCAN_START" }
  | { type: "SCAN_DONE"; isFocused: boolean }
  | { type: "TRIGGER"; isFocused: boolean }
  | { type: "CANCEL" };

const ifFocused = (focused: string, unfocused: string) =>
  [{ guard: "focus is good", target: focused }, { target: unfocused }] as const;

const modeIs = (...modes: AfMode[]) => ({ event }: { event: AfCause }) =>
  "mode" in event && modes.includes(event.mode);

/** The rows that the two continuous modes share. They differ only in a trigger during a scan. */
const continuousRows = {
  INACTIVE: { on: { SCAN_START: "PASSIVE_SCAN", TRIGGER: "NOT_FOCUSED_LOCKED" } },
  PASSIVE_FOCUSED: { on: { SCAN_START: "PASSIVE_SCAN", TRIGGER: "FOCUSED_LOCKED" } },
  PASSIVE_UNFOCUSED: { on: { SCAN_START: "PASSIVE_SCAN", TRIGGER: "NOT_FOCUSED_LOCKED" } },
  FOCUSED_LOCKED: { on: { TRIGGER: "FOCUSED_LOCKED", CANCEL: "INACTIVE" } },
  NOT_FOCUSED_LOCKED: { on: { TRIGGER: "NOT_FOCUSED_LOCKED", CANCEL: "INACTIVE" } },
} as const;

const passiveScanRows = {
  SCAN_DONE: ifFocused("PASSIVE_FOCUSED", "PASSIVE_UNFOCUSED"),
  CANCEL: "INACTIVE",
} as const;

/** The AF state machine, with no algorithm behind it. */
export const afChart = setup({
  types: { events: {} as AfCause },
  guards: {
    "mode is AUTO or MACRO": modeIs("AUTO", "MACRO"),
    "mode is CONTINUOUS_VIDEO": modeIs("CONTINUOUS_VIDEO"),
    "mode is CONTINUOUS_PICTURE": modeIs("CONTINUOUS_PICTURE"),
    "focus is good": ({ event }) => "isFocused" in event && event.isFocused,
  },
}).createMachine({
  id: "af",
  initial: "off",
  on: {
    MODE_CHANGE: [
      { guard: "mode is AUTO or MACRO", target: ".auto" },
      { guard: "mode is CONTINUOUS_VIDEO", target: ".continuousVideo" },
      { guard: "mode is CONTINUOUS_PICTURE", target: ".continuousPicture" },
      { target: ".off" },
    ],
  },
  states: {
    off: { initial: "INACTIVE", states: { INACTIVE: {} } },
    auto: {
      initial: "INACTIVE",
      states: {
        INACTIVE: { on: { TRIGGER: "ACTIVE_SCAN" } },
        ACTIVE_SCAN: {
          on: { SCAN_DONE: ifFocused("FOCUSED_LOCKED", "NOT_FOCUSED_LOCKED"), CANCEL: "INACTIVE" },
        },
        FOCUSED_LOCKED: { on: { TRIGGER: "ACTIVE_SCAN", CANCEL: "INACTIVE" } },
        NOT_FOCUSED_LOCKED: { on: { TRIGGER: "ACTIVE_SCAN", CANCEL: "INACTIVE" } },
      },
    },
    continuousVideo: {
      initial: "INACTIVE",
      states: {
        ...continuousRows,
        PASSIVE_SCAN: {
          on: { ...passiveScanRows, TRIGGER: ifFocused("FOCUSED_LOCKED", "NOT_FOCUSED_LOCKED") },
        },
      },
    },
    continuousPicture: {
      id: "picture",
      initial: "INACTIVE",
      states: {
        ...continuousRows,
        // The table's "eventual transition": a trigger is remembered until the scan ends.
        PASSIVE_SCAN: {
          initial: "untriggered",
          on: passiveScanRows,
          states: {
            untriggered: { on: { TRIGGER: "triggered" } },
            triggered: {
              on: {
                SCAN_DONE: ifFocused("#picture.FOCUSED_LOCKED", "#picture.NOT_FOCUSED_LOCKED"),
              },
            },
          },
        },
      },
    },
  },
});
