// The last frames of a camera, gathered from its trace. The trace may be another HAL's, so no field
// is trusted to have its type.

import type { TraceEvent } from "../mod.ts";
import type { FrameDetail, FrameSummary, Incident, Json, Readings } from "./protocol.ts";

export interface RecordedFrame {
  readonly summary: FrameSummary;
  readonly detail: FrameDetail;
  picture?: Uint8Array;
  /** When it last changed. 0 until it is published. */
  revision: number;
}

/** Bounds what a trace can pile on one frame. */
const MAX_NOTES = 200;

const isObject = (value: unknown): value is Json => typeof value === "object" && value !== null;
const textOf = (value: unknown) => typeof value === "string" ? value : JSON.stringify(value) ?? "";

function numberOf(value: unknown, factor = 1): number | undefined {
  const number = typeof value === "number" || typeof value === "string" ? Number(value) : NaN;
  return Number.isFinite(number) ? number * factor : undefined;
}

/** `rates` has x, y and z for each sample, in radians a second. */
function meanDegrees(rates: unknown, axis: number): number | undefined {
  const own = [rates].flat().filter((_, at) => at % 3 === axis);
  const sum = own.reduce<number>((sum, rate) => sum + (numberOf(rate) ?? NaN), 0);
  return numberOf(sum / own.length, 180 / Math.PI);
}

function readingsOf(result: Json): Readings {
  const gains = [result["android.colorCorrection.gains"]].flat();
  const [gyroX, gyroY, gyroZ] = [0, 1, 2].map((axis) =>
    meanDegrees(result["camhal.gyro.rates"], axis)
  );
  return {
    exposureMs: numberOf(result["android.sensor.exposureTime"], 1e-6),
    iso: numberOf(result["android.sensor.sensitivity"]),
    dioptres: numberOf(result["android.lens.focusDistance"]),
    redGain: numberOf(gains[0]),
    blueGain: numberOf(gains[3]),
    gyroX,
    gyroY,
    gyroZ,
  };
}

export class Recording {
  readonly id: string = crypto.randomUUID();
  readonly frames: RecordedFrame[] = [];
  readonly #capacity: number;
  readonly #callbackSender: string;
  readonly #byNumber = new Map<unknown, RecordedFrame>();
  readonly #waiting = new Set<RecordedFrame>();
  #forNextFrame: Incident[] = [];
  #settings: Json = {};
  #lastShutterMs: number | undefined;
  #revision = 1;
  #change = Promise.withResolvers<void>();

  /** `callbackSender` is who the callbacks are shown to come from. */
  constructor(capacity: number, callbackSender: string) {
    this.#capacity = capacity;
    this.#callbackSender = callbackSender;
  }

  get revision(): number {
    return this.#revision;
  }

  get firstIndex(): number {
    return this.frames[0]?.summary.index ?? 0;
  }

  /** Resolves at the next change. */
  get changed(): Promise<void> {
    return this.#change.promise;
  }

  at(index: number): RecordedFrame | undefined {
    return this.frames[index - this.firstIndex];
  }

  /** The frame with this number since the camera was last opened. */
  numbered(frameNumber: unknown): RecordedFrame | undefined {
    return this.#byNumber.get(frameNumber);
  }

  summariesAfter(revision: number): FrameSummary[] {
    return this.frames.filter((frame) => frame.revision > revision).map(({ summary }) => summary);
  }

  /** Wakes the pages that are waiting, and shows them `frame` if there is one. */
  publish(frame?: RecordedFrame): void {
    this.#revision++;
    if (frame) frame.revision = this.#revision;
    this.#change.resolve();
    this.#change = Promise.withResolvers();
  }

  /** An incident that names no frame goes to the newest. */
  note(incident: Incident, frame: RecordedFrame | undefined = this.frames.at(-1)): void {
    const incidents = frame?.summary.incidents ?? this.#forNextFrame;
    if (incidents.length < MAX_NOTES) incidents.push(incident);
    if (frame?.revision) this.publish(frame);
  }

  record(event: TraceEvent): void {
    const frame = this.numbered(event.frameNumber);
    switch (event.event) {
      case "open":
        this.#byNumber.clear();
        this.#waiting.clear();
        this.#lastShutterMs = undefined;
        return;
      case "request":
        return this.#request(event);
      case "shutter":
        return frame && this.#shutter(frame, event);
      case "result":
        return frame && this.#result(frame, event);
      case "error":
        // A device error carries frame number 0, and is not about that frame.
        return this.#error(event.errorCode === "ERROR_DEVICE" ? undefined : frame, event);
      case "refused":
        this.#error(frame, { ...event, errorCode: `refused ${textOf(event.call)}` });
        return frame && this.publish(frame);
      case "fault":
        this.#forNextFrame.push({ kind: "fault", name: `${textOf(event.kind)} fault`, detail: "" });
        return;
      case "flush":
        return this.note({ kind: "flush", name: "flush", detail: "" });
    }
  }

  #request({ frameNumber, settings, outputBuffers }: TraceEvent): void {
    if (typeof frameNumber !== "number") return;
    if (isObject(settings)) this.#settings = settings;
    const request = { from: "client", to: "device", type: "request", body: { outputBuffers } };
    const frame: RecordedFrame = {
      summary: {
        index: this.firstIndex + this.frames.length,
        frameNumber,
        waiting: this.#waiting.size + 1,
        hasShutter: false,
        partialResults: 0,
        hasPicture: false,
        readings: {},
        charts: {},
        incidents: this.#forNextFrame.splice(0),
      },
      detail: { frameNumber, settings: this.#settings, result: {}, messages: [request] },
      revision: 0,
    };
    this.frames.push(frame);
    this.#byNumber.set(frameNumber, frame);
    this.#waiting.add(frame);
    if (this.frames.length <= this.#capacity) return;
    const oldest = this.frames.shift()!;
    const number = oldest.summary.frameNumber;
    this.#waiting.delete(oldest);
    if (this.numbered(number) === oldest) this.#byNumber.delete(number);
  }

  #shutter(frame: RecordedFrame, { timestamp }: TraceEvent): void {
    const [ms, before] = [numberOf(timestamp, 1e-6), this.#lastShutterMs];
    frame.summary.hasShutter = true;
    // A reprocessed frame has the timestamp of an old one.
    if (ms !== undefined && ms > (before ?? -Infinity)) {
      frame.summary.intervalMs = before === undefined ? undefined : ms - before;
      this.#lastShutterMs = ms;
    }
    this.#callback(frame, "shutter", { timestamp });
  }

  #result(frame: RecordedFrame, { result, partialResult, outputBuffers }: TraceEvent): void {
    if (!isObject(result)) return this.#callback(frame, "buffers", { outputBuffers });
    frame.detail.result = { ...frame.detail.result, ...result };
    frame.summary.partialResults++;
    frame.summary.readings = readingsOf(frame.detail.result);
    const keys = Object.keys(result).length;
    this.#callback(frame, "result", { partialResult, keys, outputBuffers });
  }

  #error(frame: RecordedFrame | undefined, { errorCode, errorStreamId, reason }: TraceEvent): void {
    this.note({ kind: "error", name: textOf(errorCode), detail: textOf(reason) }, frame);
    if (frame) this.#callback(frame, textOf(errorCode), { errorStreamId, reason });
  }

  #callback(frame: RecordedFrame, type: string, body: Json): void {
    const { messages } = frame.detail;
    this.#waiting.delete(frame);
    if (messages.length >= MAX_NOTES) return;
    messages.push({ from: this.#callbackSender, to: "client", type, body });
  }
}
