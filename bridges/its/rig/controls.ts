// The rig's own protocol, which the test's `adb`, Arduino and sleeps speak. Times are the rig's, in seconds.

import type { Json } from "../line_server.ts";
import { type AdbSetup, answerAdb } from "./adb.ts";
import type { Rig } from "./rig.ts";

/** The first of an Arduino command's three bytes. The second is a channel, and the third a value. */
const [SET_ANGLE, SET_LIGHT, SET_SPEED] = [255, 254, 253];

function obeyArduino(rig: Rig, [kind, , value]: readonly number[], timeNs: number): void {
  if (kind === SET_ANGLE) rig.mount.turn(value, timeNs);
  else if (kind === SET_SPEED) rig.mount.setSpeed(value);
  else if (kind === SET_LIGHT) rig.lights = value / 255;
}

/** Every answer has the time. A thread of the test that runs ahead says at what time it acts. */
export async function control(
  rig: Rig,
  { adb, arduino, sleep, until, at }: Json,
  setup: AdbSetup,
): Promise<Json> {
  if (Array.isArray(arduino)) obeyArduino(rig, arduino, Number.isFinite(at) ? at * 1e9 : rig.nowNs);
  if (Number.isFinite(sleep)) await rig.waitUntil(rig.nowNs + sleep * 1e9);
  if (Number.isFinite(until)) await rig.waitUntil(until * 1e9);
  return { ...Array.isArray(adb) && answerAdb(rig, adb.map(String), setup), now: rig.nowNs / 1e9 };
}
