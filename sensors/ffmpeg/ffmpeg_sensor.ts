// An open camera whose pictures come from ffmpeg. No request changes them, but one may change the mode.

import { HalError, messageOf } from "../../hal/errors.ts";
import { areaOf, type Size } from "../../hal/geometry.ts";
import { NS_PER_MS, NS_PER_SECOND } from "../../hal/time/clock.ts";
import { type SampledPlane, yuvToJfif } from "../../imaging/wire/to_jfif.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { finishedPicture, type OwnControls, type PictureMode } from "../live/finished_camera.ts";
import { NOMINAL } from "../live/raw_camera.ts";
import type { LiveFrame, LiveOrder, LiveSensor } from "../sensor.ts";
import type { Feed } from "./feed.ts";

export interface FeedSource<Mode extends PictureMode> {
  /** Equal modes are the same object. */
  modeFor(order: LiveOrder): Mode;
  /** Its pictures have the mode's size. */
  start(mode: Mode): Feed;
  /** If there is only one, it starts when the camera is opened. */
  readonly onlyMode?: Mode;
}

/** The camera's own 3A is out of reach. */
export const NO_CONTROLS: OwnControls = {
  characteristics: {
    "android.control.aeAvailableAntibandingModes": ["AUTO"],
    "android.control.aeAvailableModes": ["ON"],
    "android.control.aeLockAvailable": false,
    "android.control.afAvailableModes": ["OFF"],
    "android.control.awbAvailableModes": ["AUTO"],
    "android.control.awbLockAvailable": false,
    "android.lens.info.focusDistanceCalibration": "UNCALIBRATED",
    "android.lens.info.minimumFocusDistance": 0,
  },
  requestKeys: [],
  mayLowerRate: false,
};

const REPORT = { ...NOMINAL, focusDioptres: 0, isLensMoving: false, flashPower: 0 };

function planesAt(address: number, size: Size): SampledPlane[] {
  return [0, 1, 1.25].map((offset, at) => ({
    address: address + offset * areaOf(size),
    rowStride: at ? size.width / 2 : size.width,
    pixelStride: 1,
    shiftX: at ? 1 : 0,
    shiftY: at ? 1 : 0,
  }));
}

export class FfmpegSensor<Mode extends PictureMode> implements LiveSensor {
  readonly ready: Promise<unknown>;
  readonly #source: FeedSource<Mode>;
  readonly #pool: WorkerPool;
  #running?: { mode: Mode; feed: Feed };
  #turn: Promise<unknown> = Promise.resolve();
  #lastOrdered: Promise<unknown> = Promise.resolve();
  #wanted = new AbortController();

  constructor(source: FeedSource<Mode>, pool: WorkerPool) {
    const { onlyMode: mode } = source;
    this.#source = source;
    this.#pool = pool;
    this.#running = mode && { mode, feed: source.start(mode) };
    this.ready = this.#running?.feed.format ?? Promise.resolve();
  }

  async capture(order: LiveOrder): Promise<LiveFrame> {
    const [mode, { signal }] = [this.#source.modeFor(order), this.#wanted];
    const ordering = this.#turn.then(() => this.#order(mode, signal));
    this.#turn = ordering.catch(() => {});
    const { block, timeMs, lumaWeights } = await (await ordering).arriving.catch((error) => {
      // A webcam that does not start is as lost as one that stops.
      const isLost = error instanceof HalError && error.status === "ILLEGAL_ARGUMENT";
      throw isLost ? new HalError("CAMERA_DISCONNECTED", messageOf(error)) : error;
    });
    using sent = block;
    const matrix = yuvToJfif({ isFullRange: true }, lumaWeights);
    return {
      ...await finishedPicture(this.#pool, mode, { from: planesAt(sent.address, mode), matrix }),
      timestampNs: Math.round(timeMs * NS_PER_MS),
      report: REPORT,
      isSettled: true,
      reported: { "android.sensor.frameDuration": Math.floor(NS_PER_SECOND / mode.fps) },
    };
  }

  cancel(): void {
    const error = new Error("it was cancelled");
    this.#wanted.abort(error);
    this.#wanted = new AbortController();
    this.#running?.feed.rejectWaiting(error);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.cancel();
    await this.#turn;
    await this.#running?.feed[Symbol.asyncDispose]();
  }

  async #order(mode: Mode, signal: AbortSignal) {
    if (this.#running?.mode !== mode) {
      await this.#lastOrdered;
      signal.throwIfAborted();
      await this.#running?.feed[Symbol.asyncDispose]();
      this.#running = { mode, feed: this.#source.start(mode) };
    }
    signal.throwIfAborted();
    const arriving = this.#running.feed.next(({ bytes, timeMs, lumaWeights }) => ({
      block: this.#pool.heap.store(bytes),
      timeMs,
      lumaWeights,
    }));
    this.#lastOrdered = arriving.then(() => {}, () => {});
    return { arriving };
  }
}
