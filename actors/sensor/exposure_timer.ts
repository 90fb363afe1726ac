// When each exposure starts, and the wait for its readout.

import { messageOf } from "../../hal/errors.ts";
import { type Clock, NS_PER_MS, NS_PER_SECOND } from "../../hal/time/clock.ts";
import {
  type Exposure,
  faultOf,
  freeReadout,
  type PlannedFrame,
  type Readout,
} from "../../requests/plan/frames.ts";

interface TimedExposure extends Exposure {
  /** When it should end by the clock. */
  readonly dueNs: number;
}

export type ReadoutEvent =
  | { type: "READ_OUT"; frameNumber: number; readout: Readout }
  | { type: "READOUT_FAILED"; frameNumber: number; reason: string; error?: unknown };

/** How long past its time a frame may be before it is given up. */
const READOUT_TIMEOUT_MS = 1000;
const TICK_MS = 100;

export interface TimedSensor {
  /** Gives nothing if the frame is a burst, and wants another exposure. */
  capture(exposure: Exposure): Promise<Readout | undefined>;
  /** No more of that burst will be asked for. */
  dropBurst(): void;
}

/** Runs one exposure at a time. */
export class ExposureTimer {
  readonly #clock: Clock;
  readonly #sensor: TimedSensor;
  #nextTimestampNs: number | undefined;
  /** The clock's `waitedNs` when the last exposure ended. */
  #waitedNs = 0;
  #abandon = () => {};

  constructor(clock: Clock, sensor: TimedSensor) {
    this.#clock = clock;
    this.#sensor = sensor;
  }

  /** Starts the frame, and sends one event when it ends. Its readout is freed after that, unless held. */
  start(frame: PlannedFrame, send: (event: ReadoutEvent) => void, burstIndex = 0): Exposure {
    const clock = this.#clock;
    const { frameNumber, ae: { frameDurationNs } } = frame;
    const stall = burstIndex === 0 && faultOf(frame, "stall");
    const lateMs = stall ? Math.min(stall.ms ?? Infinity, READOUT_TIMEOUT_MS) : 0;
    const startedNs = clock.now();
    const exposure = { ...this.#place(frame), burstIndex };
    this.#nextTimestampNs = exposure.timestampNs + frameDurationNs + Math.round(lateMs * NS_PER_MS);

    const outcome = this.#sensor.capture(exposure).then(
      (readout): ReadoutEvent | undefined => readout && { type: "READ_OUT", frameNumber, readout },
      (error): ReadoutEvent => ({
        type: "READOUT_FAILED",
        frameNumber,
        reason: messageOf(error),
        error,
      }),
    );
    let isOver = false;
    const afterDue = (ms: number, callback: () => void) =>
      clock.schedule(exposure.dueNs + ms * NS_PER_MS - clock.now(), callback);
    // The wait is counted in ticks, so that a client which blocks the event loop costs it only one.
    let waitedMs = 0;
    const tick = () => {
      waitedMs += TICK_MS;
      if (waitedMs < READOUT_TIMEOUT_MS) {
        return void (cancelTimeout = clock.schedule(TICK_MS * NS_PER_MS, tick));
      }
      this.abandon();
      const reason = `the sensor gave no frame for ${READOUT_TIMEOUT_MS} ms past its time`;
      send({ type: "READOUT_FAILED", frameNumber, reason });
    };
    let cancelTimeout = afterDue(TICK_MS, tick);
    const cancelReadout = afterDue(lateMs, async () => {
      if (lateMs === READOUT_TIMEOUT_MS) return;
      const event = await clock.takes(0, outcome);
      if (isOver) return;
      isOver = true;
      this.#waitedNs = clock.waitedNs;
      cancelTimeout();
      if (event === undefined) return void this.start(frame, send, burstIndex + 1);
      send(event);
      if ("readout" in event) freeReadout(event.readout);
    });
    this.#abandon = () => {
      if (isOver) return;
      isOver = true;
      this.#waitedNs = clock.waitedNs;
      cancelTimeout();
      cancelReadout();
      // An exposure that is cut short gives back the rest of its time, or timestamps would outrun the clock.
      this.#nextTimestampNs = exposure.timestampNs + Math.max(1, clock.now() - startedNs);
      this.#sensor.dropBurst();
      outcome.then((event) => event && "readout" in event && freeReadout(event.readout));
    };
    return exposure;
  }

  /** Forgets the exposure under way: no event comes for it. */
  abandon(): void {
    this.#abandon();
  }

  #place(frame: PlannedFrame): TimedExposure {
    const [now, durationNs] = [this.#clock.now(), frame.ae.frameDurationNs];
    const idleNs = this.#clock.waitedNs - this.#waitedNs;
    const nextNs = this.#nextTimestampNs === undefined ? now : this.#nextTimestampNs + idleNs;
    // Virtual frames follow one another with no gap, however slowly the client sends them, unless
    // it has asked for time to pass.
    if (this.#clock.kind === "virtual") {
      return { frame, timestampNs: nextNs, dueNs: now + durationNs };
    }
    // A timer that fires a little early or late does not move the frame; a real hold-up does.
    const onTimeNs = Math.max(nextNs - now > EARLY_NS ? now : nextNs, frame.submittedNs);
    const timestampNs = now - onTimeNs < Math.max(durationNs, CATCH_UP_NS) ? onTimeNs : now;
    return { frame, timestampNs, dueNs: timestampNs + durationNs };
  }
}

/** Any earlier than this, the last exposure was cut short. */
const EARLY_NS = 2 * NS_PER_MS;
/**
 * A real sensor would have kept its pace through a hold-up of the program, having had the request. So
 * frames that start late by less than this keep their times, and catch up.
 */
const CATCH_UP_NS = NS_PER_SECOND / 15;
