// Carries out planned steps. They do not wait for one another's results, so the pipeline stays full.

import type { CameraProvider } from "../../actors/provider/camera_provider.ts";
import { Fence } from "../../hal/buffers/fence.ts";
import type { RequestTemplate } from "../../hal/captures.ts";
import { HalError } from "../../hal/errors.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { OperationMode, Stream } from "../../hal/streams.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import { shotOf } from "../files/image_files.ts";
import type { PendingCapture } from "../session/capture.ts";
import type { CaptureSession } from "../session/capture_session.ts";
import { NO_TRIGGERS } from "../user_settings.ts";
import type { Places } from "./document.ts";
import { KeptFrames } from "./kept_frames.ts";
import type { RunOutput } from "./run_output.ts";
import type { CaptureStep, LateFenceStep, ReprocessStep, Step } from "./steps.ts";

/** A disk slower than the camera holds requests back, rather than filling memory. */
const MAX_UNSAVED_FRAMES = 8;

export class ScriptRun {
  frames = 0;
  readonly #provider: CameraProvider;
  readonly #session: CaptureSession;
  readonly #output: RunOutput;
  readonly #steps: readonly Step[];
  readonly #places: Places;
  readonly #signal: AbortSignal | undefined;
  readonly #kept: KeptFrames;
  readonly #templates = new Map<RequestTemplate, Metadata>();
  readonly #saving: Promise<void>[] = [];
  readonly #timers = new DisposableStack();
  readonly #offline: Promise<void>[] = [];
  /** By stream, in the order of their steps. A later one takes the place of an earlier. */
  readonly #lateFences = new Map<number | undefined, LateFenceStep>();
  #streams: readonly Stream[] = [];

  constructor(
    provider: CameraProvider,
    session: CaptureSession,
    output: RunOutput,
    steps: readonly Step[],
    places: Places,
    signal?: AbortSignal,
  ) {
    this.#provider = provider;
    this.#session = session;
    this.#output = output;
    this.#steps = steps;
    this.#places = places;
    this.#signal = signal;
    this.#kept = new KeptFrames(steps.filter((step) => step.kind === "reprocess"));
    // Made now, since a device that a step has made fail gives no more.
    for (const step of steps) {
      if (step.kind !== "capture" || this.#templates.has(step.template)) continue;
      const { template } = step;
      this.#templates.set(template, session.device.constructDefaultRequestSettings(template));
    }
  }

  /** Ends, also when a step fails, with every request answered and every file written. */
  async perform(operationMode?: OperationMode): Promise<void> {
    try {
      for (const step of this.#steps) {
        this.#signal?.throwIfAborted();
        await this.#take(step, operationMode);
      }
    } finally {
      await this.#session.idle();
      await Promise.all([...this.#offline, ...this.#saving]);
      this.#timers.dispose();
      this.#kept[Symbol.dispose]();
    }
  }

  #take(step: Step, operationMode?: OperationMode): unknown {
    switch (step.kind) {
      case "capture":
        return this.#capture(step);
      case "reprocess":
        return this.#reprocess(step);
      case "scene":
        return this.#provider.setScene(step.change);
      case "quirks":
        return this.#provider.setQuirks(step.change);
      case "configure":
        this.#streams = step.streams;
        return this.#session.configure(step.streams, operationMode);
      case "fault":
        return this.#session.device.injectFault(step.fault);
      case "fence":
        this.#lateFences.delete(step.stream);
        return this.#lateFences.set(step.stream, step);
      case "offline":
        return this.#session.switchToOffline(step.streamIds).then(({ finished }) =>
          this.#offline.push(finished)
        );
      case "deviceState":
        return this.#provider.notifyDeviceStateChange(step.states);
      case "flush":
        return this.#session.device.flush();
    }
  }

  #takeLateFences(streamIds: readonly number[]): Record<number, Fence> {
    const taken = [...this.#lateFences.values()].filter(({ stream = streamIds[0] }) =>
      streamIds.includes(stream)
    );
    for (const { stream } of taken) this.#lateFences.delete(stream);
    return Object.fromEntries(taken.map(({ stream = streamIds[0], ms }) => {
      const fence = new Fence();
      if (ms !== undefined) {
        this.#timers.defer(this.#provider.clock.schedule(ms * NS_PER_MS, () => fence.signal()));
      }
      return [stream, fence];
    }));
  }

