// The program's side of a real sensor: it orders frames from the sensor's thread, and has them decoded.

import type { PixelFormat } from "../../hal/buffers/formats.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import { messageOf } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { LiveFrame, LiveOrder, LiveSensor } from "../sensor.ts";
import type { DeviceThread } from "./device_thread.ts";
import {
  type DeliveredFrame,
  type FrameOrder,
  NO_BANDWIDTH,
  type WireLayout,
} from "./frame_source.ts";

/** One frame as it came off the wire. */
export interface Arrival<Mode> extends DeliveredFrame {
  readonly mode: Mode;
  readonly layout: WireLayout;
  readonly wire: GraphicBuffer;
}

/** All that differs between kinds of real sensor. */
export interface SensorKind<Mode extends Size> {
  open(thread: DeviceThread): Promise<unknown>;
  /** Equal modes are the same object. The bus had no room for `refused`; one is given if nothing else will do. */
  modeFor(order: LiveOrder, refused: readonly Mode[]): Mode;
  controlsFor(order: LiveOrder, mode: Mode): Pick<FrameOrder, "controls" | "reads">;
  /** It may give `wire` itself as the picture's memory. */
  decode(arrival: Arrival<Mode>, pool: WorkerPool): Promise<Pick<LiveFrame, "memory" | "picture">>;
  report(
    arrival: Arrival<Mode>,
    order: LiveOrder,
  ): Pick<LiveFrame, "report" | "reported" | "isSettled">;
}

const UNREAD: PixelFormat = "BLOB";

export class StreamingSensor<Mode extends Size> implements LiveSensor {
  readonly ready: Promise<unknown>;
  readonly #kind: SensorKind<Mode>;
  readonly #thread: DeviceThread;
  readonly #pool: WorkerPool;
  readonly #ordered = new Set<Promise<unknown>>();
  #running: { mode: Mode; layout: WireLayout } | undefined;
  #refused: Mode[] = [];
  #turn: Promise<unknown>;
  #cancellations = 0;

  constructor(kind: SensorKind<Mode>, thread: DeviceThread, pool: WorkerPool) {
    this.#kind = kind;
    this.#thread = thread;
    this.#pool = pool;
    this.ready = kind.open(thread);
    this.#turn = this.ready.catch(() => {});
  }

  async capture(order: LiveOrder): Promise<LiveFrame> {
    const cancellations = this.#cancellations;
    const ordering = this.#turn.then(() => this.#order(order, cancellations));
    this.#turn = ordering.catch(() => {});
    const arrival = await (await ordering).arriving;
    let decoded: Awaited<ReturnType<SensorKind<Mode>["decode"]>> | undefined;
    try {
      const report = this.#kind.report(arrival, order);
      decoded = await this.#kind.decode(arrival, this.#pool);
      return { ...decoded, ...report, timestampNs: arrival.timestampNs };
    } finally {
      if (decoded?.memory !== arrival.wire) arrival.wire[Symbol.dispose]();
    }
  }

  cancel(): void {
    this.#cancellations++;
    this.#thread.call("cancel").catch(() => {});
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using thread = this.#thread;
    this.cancel();
    await this.#turn;
    await thread.call("close").catch(() => {});
  }

  async #order(
    order: LiveOrder,
    cancellations: number,
  ): Promise<{ arriving: Promise<Arrival<Mode>> }> {
    const mode = this.#kind.modeFor(order, this.#refused);
    const requireWanted = () => {
      if (cancellations !== this.#cancellations) throw new Error("it was cancelled");
    };
    if (this.#running?.mode !== mode) {
      await Promise.allSettled(this.#ordered);
      requireWanted();
      this.#running = undefined;
      try {
        this.#running = { mode, layout: await this.#thread.call("start", mode) };
      } catch (error) {
        if (!messageOf(error).includes(NO_BANDWIDTH)) throw error;
        this.#refused.push(mode);
        if (!this.#refused.includes(this.#kind.modeFor(order, this.#refused))) {
          return await this.#order(order, cancellations);
        }
        // The next request starts afresh, as the bus may have room by then.
        this.#refused = [];
        throw error;
      }
    }
    requireWanted();
    const { layout } = this.#running;
    const { heap } = this.#pool;
    const frameOrder = {
      ...this.#kind.controlsFor(order, mode),
      frameDurationNs: Math.max(order.frameDurationNs, layout.frameDurationNs),
    };
    const wire = new GraphicBuffer(heap, { ...mode, format: UNREAD }, {
      byteLength: layout.byteLength,
      planes: [],
    });
    const arriving = this.#thread.call(
      "capture",
      frameOrder,
      heap.memory,
      wire.block.address,
      layout.byteLength,
    ).then(
      (frame) => ({ ...frame, mode, layout, wire }),
      (error) => {
        if (!this.#thread.isLost) wire[Symbol.dispose]();
        throw error;
      },
    ).finally(() => this.#ordered.delete(arriving));
    this.#ordered.add(arriving);
    return { arriving };
  }
}
