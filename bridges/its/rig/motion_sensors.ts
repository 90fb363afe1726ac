// The phone's motion sensors. While frames are taken, the gyroscope's samples are the camera's own.
// The rest follow the mount.

import type { Metadata } from "../../../mod.ts";
import { cos, sin } from "../../../platform/math.ts";
import type { Mount } from "./mount.ts";

export interface SensorEvent {
  readonly time: number;
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export const SENSORS = { accel: true, gyro: true, rv: true, mag: false, vibrator: false };
const GYROSCOPE_NS = 2_500_000;
const OTHERS_NS = 10_000_000;
const GRAVITY = 9.80665;
const RADIANS_PER_DEGREE = Math.PI / 180;

function timesBetween(fromNs: number, toNs: number, stepNs: number): number[] {
  const length = Math.max(0, Math.round((toNs - fromNs) / stepNs) - 1);
  return Array.from({ length }, (_, at) => Math.round(fromNs + (at + 1) * stepNs));
}

export class MotionSensors {
  readonly #mount: Mount;
  #startNs: number | undefined;
  #fromCamera: SensorEvent[] = [];

  constructor(mount: Mount) {
    this.#mount = mount;
  }

  start(nowNs: number): void {
    [this.#startNs, this.#fromCamera] = [nowNs, []];
  }

  /**
   * An event stands for the span that ends at its time, and a camera's sample for the span about its own.
   * A frame's last span ends with the frame, where the rate may change.
   */
  addFrame(result: Metadata, frameNs: number): void {
    if (this.#startNs === undefined) return;
    const rates = result.get("camhal.gyro.rates") ?? [];
    const endNs = Number(result.require("android.sensor.timestamp")) + frameNs;
    result.get("camhal.gyro.timestamps")?.forEach((timeNs, at, { length }) => {
      const time = at === length - 1 ? endNs : Number(timeNs) + GYROSCOPE_NS / 2;
      const [x, y, z] = rates.slice(3 * at, 3 * at + 3);
      if (time > (this.#fromCamera.at(-1)?.time ?? this.#startNs!)) {
        this.#fromCamera.push({ time, x, y, z });
      }
    });
  }

  /** The events since `start`, by sensor. */
  stop(nowNs: number): Record<string, SensorEvent[]> {
    const [mount, startNs] = [this.#mount, this.#startNs ?? nowNs];
    this.#startNs = undefined;
    const between = (fromNs: number, toNs: number) =>
      timesBetween(fromNs, toNs, GYROSCOPE_NS).map((time) => (
        {
          time,
          x: 0,
          y: 0,
          z: mount.rateOver(time - GYROSCOPE_NS, GYROSCOPE_NS) * RADIANS_PER_DEGREE,
        }
      ));
    const taken = this.#fromCamera.splice(0);
    const gyro = [
      ...taken.flatMap((event, at) => {
        const fromNs = taken[at - 1]?.time ?? startNs;
        return event.time - fromNs > 2 * GYROSCOPE_NS
          ? [...between(fromNs, event.time), event]
          : [event];
      }),
      ...between(taken.at(-1)?.time ?? startNs, nowNs),
    ];
    const turns = timesBetween(startNs, nowNs, OTHERS_NS).map((
      time,
    ) => [time, mount.degreesAt(time)]);
    // At rest the phone lies on its long side, with its x axis up.
    const accel = turns.map(([time, degrees]) => {
      const angle = degrees * RADIANS_PER_DEGREE;
      return { time, x: GRAVITY * cos(angle), y: -GRAVITY * sin(angle), z: 0 };
    });
    return { gyro, accel, rv: turns.map(([time, z]) => ({ time, x: 0, y: 0, z })), mag: [] };
  }
}
