// The posture of the whole device, as the provider is told of it.

import { rowsOf } from "./characteristics/camera_traits.ts";
import { illegalArgument, quote } from "./errors.ts";
import { expectName } from "./input/names.ts";
import type { Metadata } from "./metadata/metadata.ts";

/** Android's bit for each state. */
export const DEVICE_STATE_BITS = { BACK_COVERED: 1, FRONT_COVERED: 2, FOLDED: 4 } as const;

/** Something that holds of the device. With none of them it is in its normal state. */
export type DeviceState = keyof typeof DEVICE_STATE_BITS;

/** In the order of their bits. */
export const DEVICE_STATES = Object.keys(DEVICE_STATE_BITS) as DeviceState[];

export function checkDeviceStates(states: readonly DeviceState[]): DeviceState[] {
  if (!Array.isArray(states)) {
    throw illegalArgument(`a device state is a list such as ["FOLDED"], not ${quote(states)}`);
  }
  return states.map((state) => expectName("device state", state, DEVICE_STATES));
}

/** The orientation of the sensor that serves in these states, if the camera lists one. */
export function orientationIn(
  states: readonly DeviceState[],
  characteristics: Metadata,
): number | undefined {
  const bits = states.reduce((all, state) => all | DEVICE_STATE_BITS[state], 0);
  const rows = rowsOf(characteristics.get("android.info.deviceStateOrientations") ?? [], 2)
    .map((row) => row.map(Number));
  const rowFor = (wanted: number) => rows.find(([listed]) => listed === wanted);
  return (rowFor(bits) ?? rowFor(bits & DEVICE_STATE_BITS.FOLDED))?.[1];
}
