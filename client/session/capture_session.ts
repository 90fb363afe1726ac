// The framework's side of the contract: it numbers frames, supplies buffers, and turns the callbacks
// into one promise for each request.

import type { CameraProvider } from "../../actors/provider/camera_provider.ts";
import type { Fence } from "../../hal/buffers/fence.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { CameraDeviceCallback, ErrorMsg } from "../../hal/captures.ts";
import { illegalArgument, refuseUnless } from "../../hal/errors.ts";
import {
  expectInstance,
  expectList,
  expectObject,
  logNotice,
  type NoticeHandler,
  readOptions,
  requireFactory,
} from "../../hal/input/arguments.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { OperationMode, Stream } from "../../hal/streams.ts";
import { type Device, expectOpener, openTraced, type TraceSink } from "../trace/trace.ts";
import type { Capture, PendingCapture } from "./capture.ts";
import { FramesInFlight } from "./frames_in_flight.ts";

/** What else a request may have. */
export interface SubmitOptions {
  /** By stream id: the camera waits for each before it touches that stream's buffer. */
  readonly acquireFences?: Readonly<Record<number, Fence>>;
  /** Makes it a reprocess request. The settings are then the result of the frame in this buffer. */
  readonly input?: GraphicBuffer;
  /** By physical camera id: its own values, for a request that has one of its streams. */
  readonly physicalSettings?: Readonly<Record<string, Metadata>>;
}

/** The captures that `switchToOffline` has taken out of a session. Their promises resolve as usual. */
export interface OfflineCaptures {
  readonly frameNumbers: readonly number[];
  /** Resolves once they are all complete. */
  readonly finished: Promise<void>;
  /** Fails those that are not done. */
  abort(): Promise<void>;
}

/** One request of a batch. */
export interface BatchedRequest extends SubmitOptions {
  readonly settings: Metadata;
  /** Default: every output stream. */
  readonly streamIds?: readonly number[];
}

/** One request for every frame, or a function that gives each frame's by its count from 0, and nothing to end. */
export type RepeatingRequest =
  | BatchedRequest
  | ((count: number) => BatchedRequest | undefined | Promise<BatchedRequest | undefined>);

const SUBMIT_OPTIONS = ["acquireFences", "input", "physicalSettings"] as const;

/** The device checks the rest. */
function checkRequest(request: BatchedRequest): void {
  const { settings, streamIds } = expectObject("a request", request, "{ settings }");
  refuseUnless(
    settings == null || settings instanceof Metadata,
    "Cannot submit a request: settings are a Metadata; start from device.constructDefaultRequestSettings",
  );
  if (streamIds !== undefined) expectList("streamIds", streamIds, "[0, 1]");
}

/**
 * A camera with its buffers and frame numbers looked after.
 *
 * ```ts
 * import { CameraProvider } from "../../mod.ts";
 *
 * await using provider = await CameraProvider.create();
 * await using session = await CaptureSession.open(provider, "1");
 * await session.configure([{ id: 0, format: "YCBCR_420_888", width: 640, height: 480 }]);
 * using frame = await session.capture(session.device.constructDefaultRequestSettings("PREVIEW"));
 * console.assert(frame.buffers.get(0)?.width === 640);
 * ```
 */
export class CaptureSession implements AsyncDisposable {
  readonly device: Device;
  readonly #onNotice: NoticeHandler;
  #frames: FramesInFlight;
  #streams: readonly Stream[] = [];
  #nextFrameNumber = 0;
  #last: BatchedRequest | undefined;
  #lastCall: Promise<unknown> = Promise.resolve();

  private constructor(device: Device, onNotice: NoticeHandler) {
    requireFactory(onNotice, "CaptureSession.open(provider, id)");
    this.#onNotice = onNotice;
    this.device = device;
    this.#frames = new FramesInFlight(device);
  }

