// An open camera: the specification's calls, turned into messages for its actors.

import type { ApiVersion } from "../../hal/api_versions.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type {
  BufferCache,
  CaptureRequest,
  RequestTemplate,
  StreamBufferSet,
} from "../../hal/captures.ts";
import { hasCapability } from "../../hal/characteristics/camera_traits.ts";
import { HalError, inContext } from "../../hal/errors.ts";
import type { Fault } from "../../hal/faults.ts";
import { expectInstance } from "../../hal/input/arguments.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataQueue } from "../../hal/metadata/metadata_queue.ts";
import type { HalStreamConfiguration, Stream, StreamConfiguration } from "../../hal/streams.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import { loadSharp } from "../../imaging/files/codecs.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { RequestIntake, type Surroundings } from "../../requests/request_intake.ts";
import { ControlReader } from "../../requests/settings/controls.ts";
import { defaultSettings, Templates } from "../../requests/settings/templates.ts";
import { checkStream } from "../../requests/streams/configured_stream.ts";
import {
  bufferFormatOf,
  checkKeptStreams,
  halStreamOf,
  layoutOf,
} from "../../requests/streams/stream_buffers.ts";
import { asSeenBy, checkConfiguration } from "../../requests/streams/stream_rules.ts";
import type { OfflineSession } from "../offline/offline_session.ts";
import { dumpDevice } from "./device_dump.ts";
import type { RunningDevice } from "./running_device.ts";

/** An open camera, as Android's ICameraDeviceSession. Get one from `CameraProvider.open`. */
export class CameraDevice implements AsyncDisposable {
  readonly id: string;
  readonly apiVersion: ApiVersion;
  readonly characteristics: Metadata;
  readonly #camera: OpenCamera;
  readonly #running: RunningDevice;
  readonly #surroundings: () => Surroundings;
  readonly #templates: Templates;
  readonly #reader: ControlReader;
  readonly #intake: RequestIntake;

  /** @internal */
  constructor(running: RunningDevice, surroundings: () => Surroundings) {
    const { cameraId, module, traits, calibration, api } = this.#camera = running.camera;
    this.id = cameraId;
    this.apiVersion = api.version;
    this.characteristics = module.characteristics.with({
      "android.request.partialResultCount": traits.characteristics.get(
        "android.request.partialResultCount",
      ),
    });
    this.#running = running;
    this.#surroundings = surroundings;
    this.#templates = new Templates(running.camera);
    this.#reader = new ControlReader(traits, defaultSettings("PREVIEW", traits, calibration));
    this.#intake = new RequestIntake(running.camera, this.#reader, running.ledger);
  }

  /** Settings for a use case, with every request key in them. */
  constructDefaultRequestSettings(template: RequestTemplate): Metadata {
    this.#running.requireWorking("make default settings");
    return this.#templates.get(template);
  }

  /** Throws if the camera does not offer these settings. Nothing is sent. */
  checkSettings(settings: Metadata): void {
    this.#reader.check(expectInstance("the settings argument", settings, Metadata));
  }

