// The device's front desk: it checks each request, and changes nothing unless all of it is sound.

import type { BufferCache, CaptureRequest } from "../hal/captures.ts";
import { illegalArgument, inContext, quote } from "../hal/errors.ts";
import type { Fault, Quirks } from "../hal/faults.ts";
import { decodeMetadata } from "../hal/metadata/block.ts";
import { Metadata } from "../hal/metadata/metadata.ts";
import { MetadataQueue } from "../hal/metadata_queue.ts";
import { modeFor } from "../sensors/readout_modes.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { BufferLedger, CheckedBuffer } from "./buffer_ledger.ts";
import type { ControlReader, Controls } from "./controls.ts";
import type { Frame } from "./frames.ts";
import type { Rig } from "./rig.ts";

/** What holds outside the camera when a request is made. */
export interface Surroundings {
  readonly scene: Scene;
  readonly quirks: Quirks;
}

const MAX_FRAME_NUMBER = 2 ** 32 - 1;

export class RequestIntake {
  readonly #rig: Rig;
  readonly #reader: ControlReader;
  readonly #ledger: BufferLedger;
  #settingsQueue: MetadataQueue | undefined;
  #faults: Fault[] = [];
  #lastControls: Controls | undefined;
  #lastFrameNumber = -1;

  constructor(rig: Rig, reader: ControlReader, ledger: BufferLedger) {
    this.#rig = rig;
    this.#reader = reader;
    this.#ledger = ledger;
  }

  get settingsQueue(): MetadataQueue {
    return this.#settingsQueue ??= new MetadataQueue();
  }

  /** After a new configuration, a request must bring its own settings. */
  forgetSettings(): void {
    this.#lastControls = undefined;
  }

  addFault(fault: Fault): void {
    this.#faults.push({ ...fault });
  }

  accept(
    request: CaptureRequest,
    evicted: readonly BufferCache[],
    { scene, quirks }: Surroundings,
  ): Frame {
    const { controls, buffers } = inContext(
      `Cannot process request ${quote(request?.frameNumber)}`,
      () => this.#check(request ?? {}, evicted),
    );
    this.#lastFrameNumber = request.frameNumber;
    this.#lastControls = controls;
    for (const entry of evicted) this.#ledger.evict(entry);
    for (const buffer of buffers) this.#ledger.take(buffer);
    const streams = buffers.map(({ stream }) => stream);
    return {
      frameNumber: request.frameNumber,
      controls,
      outputs: buffers.map((buffer) => ({ ...buffer, releaseFenceMs: quirks.releaseFenceMs ?? 0 })),
      scene,
      faults: this.#takeFaults(streams.map(({ id }) => id)),
      mode: modeFor(this.#rig.module.modes, streams),
      minDurationNs: Math.max(...streams.map((stream) => stream.minFrameDurationNs)),
      submittedNs: this.#rig.clock.now(),
    };
  }

  #takeFaults(streamIds: readonly number[]): Fault[] {
    const taken = this.#faults.filter(({ stream }) =>
      stream === undefined || streamIds.includes(stream)
    );
    this.#faults = this.#faults.filter((fault) => !taken.includes(fault));
    return taken.map((fault) => ({ ...fault, stream: fault.stream ?? streamIds[0] }));
  }

  #check(
    request: CaptureRequest,
    evicted: readonly BufferCache[],
  ): { controls: Controls; buffers: CheckedBuffer[] } {
    const { frameNumber, outputBuffers, inputBuffer } = request;
    // First, so that a refused request still takes its bytes and the next finds its own.
    const settings = this.#settingsOf(request);
    if (!Number.isInteger(frameNumber) || frameNumber < 0 || frameNumber > MAX_FRAME_NUMBER) {
      throw illegalArgument(`a frame number is a whole number from 0 to ${MAX_FRAME_NUMBER}`);
    }
    if (frameNumber <= this.#lastFrameNumber) {
      throw illegalArgument(`frame numbers must rise, and the last was ${this.#lastFrameNumber}`);
    }
    if (inputBuffer && inputBuffer.streamId !== -1) {
      throw illegalArgument("it has an input buffer, but no input stream is configured");
    }
    if (!Array.isArray(outputBuffers) || outputBuffers.length === 0) {
      throw illegalArgument("it has no output buffers");
    }
    this.#ledger.checkEvictions(evicted);
    const buffers = outputBuffers.map((output) => this.#ledger.check(output, evicted));
    for (const [index, { stream, buffer }] of buffers.entries()) {
      const twin = buffers.slice(0, index).find((other) =>
        other.stream === stream || other.buffer === buffer
      );
      if (twin?.stream === stream) {
        throw illegalArgument(`it has two buffers for stream ${stream.id}`);
      }
      if (twin) {
        throw illegalArgument(`streams ${twin.stream.id} and ${stream.id} have the same buffer`);
      }
    }
    const controls = settings?.size ? this.#reader.read(settings) : this.#lastControls;
    if (controls) return { controls, buffers };
    throw illegalArgument("the first request after configureStreams must have settings");
  }

  #settingsOf({ settings, fmqSettingsSize }: CaptureRequest): Metadata | null | undefined {
    if (fmqSettingsSize) return decodeMetadata(this.settingsQueue.read(fmqSettingsSize));
    if (settings == null || settings instanceof Metadata) return settings;
    throw illegalArgument("settings must be a Metadata; wrap an object with new Metadata(...)");
  }
}
