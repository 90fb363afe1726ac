// A viewfinder's frames for one `for await` loop.

import { illegalArgument, quote } from "../../hal/errors.ts";
import { expectName } from "../../hal/input/names.ts";
import { copyOf, type Frame } from "./frame.ts";
import { abortable, type Listener, type SharedCapture, type Viewfinder } from "./viewfinder.ts";

/** How frames are delivered. */
export interface FrameOptions {
  /** `every`, the default, holds the camera back for a slow loop. `latest` passes over what it missed. */
  readonly mode?: "every" | "latest";
  /** The loop ends after this many. */
  readonly count?: number;
  /** Saves a copy of each frame. Its pixels then last only until the next is asked for. */
  readonly zeroCopy?: boolean;
  /** The loop throws its reason. */
  readonly signal?: AbortSignal;
}

/** Enough for real hardware to have every frame on order. */
const MAX_AHEAD = 8;

/** Frames, from when the loop starts until it is left or the camera closes. */
export class FrameStream implements AsyncIterable<Frame> {
  /** Frames that the sensor took, or had time to take, between those that the loop got. */
  dropped = 0;
  readonly #viewfinder: Viewfinder;
  readonly #options: FrameOptions;

  /** @internal */
  constructor(viewfinder: Viewfinder, options: FrameOptions) {
    const { mode = "every", count = 1 } = options;
    expectName("mode", mode, ["every", "latest"]);
    if (!(count >= 0)) throw illegalArgument(`count takes a number from 0, not ${quote(count)}`);
    this.#viewfinder = viewfinder;
    this.#options = options;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Frame> {
    const { mode, count = Infinity, zeroCopy, signal } = this.#options;
    const waiting: SharedCapture[] = [];
    let [ordered, delivered, skipped, change] = [0, 0, 0, Promise.withResolvers<void>()];
    let last: Frame | undefined;
    let end = undefined as { error?: unknown } | undefined;
    const listener: Listener = {
      wantsMore: () =>
        mode === "latest" || ordered + waiting.length < Math.min(MAX_AHEAD, count - delivered),
      ordered: () => void ordered++,
      arrived(capture) {
        ordered--;
        for (const stale of capture && mode === "latest" ? waiting.splice(0) : []) {
          skipped++, stale.letGo();
        }
        if (capture) waiting.push(capture.hold());
        else skipped++;
        change.resolve();
      },
      ended(error) {
        end ??= { error };
        change.resolve();
      },
    };
    using stack = new DisposableStack();
    stack.defer(() => waiting.forEach((capture) => capture.letGo()));
    stack.use(this.#viewfinder.listen(listener));
    while (delivered < count) {
      signal?.throwIfAborted();
      if (end?.error) throw end.error;
      if (end) return;
      const capture = waiting.shift();
      if (capture) delivered++;
      this.#viewfinder.wake();
      if (capture === undefined) {
        await abortable((change = Promise.withResolvers()).promise, signal);
        continue;
      }
      using turn = new DisposableStack();
      turn.defer(() => capture.letGo());
      const frame = this.#viewfinder.frameOf(
        capture.capture,
        zeroCopy ? (buffer) => buffer : copyOf,
      );
      if (zeroCopy) turn.defer(() => frame.release());
      this.dropped += Math.max(skipped, last ? framesBetween(last, frame) : 0);
      [last, skipped] = [frame, 0];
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
