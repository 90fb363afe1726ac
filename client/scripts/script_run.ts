// Carries out planned steps. They do not wait for one another's results, so the pipeline stays full.

import type { CameraProvider } from "../../actors/camera_provider.ts";
import { NS_PER_MS } from "../../hal/clock.ts";
import { HalError } from "../../hal/errors.ts";
import { Fence } from "../../hal/fence.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { OperationMode } from "../../hal/streams.ts";
import type { PendingCapture } from "../capture.ts";
import type { CaptureSession } from "../capture_session.ts";
import { shotOf } from "../image_files.ts";
import { NO_TRIGGERS } from "../user_settings.ts";
import type { CaptureStep, LateFenceStep, Step } from "./plan.ts";
import type { RunOutput } from "./run_output.ts";

/** A disk slower than the camera holds requests back, rather than filling memory. */
const MAX_UNSAVED_FRAMES = 8;

export class ScriptRun {
  frames = 0;
  readonly #provider: CameraProvider;
  readonly #session: CaptureSession;
  readonly #output: RunOutput;
  readonly #saving: Promise<void>[] = [];
  readonly #timers = new DisposableStack();
  #lateFences: LateFenceStep[] = [];

  constructor(provider: CameraProvider, session: CaptureSession, output: RunOutput) {
    this.#provider = provider;
    this.#session = session;
    this.#output = output;
  }

  /** Ends, also when a step fails, with every request answered and every file written. */
  async perform(steps: readonly Step[], operationMode?: OperationMode): Promise<void> {
    try {
      for (const step of steps) await this.#take(step, operationMode);
    } finally {
      await this.#session.idle();
      await Promise.all(this.#saving);
      this.#timers.dispose();
    }
  }

  #take(step: Step, operationMode?: OperationMode): unknown {
    switch (step.kind) {
      case "capture":
        return this.#capture(step);
      case "scene":
        return this.#provider.setScene(step.change);
      case "quirks":
        return this.#provider.setQuirks(step.change);
      case "configure":
        return this.#session.configure(step.streams, operationMode);
      case "fault":
        return this.#session.device.injectFault(step.fault);
      case "fence":
        return this.#lateFences.push(step);
      case "flush":
        return this.#session.device.flush();
    }
  }

  #takeLateFences(streamIds: readonly number[]): Record<number, Fence> {
    const taken = this.#lateFences.filter(({ stream = streamIds[0] }) =>
      streamIds.includes(stream)
    );
    this.#lateFences = this.#lateFences.filter((step) => !taken.includes(step));
    return Object.fromEntries(taken.map(({ stream = streamIds[0], ms }) => {
      const fence = new Fence();
      if (ms !== undefined) {
        this.#timers.defer(this.#provider.clock.schedule(ms * NS_PER_MS, () => fence.signal()));
      }
      return [stream, fence];
    }));
  }

  async #capture({ settings, streamIds, count, until, save, place }: CaptureStep): Promise<void> {
    const untriggered = settings.with(NO_TRIGGERS);
    let hasMatched = false;
    let newest: Metadata | undefined;
    let answered: Promise<unknown> = Promise.resolve();
    for (let sent = 0, isLast = false; !isLast; sent++) {
      this.#output.throwIfFailed();
      while (this.#saving.length >= MAX_UNSAVED_FRAMES) await this.#saving.shift();
      const pending = await this.#session.submit(sent === 0 ? settings : untriggered, streamIds, {
        acquireFences: this.#takeLateFences(streamIds),
      });
      const matching = pending.result.then((result) => {
        newest = result ?? newest;
        hasMatched ||= Boolean(until && result?.includes(until));
      });
      answered = answered.then(() => matching);
      this.frames++;
      isLast = hasMatched || sent + 1 === count;
      if (save === "all" || (save === "last" && isLast)) this.#saving.push(this.#save(pending));
      else pending.capture.then((capture) => capture[Symbol.dispose]());
    }
    if (until === undefined || hasMatched) return;
    await answered;
    if (hasMatched) return;
    const last = newest ? `; the last had ${JSON.stringify(newest.pick(until.keys()))}` : "";
    const message = `${place}: no result in ${count} frames had ${JSON.stringify(until)}${last}`;
    throw new HalError("INTERNAL_ERROR", message);
  }

  async #save(pending: PendingCapture): Promise<void> {
    using capture = await pending.capture;
    const shot = capture.result
      ? shotOf(this.#provider, this.#session.device.id, capture.result)
      : undefined;
    // Virtual time stands still for the disk, so that its speed cannot change the trace.
    await this.#provider.clock.takes(0, this.#output.save(capture, shot));
  }
}
