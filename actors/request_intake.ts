// The device's front desk: it checks requests, and changes nothing unless all of a call is sound.

import { type BufferCache, type CaptureRequest, inputOf } from "../hal/captures.ts";
import { illegalArgument, inContext, quote } from "../hal/errors.ts";
import type { Fault, Quirks } from "../hal/faults.ts";
import { decodeMetadata } from "../hal/metadata/block.ts";
import { Metadata } from "../hal/metadata/metadata.ts";
import { MetadataQueue } from "../hal/metadata_queue.ts";
import { encodingOf, JFIF } from "../imaging/colour/yuv_encoding.ts";
import { modeFor } from "../sensors/readout_modes.ts";
import type { ReadoutMode } from "../sensors/sensor.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { BufferLedger } from "./buffer_ledger.ts";
import type { ControlReader, Controls } from "./controls.ts";
import { buffersOf, type Frame, type HeldBuffer } from "./frames.ts";
import type { Rig } from "./rig.ts";
import type { ConfiguredStream } from "./stream_rules.ts";

/** What holds outside the camera when a request is made. */
export interface Surroundings {
  readonly scene: Scene;
  readonly quirks: Quirks;
}

interface Checked {
  readonly frameNumber: number;
  readonly settings: Metadata;
  readonly controls: Controls;
  readonly outputs: readonly HeldBuffer[];
  readonly input?: HeldBuffer;
}

/** These strike the sensor, so a reprocess request leaves them for the next capture. */
const SENSOR_FAULTS: readonly Fault["kind"][] = ["stall", "device", "disconnect"];

export function readoutModeOf({ module }: Rig, streams: readonly ConfiguredStream[]): ReadoutMode {
  const pictures = streams.map(({ offer }) => offer).filter(({ isDepth }) => !isDepth);
  return modeFor(module.modes, pictures, streams[0].highSpeed.length > 0);
}

const MAX_FRAME_NUMBER = 2 ** 32 - 1;

export class RequestIntake {
  readonly #rig: Rig;
  readonly #reader: ControlReader;
  readonly #ledger: BufferLedger;
  #settingsQueue: MetadataQueue | undefined;
  #faults: Fault[] = [];
  #lastSettings: Metadata | undefined;
  #lastFrameNumber = -1;

  constructor(rig: Rig, reader: ControlReader, ledger: BufferLedger) {
    this.#rig = rig;
    this.#reader = reader;
    this.#ledger = ledger;
  }

  get settingsQueue(): MetadataQueue {
    return this.#settingsQueue ??= new MetadataQueue();
  }