  /** Opens a camera. With `trace`, every call and callback is also written there. */
  static async open(
    provider: CameraProvider,
    id: string,
    options?: { trace?: TraceSink },
  ): Promise<CaptureSession> {
    expectOpener(provider);
    const onNotice = provider.onNotice ?? logNotice;
    const { trace } = readOptions("CaptureSession.open", options, ["trace"], onNotice);
    const callback: CameraDeviceCallback = {
      notify: (message) => session.#frames.notify(message),
      processCaptureResult: (result) => session.#frames.processCaptureResult(result),
    };
    const device =
      await (trace ? openTraced(provider, id, callback, trace) : provider.open(id, callback));
    const session: CaptureSession = new CaptureSession(device, onNotice);
    return session;
  }

  /** The message that ended the device, once it has failed. */
  get deviceError(): ErrorMsg | undefined {
    return this.#frames.deviceError;
  }

  /** Waits for the requests in flight, then replaces the streams. */
  configure(streams: readonly Stream[], operationMode?: OperationMode): Promise<void> {
    return this.#inTurn(async () => {
      expectList(
        "the streams argument",
        streams,
        '[{ id: 0, format: "BLOB", width: 640, height: 480 }]',
      );
      await this.idle();
      const answer = await this.device.configureStreams({ streams, operationMode });
      this.#frames.setStreams(streams, answer.streams);
      this.#streams = streams.map((stream) => ({ ...stream }));
      this.#last = undefined;
    });
  }

  /** Sends one request to the streams, by default all. Resolves when the next can be sent. */
  async submit(
    settings: Metadata,
    streamIds?: readonly number[],
    options: SubmitOptions = {},
  ): Promise<PendingCapture> {
    const { acquireFences, input, physicalSettings } = readOptions(
      "submit",
      options,
      SUBMIT_OPTIONS,
      this.#onNotice,
    );
    const [pending] = await this.submitBatch([{
      settings,
      streamIds,
      acquireFences,
      input,
      physicalSettings,
    }]);
    return pending;
  }

  /** Sends requests in one call, as constrained high speed wants. All are taken, or none. */
  submitBatch(requests: readonly BatchedRequest[]): Promise<PendingCapture[]> {
    return this.#inTurn(() => this.#submit(requests));
  }

  /**
   * Keeps the camera busy with a request, and gives its captures in order, to be disposed of. It sends
   * only as fast as they are taken, and other requests may go between. Leaving the loop stops it, and
   * drops the frames in flight.
   *
   * ```ts
   * import { CameraProvider } from "../../mod.ts";
   *
   * await using provider = await CameraProvider.create();
   * await using session = await CaptureSession.open(provider, "1");
   * await session.configure([{ id: 0, format: "YCBCR_420_888", width: 320, height: 240 }]);
   * const settings = session.device.constructDefaultRequestSettings("PREVIEW");
   * for await (using frame of session.repeat({ settings })) {
   *   if (frame.result?.get("android.control.aeState") === "CONVERGED") break;
   * }
   * ```
   */
  async *repeat(request: RepeatingRequest): AsyncGenerator<Capture, void, undefined> {
    const depth = this.device.characteristics.get("android.request.pipelineMaxDepth") ?? 1;
    const inFlight: PendingCapture[] = [];
    try {
      for (let count = 0;; count++) {
        const next = typeof request === "function" ? await request(count) : request;
        if (next === undefined && typeof request === "function") break;
        inFlight.push(...await this.submitBatch([next!]));
        if (inFlight.length >= depth) yield await inFlight.shift()!.capture;
      }
      while (inFlight.length > 0) yield await inFlight.shift()!.capture;
    } finally {
      for (const { capture } of inFlight) (await capture)[Symbol.dispose]();
    }
  }

  /** Sends a captured buffer back with its frame's result as `settings`, and waits for the outputs. */
  async reprocess(
    input: GraphicBuffer,
    settings: Metadata,
    streamIds: readonly number[],
  ): Promise<Capture> {
    expectInstance("the input to reprocess", input, GraphicBuffer);
    return await (await this.submit(settings, streamIds, { input })).capture;
  }

  /** Sends one request and waits for all of it. */
  async capture(settings: Metadata, streamIds?: readonly number[]): Promise<Capture> {
    return await (await this.submit(settings, streamIds)).capture;
  }

  /**
   * Lets what is in flight on these streams finish by itself, and waits for the rest. The session then
   * has no streams, and can be configured or closed at once.
   */
  switchToOffline(streamIds: readonly number[]): Promise<OfflineCaptures> {
    return this.#inTurn(async () => {
      const offline = await this.device.switchToOffline(streamIds);
      const frames = this.#frames;
      [this.#frames, this.#streams] = [new FramesInFlight(this.device), []];
      offline.setCallback(frames);
      const finished = frames.idle().then(() => offline.close()).finally(() =>
        frames[Symbol.dispose]()
      );
      return {
        frameNumbers: offline.info.offlineRequests.map(({ frameNumber }) => frameNumber),
        finished,
        abort: () => offline.close().then(() => finished),
      };
    });
  }

  /** Resolves once no request is in flight. */
  async idle(): Promise<void> {
    await this.#frames.idle();
  }

  /** Flushes and closes the camera. Captures that were handed out stay valid until disposed of. */
  async close(): Promise<void> {
    await this.device.close().finally(() => this.#frames[Symbol.dispose]());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #submit(requests: readonly BatchedRequest[]): Promise<PendingCapture[]> {
    expectList("a batch", requests, "[{ settings }]").forEach(checkRequest);
    const outputIds = this.#streams.filter(({ streamType }) => streamType !== "INPUT").map((
      { id },
    ) => id);
    const loans = requests.map(({ streamIds = outputIds, acquireFences, input }) => ({
      streamIds,
      acquireFences,
      input: input === undefined
        ? undefined
        : { streamId: this.#inputStreamFor(input), buffer: input },
    }));
    await this.#frames.untilRoomFor(loans);

    using ifRefused = new DisposableStack();
    const begun = loans.map((lent, index) =>
      this.#frames.begin(this.#nextFrameNumber + index, lent, ifRefused)
    );
    await this.device.processCaptureRequest(
      begun.map(({ pending: { frameNumber }, ...buffers }, index) => {
        const { settings, physicalSettings } = requests[index];
        const before = requests[index - 1] ?? this.#last;
        // A repeat would repeat the physical cameras' settings too.
        const isRepeat = !before?.physicalSettings && settings &&
          before?.settings?.equals(settings);
        const physicalCameraSettings = physicalSettings &&
          Object.entries(physicalSettings).map(([physicalCameraId, settings]) => ({
            physicalCameraId,
            settings,
          }));
        return {
          frameNumber,
          settings: isRepeat ? null : settings,
          ...buffers,
          physicalCameraSettings,
        };
      }),
    );
    ifRefused.move();
    this.#nextFrameNumber += requests.length;
    const { settings, physicalSettings } = requests.at(-1)!;
    this.#last = { settings, physicalSettings };
    return begun.map(({ pending }) => pending);
  }

  #inputStreamFor(input: GraphicBuffer): number {
    const stream = this.#streams.find(({ streamType = "OUTPUT" }) => streamType !== "OUTPUT");
    if (stream && input instanceof GraphicBuffer) return stream.id;
    throw illegalArgument(
      `Cannot reprocess: ${stream ? "the input is not a buffer" : "no input stream is configured"}`,
    );
  }

  /** The device takes one call at a time, so overlapping calls go in the order they were made. */
  #inTurn<T>(call: () => Promise<T>): Promise<T> {
    const outcome = this.#lastCall.then(call);
    this.#lastCall = outcome.catch(() => {});
    return outcome;
  }
}
