// Whether a camera is connected. These are the only changes that CameraDeviceStatus allows.

import { setup } from "../deps/xstate.ts";

/** Whether a camera is connected and can be opened. */
export type DeviceStatus = "NOT_PRESENT" | "ENUMERATING" | "PRESENT";

export const DEVICE_STATUSES: readonly DeviceStatus[] = ["NOT_PRESENT", "ENUMERATING", "PRESENT"];

/** Each event is named for the status that it asks for. */
export const presenceChart = setup({ types: { events: {} as { type: DeviceStatus } } })
  .createMachine({
    id: "presence",
    initial: "NOT_PRESENT",
    states: {
      NOT_PRESENT: { on: { ENUMERATING: "ENUMERATING", PRESENT: "PRESENT" } },
      ENUMERATING: { on: { PRESENT: "PRESENT", NOT_PRESENT: "NOT_PRESENT" } },
      PRESENT: { on: { NOT_PRESENT: "NOT_PRESENT" } },
    },
  });
