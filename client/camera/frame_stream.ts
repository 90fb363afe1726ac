// A viewfinder's frames for one `for await` loop.

import { expectName } from "../../hal/input/names.ts";
import type { Stream } from "../../hal/streams.ts";
import type { Clock } from "../../hal/time/clock.ts";
import type { Pixels } from "../pixels.ts";
import type { Capture } from "../session/capture.ts";
import { copyOf, type Frame } from "./frame.ts";
import { FrameQueue } from "./frame_queue.ts";
import type { FrameOptions } from "./options.ts";
import { abortable, type Viewfinder } from "./viewfinder.ts";

/** What a loop needs from its camera. */
export interface FrameSource {
  readonly viewfinder: Viewfinder;
  readonly clock: Clock;
  /** A recording never waits for a call, so it loses no frame to a `wait`. */
  readonly isRecording: boolean;
  frameOf(capture: Capture, pixels: Pixels): Frame;
}

/** Frames, from when the loop starts until it is left or the camera closes. */
export class FrameStream implements AsyncIterable<Frame> {
  /** Frames that the sensor took, or had time to take, between those that the loop got. */
  dropped = 0;
  readonly #source: FrameSource;
  readonly #stream: Stream;
  readonly #options: FrameOptions;

  /** @internal */
  constructor(source: FrameSource, stream: Stream, options: FrameOptions) {
    expectName("mode", options.mode ?? "every", ["every", "latest"]);
    this.#source = source;
    this.#stream = stream;
    this.#options = options;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Frame> {
    const [{ viewfinder, clock, frameOf }, { zeroCopy, signal }] = [this.#source, this.#options];
    using queue = new FrameQueue(this.#stream, clock, this.#options, this.#source.isRecording);
    using _listening = viewfinder.listen(queue);
    let last: Frame | undefined;
    while (!queue.isDone) {
      signal?.throwIfAborted();
      if (queue.end?.error) throw queue.end.error;
      if (queue.end) return;
      const next = queue.take();
      viewfinder.wake();
      if (next === undefined) {
        await abortable(queue.untilChanged(), signal);
        continue;
      }
      const { shared, shared: { capture }, skipped } = next;
      using turn = new DisposableStack();
      turn.defer(() => shared.letGo());
      const buffer = capture.buffers.get(this.#stream.id)!;
      const frame = frameOf(capture, zeroCopy ? buffer : copyOf(buffer));
      if (zeroCopy) turn.defer(() => frame.release());
      this.dropped += Math.max(skipped, last ? framesBetween(last, frame) : 0);
      last = frame;
      yield frame;
    }
  }
}

function framesBetween(earlier: Frame, later: Frame): number {
  const durationNs = Math.max(
    ...[earlier, later].map(({ metadata }) =>
      Number(metadata.require("android.sensor.frameDuration"))
    ),
  );
  return Math.round(Number(later.timestampNs - earlier.timestampNs) / durationNs) - 1;
}
