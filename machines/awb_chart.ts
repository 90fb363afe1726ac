// The auto-white-balance tables of android.control.awbState. Top-level states are modes.

import { setup } from "../deps/xstate.ts";
import type { TagValue } from "../hal/metadata/tag_types.ts";

export type AwbCause =
  | { type: "MODE_CHANGE"; mode: TagValue<"android.control.awbMode"> }
  | { type: "SCAN_START" }
  | { type: "SCAN_DONE" }
  | { type: "LOCK" }
  | { type: "UNLOCK"; isGood: boolean };

/** The AWB state machine, with no algorithm behind it. */
export const awbChart = setup({
  types: { events: {} as AwbCause },
  guards: {
    "mode is AUTO": ({ event }) => "mode" in event && event.mode === "AUTO",
    "values good": ({ event }) => "isGood" in event && event.isGood,
  },
}).createMachine({
  id: "awb",
  initial: "fixed",
  on: {
    MODE_CHANGE: [{ guard: "mode is AUTO", target: ".auto" }, { target: ".fixed" }],
  },
  states: {
    fixed: { initial: "INACTIVE", states: { INACTIVE: {} } },
    auto: {
      initial: "INACTIVE",
      states: {
        INACTIVE: { on: { SCAN_START: "SEARCHING", LOCK: "LOCKED" } },
        SEARCHING: { on: { SCAN_DONE: "CONVERGED", LOCK: "LOCKED" } },
        CONVERGED: { on: { SCAN_START: "SEARCHING", LOCK: "LOCKED" } },
        LOCKED: {
          on: { UNLOCK: [{ guard: "values good", target: "CONVERGED" }, { target: "SEARCHING" }] },
        },
      },
    },
  },
});
