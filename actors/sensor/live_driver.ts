// Drives real hardware: turns 3A's decisions into orders, and gives the frames back in order.

import type { Size } from "../../hal/geometry.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { type BurstPlan, burstPlanOf } from "../../requests/plan/burst_plan.ts";
import {
  type Exposure,
  freeReadout,
  type HeldRaw,
  type PlannedFrame,
  type Readout,
} from "../../requests/plan/frames.ts";
import type { ConfiguredStream } from "../../requests/streams/configured_stream.ts";
import type { LiveFrame, LiveOrder, LiveSensor } from "../../sensors/sensor.ts";
import { Burst } from "./burst.ts";
import { FrameStatistics } from "./frame_statistics.ts";

function orderFor(
  { controls: { settings }, ae, af, awb }: PlannedFrame,
  sizes: readonly Size[],
): LiveOrder {
  const afMode = settings.require("android.control.afMode");
  return {
    settings,
    sizes,
    exposureNs: ae.exposureNs,
    sensitivity: ae.sensitivity,
    frameDurationNs: ae.frameDurationNs,
    focusDioptres: af.dioptres,
    running: {
      ae: settings.get("android.control.aeMode") !== "OFF" && ae.state !== "LOCKED",
      af: af.state === "ACTIVE_SCAN" ||
        (afMode.startsWith("CONTINUOUS") && !af.state.endsWith("LOCKED")),
      awb: settings.get("android.control.awbMode") === "AUTO" && awb.state !== "LOCKED",
    },
  };
}

/** The frames of a burst that are on order at once. Each holds its memory until it is merged. */
const BURST_AHEAD = 4;
/** A burst passes over this many frames whose controls may not have landed. */
const MOST_UNSETTLED = 12;

type Arrival = LiveFrame & Pick<Readout, "merged">;

export class LiveDriver implements AsyncDisposable {
  readonly statistics: FrameStatistics;
  readonly #camera: OpenCamera;
  readonly #sensor: LiveSensor;
  #sizes: readonly Size[] = [];
  #last: Promise<unknown> = Promise.resolve();
  #lastTimestampNs = 0;
  /** The newest burst, until it ends. No frame of a later request may come among its own. */
  #burstEnded: Promise<unknown> = Promise.resolve();
  #wanted = new AbortController();

  constructor(camera: OpenCamera, sensor: LiveSensor) {
    this.#camera = camera;
    this.#sensor = sensor;
    this.statistics = new FrameStatistics(camera);
  }

  get ready(): Promise<unknown> {
    return this.#sensor.ready;
  }

  /** A change of mode takes a real sensor many frames, so one mode serves all of the streams. */
  prepare(streams: readonly ConfiguredStream[]): Promise<void> {
    this.#sizes = streams.map(({ offer }) => offer);
    return Promise.resolve();
  }

  capture(frame: PlannedFrame): Promise<{ exposure: Exposure; readout: Readout }> {
    const [plan, { signal }] = [burstPlanOf(frame), this.#wanted];
    const order = (next: PlannedFrame) => {
      signal.throwIfAborted();
      return this.#sensor.capture(orderFor(next, this.#sizes));
    };
    const capturing = this.#burstEnded.then((): Promise<Arrival> =>
      plan ? this.#captureBurst(frame, plan, order) : order(frame)
    );
    if (plan) this.#burstEnded = capturing.then(() => {}, () => {});
    const arriving = Promise.allSettled([this.#last, capturing]).then(async () => {
      const { isSettled, reported, ...live } = await capturing;
      using ifFailed = new DisposableStack();
      ifFailed.defer(() => freeReadout(live));
      const summary = await this.statistics.summarise(frame.controls.settings, live);
      ifFailed.move();
      // Some drivers give no timestamps, or start them again with each stream.
      const timestampNs = this.#lastTimestampNs = live.timestampNs > this.#lastTimestampNs
        ? live.timestampNs
        : this.#lastTimestampNs + frame.ae.frameDurationNs;
      const sync = {
        "android.sync.frameNumber": isSettled ? frame.frameNumber : "CONVERGING" as const,
      };
      return {
        exposure: { frame, timestampNs },
        readout: { ...live, summary: { ...summary, ...reported, ...sync } },
      };
    });
    this.#last = arriving.then(() => {}, () => {});
    return arriving;
  }

  cancel(): void {
    this.#wanted.abort(new Error("it was cancelled"));
    this.#wanted = new AbortController();
    this.#sensor.cancel();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#wanted.abort(new Error("it was cancelled"));
    await this.#sensor[Symbol.asyncDispose]();
    await this.#last;
    await this.statistics[Symbol.asyncDispose]();
  }

  async #captureBurst(
    frame: PlannedFrame,
    plan: BurstPlan,
    order: (next: PlannedFrame) => Promise<LiveFrame>,
  ): Promise<Arrival> {
    const { pool, sensorConfigs: [own] } = this.#camera;
    using burst = new Burst<LiveFrame & HeldRaw>(pool, own, frame, plan);
    const ordered: Promise<LiveFrame>[] = [];
    try {
      for (let left = plan.frames, unsettled = 0; left > 0;) {
        while (ordered.length < Math.min(left, burst.isExposureFinal ? BURST_AHEAD : 1)) {
          ordered.push(order(burst.next));
          // Its failure is met when its turn comes.
          ordered.at(-1)!.catch(() => {});
        }
        const live = await ordered.shift()! as LiveFrame & HeldRaw;
        if (!live.isSettled && unsettled++ < MOST_UNSETTLED) {
          live.memory[Symbol.dispose]();
          continue;
        }
        await burst.add(live);
        left--;
      }
      return await burst.finish();
    } finally {
      await Promise.allSettled(ordered.map(async (late) => freeReadout(await late)));
    }
  }
}