  async #untilFreeToSend(): Promise<void> {
    this.#signal?.throwIfAborted();
    this.#output.throwIfFailed();
    while (this.#saving.length >= MAX_UNSAVED_FRAMES) await this.#saving.shift();
  }

  /** `sourceIds` are the streams that a later step may reprocess it from. */
  #dealWith(pending: PendingCapture, isSaved: boolean, sourceIds: readonly number[]): void {
    const saved = isSaved ? this.#save(pending) : Promise.resolve();
    if (isSaved) this.#saving.push(saved);
    this.#kept.add({ pending, streamIds: sourceIds, saved });
    this.frames++;
  }

  async #reprocess(step: ReprocessStep): Promise<void> {
    const { stream, streamIds, settings, save } = step;
    await this.#untilFreeToSend();
    const source = await this.#kept.sourceFor(step)?.capture;
    const input = source?.buffers.get(stream);
    if (!source?.result || !input) {
      const cause = source
        ? `frame ${source.frameNumber} failed: ${source.errors[0].reason}`
        : `frame ${step.frame} has no buffer of stream ${stream}`;
      throw this.#failureOf(step, `there is nothing to reprocess, as ${cause}`);
    }
    const acquireFences = this.#takeLateFences(streamIds);
    const pending = await this.#session.submit(source.result.with(settings), streamIds, {
      input,
      acquireFences,
    });
    this.#kept.finish(step, pending);
    this.#dealWith(pending, save !== "none", []);
  }

  async #capture(step: CaptureStep): Promise<void> {
    const { template, physicalSettings, streamIds, count, until, save, batchSize } = step;
    const settings = this.#templates.get(template)!.with(step.settings);
    const untriggered = settings.with(NO_TRIGGERS);
    let hasMatched = false;
    let newest: Metadata | undefined;
    let answered: Promise<unknown> = Promise.resolve();
    for (let sent = 0, isLast = false; !isLast; sent += batchSize) {
      await this.#untilFreeToSend();
      const batch = await this.#session.submitBatch(
        Array.from({ length: Math.min(batchSize, count - sent) }, (_, index) => ({
          settings: sent + index === 0 ? settings : untriggered,
          physicalSettings,
          streamIds,
          acquireFences: this.#takeLateFences(streamIds),
        })),
      );
      isLast = hasMatched || sent + batchSize >= count;
      for (const pending of batch) {
        const matching = pending.result.then((result) => {
          newest = result ?? newest;
          hasMatched ||= Boolean(until && result?.includes(until));
        });
        answered = answered.then(() => matching);
        this.#dealWith(
          pending,
          save === "all" || (save === "last" && isLast && pending === batch.at(-1)),
          streamIds,
        );
      }
    }
    if (until === undefined || hasMatched) return;
    await answered;
    if (hasMatched) return;
    const last = newest ? `; the last had ${JSON.stringify(newest.pick(until.keys()))}` : "";
    throw this.#failureOf(step, `no result in ${count} frames had ${JSON.stringify(until)}${last}`);
  }

  #failureOf({ index, kind }: CaptureStep | ReprocessStep, cause: string): HalError {
    const place = this.#places.placeOf(["steps", index, kind]);
    return new HalError("INTERNAL_ERROR", `${place}: ${cause}`);
  }

  #shotOf(result: Metadata, physicalId?: string): Shot {
    const [provider, { id }] = [this.#provider, this.#session.device];
    const camera = {
      name: provider.getCameraName(id),
      characteristics: provider.getCameraCharacteristics(physicalId || id),
    };
    return shotOf(camera, result, provider.dateOf(id, result.require("android.sensor.timestamp")));
  }

  async #save(pending: PendingCapture): Promise<void> {
    const streams = this.#streams;
    const capture = await pending.capture;
    const shotFor = (streamId: number) => {
      const { physicalCameraId } = streams.find(({ id }) => id === streamId)!;
      const result = physicalCameraId
        ? capture.physicalResults.get(physicalCameraId)
        : capture.result;
      return result ? this.#shotOf(result, physicalCameraId) : undefined;
    };
    // Virtual time stands still for the disk, so that its speed cannot change the trace.
    await this.#provider.clock.takes(0, this.#output.save(capture, shotFor));
  }
}
