// Drives real hardware: turns 3A's decisions into orders, and gives the frames back in order.

import type { Size } from "../../hal/geometry.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { Exposure, PlannedFrame, Readout } from "../../requests/plan/frames.ts";
import type { ConfiguredStream } from "../../requests/streams/configured_stream.ts";
import type { LiveOrder, LiveSensor } from "../../sensors/sensor.ts";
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

export class LiveDriver implements AsyncDisposable {
  readonly statistics: FrameStatistics;
  readonly #sensor: LiveSensor;
  #sizes: readonly Size[] = [];
  #last: Promise<unknown> = Promise.resolve();
  #lastTimestampNs = 0;

  constructor(camera: OpenCamera, sensor: LiveSensor) {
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
    const capturing = this.#sensor.capture(orderFor(frame, this.#sizes));
    const arriving = Promise.allSettled([this.#last, capturing]).then(async () => {
      const { isSettled, reported, ...live } = await capturing;
      using ifFailed = new DisposableStack();
      ifFailed.use(live.memory);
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
    this.#sensor.cancel();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#sensor[Symbol.asyncDispose]();
    await this.#last;
    await this.statistics[Symbol.asyncDispose]();
  }
}