  /** After a new configuration a request must bring its own settings, and faults go with their streams. */
  startOver(streams: readonly ConfiguredStream[]): void {
    this.#lastSettings = undefined;
    this.#reader.setHighSpeed(streams[0].highSpeed.map(({ fps }) => fps));
    this.#faults = this.#faults.filter(({ stream }) =>
      stream === undefined || streams.some(({ id }) => id === stream)
    );
  }

  addFault(fault: Fault): void {
    this.#faults.push({ ...fault });
  }

  accept(
    requests: readonly CaptureRequest[],
    evicted: readonly BufferCache[],
    { scene, quirks }: Surroundings,
  ): Frame[] {
    const batch = this.#checkAll(requests, evicted);
    this.#lastFrameNumber = batch.at(-1)!.frameNumber;
    this.#lastSettings = batch.at(-1)!.settings;
    for (const entry of evicted) this.#ledger.evict(entry);
    let leader = 0;
    return batch.map((checked, index) => {
      const { frameNumber, settings, controls, outputs, input } = checked;
      const streams = outputs.map(({ stream }) => stream);
      const [, fps] = controls.settings.get("android.control.aeTargetFpsRange") ?? [];
      const batchSize = streams[0].highSpeed.find((offer) => offer.fps[1] === fps)?.maxBatch;
      if (index - leader >= (batchSize ?? 1) || !settings.equals(batch[leader].settings)) {
        leader = index;
      }
      for (const buffer of buffersOf(checked)) this.#ledger.take(buffer);
      for (const { buffer, stream } of outputs) buffer.dataSpace = stream.dataSpace;
      return {
        frameNumber,
        controls,
        outputs: outputs.map((buffer) => ({
          ...buffer,
          releaseFenceMs: quirks.releaseFenceMs ?? 0,
        })),
        input,
        followsInBatch: index > leader,
        scene,
        faults: this.#takeFaults(checked),
        mode: readoutModeOf(this.#rig, streams),
        minDurationNs: batchSize
          ? 0
          : Math.max(...streams.map(({ offer }) => offer.minFrameDurationNs)),
        submittedNs: this.#rig.clock.now(),
      };
    });
  }

  #takeFaults({ outputs, input }: Checked): Fault[] {
    const streamIds = outputs.map(({ stream }) => stream.id);
    const taken = this.#faults.filter(({ kind, stream = streamIds[0] }) =>
      streamIds.includes(stream) && !(input && SENSOR_FAULTS.includes(kind))
    );
    this.#faults = this.#faults.filter((fault) => !taken.includes(fault));
    return taken.map((fault) => ({ ...fault, stream: fault.stream ?? streamIds[0] }));
  }

  #checkAll(requests: readonly CaptureRequest[], evicted: readonly BufferCache[]): Checked[] {
    if (requests.length === 0) throw illegalArgument("Cannot process a batch of no requests");
    const about = (request: CaptureRequest) =>
      `Cannot process request ${quote(request?.frameNumber)}`;
    // First, so that a refused batch still takes its bytes and the next finds its own.
    const given = requests.map((request) =>
      inContext(about(request), () => this.#settingsOf(request ?? {}))
    );
    const batch: Checked[] = [];
    for (const [index, request] of requests.entries()) {
      const settings = given[index]?.size
        ? given[index]
        : batch.at(-1)?.settings ?? this.#lastSettings;
      batch.push(
        inContext(about(request), () => this.#check(request ?? {}, settings, batch, evicted)),
      );
    }
    return batch;
  }

  #check(
    request: CaptureRequest,
    settings: Metadata | undefined,
    earlier: readonly Checked[],
    evicted: readonly BufferCache[],
  ): Checked {
    const { frameNumber, outputBuffers } = request;
    const last = earlier.at(-1)?.frameNumber ?? this.#lastFrameNumber;
    if (!Number.isInteger(frameNumber) || frameNumber < 0 || frameNumber > MAX_FRAME_NUMBER) {
      throw illegalArgument(`a frame number is a whole number from 0 to ${MAX_FRAME_NUMBER}`);
    }
    if (frameNumber <= last) {
      throw illegalArgument(`frame numbers must rise, and the last was ${last}`);
    }
    const inputBuffer = inputOf(request);
    if (inputBuffer && this.#ledger.streams.every(({ streamType }) => streamType === "OUTPUT")) {
      throw illegalArgument("it has an input buffer, but no input stream is configured");
    }
    if (!Array.isArray(outputBuffers) || outputBuffers.length === 0) {
      throw illegalArgument("it has no output buffers");
    }
    this.#ledger.checkEvictions(evicted);
    const outputs = outputBuffers.map((output) => this.#ledger.check(output, evicted));
    const input = inputBuffer && this.#ledger.check(inputBuffer, evicted);
    checkOutputs(outputs);
    checkDistinct([...earlier, { outputs, input }].flatMap(buffersOf));
    if (input) this.#checkInput(input, outputs);
    if (settings === undefined) {
      throw illegalArgument("the first request after configureStreams must have settings");
    }
    const controls = input ? this.#reader.readReprocess(settings) : this.#reader.read(settings);
    return { frameNumber, settings, controls, outputs, input };
  }

  #checkInput({ stream, buffer }: HeldBuffer, outputs: readonly HeldBuffer[]): void {
    if (stream.streamType === "OUTPUT") {
      throw illegalArgument(`stream ${stream.id} is not an input stream`);
    }
    if (encodingOf(buffer.dataSpace) !== JFIF) {
      throw illegalArgument(
        `its input is in data space ${buffer.dataSpace}; only V0_JFIF is reprocessed`,
      );
    }
    const formats = this.#rig.traits.reprocessing.get(stream.format) ?? [];
    for (const { stream: { id, format, offer } } of outputs) {
      if (formats.includes(format) && !offer.isDepth) continue;
      throw illegalArgument(
        `${stream.format} is reprocessed into ${formats.join(" or ")}, and stream ${id} is ${
          offer.isDepth ? "depth" : format
        }`,
      );
    }
  }

  #settingsOf({ settings, fmqSettingsSize }: CaptureRequest): Metadata | null | undefined {
    if (fmqSettingsSize) return decodeMetadata(this.settingsQueue.read(fmqSettingsSize));
    if (settings == null || settings instanceof Metadata) return settings;
    throw illegalArgument("settings must be a Metadata; wrap an object with new Metadata(...)");
  }
}

function checkOutputs(outputs: readonly HeldBuffer[]): void {
  for (const [index, { stream }] of outputs.entries()) {
    if (stream.streamType === "INPUT") {
      throw illegalArgument(`stream ${stream.id} is an input stream, and has no output`);
    }
    if (outputs.slice(0, index).some((other) => other.stream === stream)) {
      throw illegalArgument(`it has two buffers for stream ${stream.id}`);
    }
  }
}

function checkDistinct(buffers: readonly HeldBuffer[]): void {
  for (const [index, { stream, bufferId, buffer }] of buffers.entries()) {
    const twin = buffers.slice(0, index).find((other) =>
      other.buffer === buffer || (other.stream === stream && other.bufferId === bufferId)
    );
    if (twin?.stream === stream) {
      throw illegalArgument(`buffer ${bufferId} of stream ${stream.id} is used twice`);
    }
    if (twin) {
      throw illegalArgument(`streams ${twin.stream.id} and ${stream.id} have the same buffer`);
    }
  }
}
