// A sensor takes up new values as a frame starts, and its delays count from a write during a frame.
// One made in the blanking before it would land a frame early, so writes wait for the frame's start.

import { Struct } from "../../../ffi/struct.ts";
import { FLAGS } from "../../../ffi/system_calls.ts";
import { EVENT, EVENT_SUBSCRIPTION, V4L2 } from "../../../ffi/videodev2.ts";
import type { DeviceNode } from "../device_node.ts";

export class FrameStarts {
  readonly #node: DeviceNode;
  readonly #isTold: boolean;
  /** The driver's number for the last frame that began. */
  #latest: number | undefined;

  constructor(node: DeviceNode) {
    this.#node = node;
    const subscription = new Struct(EVENT_SUBSCRIPTION, { type: V4L2.EVENT_FRAME_SYNC });
    this.#isTold = node.offer("VIDIOC_SUBSCRIBE_EVENT", subscription) === 0;
  }

  /** Between streams, since each counts from 0. */
  reset(): void {
    this.#collect();
    this.#latest = undefined;
  }

  /** Waits for a frame to begin after `lastFinished`, which is -1 before the first. */
  awaitStart(lastFinished: () => number, timeoutMs: number): boolean {
    const hasBegun = () => {
      this.#collect();
      const finished = lastFinished();
      // A driver that finishes frames and has announced none never will.
      return this.#latest === undefined ? finished >= 0 : this.#latest > finished;
    };
    if (!this.#isTold || hasBegun()) return true;
    this.#node.calls.poll(this.#node.fd, timeoutMs, FLAGS.POLLPRI | FLAGS.POLLIN);
    return hasBegun();
  }

  #collect(): void {
    const event = new Struct(EVENT);
    while (this.#node.offer("VIDIOC_DQEVENT", event) === 0) {
      this.#latest = event.get("u.frame_sync.frame_sequence");
    }
  }
}
