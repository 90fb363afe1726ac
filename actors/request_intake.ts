// The device's front desk: it checks each request against the streams and buffers that it knows, and
// changes nothing unless the whole request is sound.

import type { CaptureRequest, RequestBuffer, StreamBuffer } from "../hal/captures.ts";
import { illegalArgument, inContext, quote } from "../hal/errors.ts";
import { Fence } from "../hal/fence.ts";
import { sameSize, sizeText } from "../hal/geometry.ts";
import { GraphicBuffer } from "../hal/graphic_buffer.ts";
import { Metadata } from "../hal/metadata/metadata.ts";
import { modeFor } from "../sensors/readout_modes.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { ControlReader, Controls } from "./controls.ts";
import type { Frame, Output } from "./frames.ts";
import type { Rig } from "./rig.ts";
import { bufferFormatOf, type ConfiguredStream } from "./stream_rules.ts";

const MAX_FRAME_NUMBER = 2 ** 32 - 1;

interface StreamRecord {
  readonly stream: ConfiguredStream;
  /** The buffers that the client has introduced, by id. */
  readonly known: Map<number, GraphicBuffer>;
  /** For each that the device holds now, by id, the function that lets it go. */
  readonly held: Map<number, () => void>;
}

export class RequestIntake {
  readonly #rig: Rig;
  readonly #reader: ControlReader;
  #records = new Map<number, StreamRecord>();
  #lastControls: Controls | undefined;
  #lastFrameNumber = -1;

  constructor(rig: Rig, reader: ControlReader) {
    this.#rig = rig;
    this.#reader = reader;
  }

  get streams(): ConfiguredStream[] {
    return [...this.#records.values()].map(({ stream }) => stream);
  }

  /** Streams that stay keep their buffer ids. */
  setStreams(streams: readonly ConfiguredStream[]): void {
    this.#records = new Map(streams.map((stream) => {
      const known = this.#records.get(stream.id)?.known ?? new Map();
      return [stream.id, { stream, known, held: new Map() }];
    }));
    this.#lastControls = undefined;
  }

  accept(request: CaptureRequest, scene: Scene): Frame {
    const { frameNumber, controls, outputs } = inContext(
      `Cannot process request ${quote(request?.frameNumber)}`,
      () => this.#check(request),
    );
    this.#lastFrameNumber = frameNumber;
    this.#lastControls = controls;
    for (const { stream, bufferId, buffer } of outputs) {
      const { known, held } = this.#records.get(stream.id)!;
      known.set(bufferId, buffer);
      held.set(bufferId, buffer.hold());
    }
    const streams = outputs.map(({ stream }) => this.#records.get(stream.id)!.stream);
    return {
      frameNumber,
      controls,
      outputs,
      scene,
      mode: modeFor(this.#rig.module.modes, streams),
      minDurationNs: Math.max(...streams.map((stream) => stream.minFrameDurationNs)),
      submittedNs: this.#rig.clock.now(),
    };
  }

  /** Notes that a buffer is the client's again. */
  giveBack({ streamId, bufferId }: StreamBuffer): void {
    const { held } = this.#records.get(streamId)!;
    held.get(bufferId)!();
    held.delete(bufferId);
  }

  #check(request: CaptureRequest): Pick<Frame, "frameNumber" | "controls" | "outputs"> {
    const { frameNumber, settings, outputBuffers, inputBuffer } = request ?? {};
    if (!Number.isInteger(frameNumber) || frameNumber < 0 || frameNumber > MAX_FRAME_NUMBER) {
      throw illegalArgument(`a frame number is a whole number from 0 to ${MAX_FRAME_NUMBER}`);
    }
    if (frameNumber <= this.#lastFrameNumber) {
      throw illegalArgument(`frame numbers must rise, and the last was ${this.#lastFrameNumber}`);
    }
    if (inputBuffer) {
      throw illegalArgument("it has an input buffer, but no input stream is configured");
    }
    if (!Array.isArray(outputBuffers) || outputBuffers.length === 0) {
      throw illegalArgument("it has no output buffers");
    }
    const outputs = outputBuffers.map((output) => this.#checkBuffer(output));
    for (const [index, { stream, buffer }] of outputs.entries()) {
      const twin = outputs.slice(0, index).find((o) => o.stream === stream || o.buffer === buffer);
      if (twin?.stream === stream) {
        throw illegalArgument(`it has two buffers for stream ${stream.id}`);
      }
      if (twin) {
        throw illegalArgument(`streams ${twin.stream.id} and ${stream.id} have the same buffer`);
      }
    }
    return { frameNumber, outputs, controls: this.#controlsFor(settings) };
  }

  #controlsFor(settings: CaptureRequest["settings"]): Controls {
    if (settings != null && !(settings instanceof Metadata)) {
      throw illegalArgument("settings must be a Metadata; wrap an object with new Metadata(...)");
    }
    if (settings && settings.size > 0) return this.#reader.read(settings);
    if (this.#lastControls) return this.#lastControls;
    throw illegalArgument("the first request after configureStreams must have settings");
  }

  #checkBuffer(output: RequestBuffer): Output {
    const { streamId, bufferId, acquireFence = null } = output ?? {};
    const record = this.#records.get(streamId);
    if (record === undefined) {
      const ids = [...this.#records.keys()].join(", ");
      throw illegalArgument(`stream ${quote(streamId)} is not configured; the streams are ${ids}`);
    }
    const { stream, known, held } = record;
    const refuse = (why: string) =>
      illegalArgument(`buffer ${quote(bufferId)} of stream ${streamId} ${why}`);
    const buffer = output.buffer ?? known.get(bufferId);
    if (!Number.isSafeInteger(bufferId) || bufferId < 1) throw refuse("needs an id from 1 up");
    if (buffer === undefined) throw refuse("is new to the camera, so it must come with its buffer");
    if (!(buffer instanceof GraphicBuffer)) throw refuse("is not from allocateBuffer");
    if (buffer.isDisposed) throw refuse("has been disposed of");
    if (buffer.format !== bufferFormatOf(stream) || !sameSize(buffer, stream)) {
      throw refuse(
        `is ${sizeText(buffer)} ${buffer.format}, not ${sizeText(stream)} ${stream.format}`,
      );
    }
    if (held.has(bufferId) || buffer.isHeld) throw refuse("is still with the camera");
    if (acquireFence !== null && !(acquireFence instanceof Fence)) {
      throw refuse("has an acquire fence that is not a Fence");
    }
    return { stream, bufferId, buffer, acquireFence };
  }
}
