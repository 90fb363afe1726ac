// A device's life, from camera3.h sections S2 and S6. A call is in sequence exactly when this chart
// takes its event.

import { setup } from "../deps/xstate.ts";

export type DeviceCause =
  | { type: "CONFIGURE" }
  | { type: "CONFIGURED" }
  | { type: "CONFIGURE_FAILED" }
  | { type: "REQUEST" }
  | { type: "FLUSH" }
  /** No request is in flight any more. */
  | { type: "DRAINED" }
  | { type: "SWITCH_TO_OFFLINE" }
  /** All that is still in flight is for the streams that go offline. */
  | { type: "ONLY_KEPT_ARE_LEFT" }
  | { type: "FATAL_ERROR" }
  | { type: "CLOSE" }
  | { type: "RELEASED" };

const nothing = () => {};

/** The life cycle. The device actor gives its guard and actions their effects. */
export const deviceChart = setup({
  types: { events: {} as DeviceCause },
  guards: { "has streams": () => false, "has failed": () => false },
  actions: {
    "start pipeline": nothing,
    "replace streams": nothing,
    "queue request": nothing,
    "fail request": nothing,
    "cancel requests": nothing,
    "join flush": nothing,
    "end flush": nothing,
    "finish other streams": nothing,
    "hand over": nothing,
    "notify device error": nothing,
    "release": nothing,
  },
}).createMachine({
  id: "device",
  entry: "start pipeline",
  initial: "working",
  states: {
    working: {
      initial: "unconfigured",
      on: { FATAL_ERROR: "failing", CLOSE: "closing" },
      states: {
        unconfigured: { on: { CONFIGURE: "configuring", FLUSH: { actions: "end flush" } } },
        configuring: {
          on: {
            CONFIGURED: { target: "idle", actions: "replace streams" },
            FLUSH: { actions: "end flush" },
            CONFIGURE_FAILED: [{ guard: "has streams", target: "idle" }, {
              target: "unconfigured",
            }],
          },
        },
        idle: {
          on: {
            CONFIGURE: "configuring",
            REQUEST: { target: "capturing", actions: "queue request" },
            FLUSH: "flushing",
            SWITCH_TO_OFFLINE: "goingOffline",
          },
        },
        capturing: {
          on: {
            REQUEST: { actions: "queue request" },
            DRAINED: "idle",
            FLUSH: "flushing",
            SWITCH_TO_OFFLINE: "goingOffline",
          },
        },
        goingOffline: {
          entry: "finish other streams",
          initial: "finishing",
          states: {
            finishing: { on: { ONLY_KEPT_ARE_LEFT: "finished" } },
            // The last frame's orders reach their streams just after its metadata has gone.
            finished: {
              after: { 0: { target: "#device.working.unconfigured", actions: "hand over" } },
            },
          },
        },
        flushing: {
          entry: "cancel requests",
          exit: "end flush",
          initial: "draining",
          on: { REQUEST: { actions: "fail request" }, FLUSH: { actions: "join flush" } },
          states: {
            draining: { on: { DRAINED: "drained" } },
            // Requests made before the caller sees the flush end still belong to it.
            drained: { after: { 0: "#device.working.idle" } },
          },
        },
      },
    },
    // A fatal error closes the device by itself, once all that was in flight is back.
    failing: {
      entry: "cancel requests",
      on: { DRAINED: { target: "releasing", actions: "notify device error" } },
    },
    closing: { entry: "cancel requests", on: { DRAINED: "releasing" } },
    releasing: {
      entry: "release",
      on: { RELEASED: [{ guard: "has failed", target: "failed" }, { target: "closed" }] },
    },
    failed: { type: "final" },
    closed: { type: "final" },
  },
});