  /** Replaces the set of streams. No request may be in flight. 3A carries on where it was. */
  async configureStreams(configuration: StreamConfiguration): Promise<HalStreamConfiguration> {
    const { traits, clock, api } = this.#camera;
    this.#running.requireInSequence("CONFIGURE", "configure streams");
    const streams = checkConfiguration(
      asSeenBy(api, configuration),
      traits,
      this.#running.ledger.streams,
    );
    const outputs = streams.filter(({ streamType }) => streamType !== "INPUT");
    this.#running.send({ type: "CONFIGURE" });
    try {
      const hasJpeg = streams.some(({ format }) => format === "BLOB");
      const preparing = this.#running.driver.prepare(outputs, this.#surroundings().scene);
      await clock.takes(0, Promise.all([preparing, hasJpeg && loadSharp()]));
    } catch (error) {
      this.#running.send({ type: "CONFIGURE_FAILED" });
      throw error;
    }
    this.#running.requireWorking("configure streams");
    this.#running.ledger.setStreams(streams);
    this.#intake.startOver(streams);
    this.#running.send({ type: "CONFIGURED", streamIds: outputs.map(({ id }) => id) });
    this.#running.requireWorking("configure streams");
    return { streams: streams.map((stream) => halStreamOf(stream, this.#camera)) };
  }

  /** Memory for one image of a stream, as gralloc gives on Android. Dispose of it when done. */
  allocateBuffer(stream: Stream): GraphicBuffer {
    const { traits, pool } = this.#camera;
    const checked = inContext("Cannot allocate a buffer", () => checkStream(stream, traits));
    const image = { ...checked, format: bufferFormatOf(checked) };
    return new GraphicBuffer(
      pool.heap,
      image,
      layoutOf(checked, traits, this.#surroundings().quirks),
    );
  }

  /** At API 3.0 and 3.1, introduces a stream's buffers before any request uses them. */
  registerStreamBuffers(set: StreamBufferSet): void {
    this.#requireMethod(this.#camera.api.registersBuffers, "registerStreamBuffers");
    this.#running.requireInSequence("REQUEST", "register buffers");
    inContext(
      "Cannot register buffers",
      () => this.#running.ledger.register(set, this.#camera.traits.pipelineDepth - 1),
    );
  }

  /**
   * Takes one request or a batch, and resolves when the next can be taken. Results come by the
   * callbacks. A batch is taken whole or not at all. `cachesToRemove` names buffer ids that the client will not use again.
   */
  async processCaptureRequest(
    requests: CaptureRequest | readonly CaptureRequest[],
    cachesToRemove: readonly BufferCache[] = [],
  ): Promise<void> {
    this.#running.requireInSequence("REQUEST", "process a request");
    const frames = this.#intake.accept(
      [requests].flat(),
      cachesToRemove,
      this.#surroundings(),
    );
    // During a flush it fails at once; the pause keeps a client's loop from starving the flush.
    const taken = this.#running.isFlushing
      ? new Promise<void>((resolve) => this.#camera.clock.schedule(NS_PER_MS, resolve))
      : this.#running.calls.untilAdmitted(frames[0].frameNumber);
    this.#running.delivery.expect(frames);
    // As one message, so that a fatal error cannot come between the frames of a batch.
    this.#running.send({ type: "REQUEST", frameNumber: frames[0].frameNumber, frames });
    await taken;
  }

  /** Where a client may write settings as a block, and give its length as `fmqSettingsSize`. */
  getCaptureRequestMetadataQueue(): MetadataQueue {
    return this.#intake.settingsQueue;
  }

  /** From this call on, result metadata comes here while there is room, with `fmqResultSize` set. */
  getCaptureResultMetadataQueue(): MetadataQueue {
    return this.#running.delivery.resultQueue;
  }

  /** Ends all requests as fast as it can, and resolves once every buffer is back. */
  async flush(): Promise<void> {
    this.#requireMethod(this.#camera.api.hasFlush, "flush");
    this.#running.requireInSequence("FLUSH", "flush");
    const flushed = this.#running.calls.untilFlushed();
    this.#running.send({ type: "FLUSH" });
    await flushed;
    if (this.#running.isWorking) return;
    await this.#running.supervisor.ended;
    if (this.#running.fatalError) this.#running.requireWorking("flush");
  }

  /**
   * Finishes every request as far as its metadata and its other streams go, and moves what is left of
   * `streamsToKeep` to a session of its own. The device then has no streams, and may be configured or closed.
   */
  async switchToOffline(streamsToKeep: readonly number[]): Promise<OfflineSession> {
    const action = "switch to offline";
    this.#requireMethod(this.#camera.api.hasLaterFeatures, "switchToOffline");
    if (!hasCapability(this.characteristics, "OFFLINE_PROCESSING")) {
      throw new HalError(
        "METHOD_NOT_SUPPORTED",
        `Cannot ${action}: camera ${this.id} has no OFFLINE_PROCESSING`,
      );
    }
    const running = this.#running;
    running.requireInSequence("SWITCH_TO_OFFLINE", action);
    const streamIds = inContext(
      `Cannot ${action}`,
      () => checkKeptStreams(streamsToKeep, running.ledger.streams, this.#camera),
    );
    const goingOffline = running.calls.untilOffline();
    running.send({ type: "SWITCH_TO_OFFLINE", streamIds });
    const session = await goingOffline;
    if (session === undefined) running.requireWorking(action);
    return session!;
  }

  /** Makes the next request fail in the given way. Several faults may hit the same request. */
  injectFault(fault: Fault): void {
    this.#running.requireWorking("inject a fault");
    inContext("Cannot inject a fault", () => this.#intake.addFault(fault));
  }

  /** The device's state as ASCII text. It may be called at any time. */
  dump(): string {
    return dumpDevice(this.#running);
  }

  /** Flushes, and lets go of the camera. No callback comes after it. It may be called again. */
  async close(): Promise<void> {
    await this.#running.supervisor.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #requireMethod(isThere: boolean, name: string): void {
    if (!isThere) {
      throw new HalError("METHOD_NOT_SUPPORTED", `API ${this.apiVersion} has no ${name}`);
    }
  }
}
