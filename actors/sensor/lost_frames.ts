// When frames that a sensor fails to give become a fatal error.

import { HalError, messageOf } from "../../hal/errors.ts";

/** After this many frames lost in a row, the sensor is taken to be dead. */
const MAX_LOSSES = 3;

export function fatalErrorOfLoss(error: unknown, lossesBefore: number): HalError | undefined {
  if (error instanceof HalError && error.status === "CAMERA_DISCONNECTED") return error;
  if (lossesBefore + 1 < MAX_LOSSES) return undefined;
  return new HalError(
    "INTERNAL_ERROR",
    `${MAX_LOSSES} frames in a row were lost: ${messageOf(error)}`,
  );
}
