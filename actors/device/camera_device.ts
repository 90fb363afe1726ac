// An open camera: the specification's calls, turned into messages for its actors.

import { type AnyActorRef, type AnyStateMachine, waitFor } from "../../deps/xstate.ts";
import type { ApiVersion } from "../../hal/api_versions.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import {
  type BufferCache,
  type CameraDeviceCallback,
  type CaptureRequest,
  REQUEST_TEMPLATES,
  type RequestTemplate,
  type StreamBufferSet,
} from "../../hal/captures.ts";
import { hasCapability } from "../../hal/characteristics/camera_traits.ts";
import { HalError, illegalArgument, inContext, quote, refuseUnless } from "../../hal/errors.ts";
import { checkFault, type Fault } from "../../hal/faults.ts";
import { expectName } from "../../hal/input/names.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataQueue } from "../../hal/metadata/metadata_queue.ts";
import type { HalStreamConfiguration, Stream, StreamConfiguration } from "../../hal/streams.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import { loadSharp } from "../../imaging/files/codecs.ts";
import { BufferLedger } from "../../requests/buffer_ledger.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { RequestIntake, type Surroundings } from "../../requests/request_intake.ts";
import { ControlReader } from "../../requests/settings/controls.ts";
import { defaultSettings } from "../../requests/settings/templates.ts";
import { checkStream } from "../../requests/streams/configured_stream.ts";
import {
  bufferFormatOf,
  canGoOffline,
  halStreamOf,
  layoutOf,
} from "../../requests/streams/stream_buffers.ts";
import { asSeenBy, checkConfiguration } from "../../requests/streams/stream_rules.ts";
import {
  type OfflineHost,
  type OfflineSession,
  openOfflineSession,
} from "../offline/offline_session.ts";
import { closeActor } from "../provider/provider_actor.ts";
import { openSensor, type SensorUnit } from "../sensor/sensor_unit.ts";
import { type DeviceContext, type DeviceEvent, deviceMachine } from "./device_actor.ts";
import { dumpDevice } from "./device_dump.ts";
import { DeviceOutlet } from "./device_outlet.ts";

/** What a device needs from its provider. */
export interface DeviceHost extends OfflineHost {
  readonly seed: number;
  surroundings(): Surroundings;
  /** Starts the device's actor in the provider's system. */
  spawn(logic: AnyStateMachine): AnyActorRef;
}

const WHY_OUT_OF_SEQUENCE = {
  unconfigured: "no streams are configured; call configureStreams first",
  configuring: "configureStreams has not finished",
  capturing: "requests are still in flight; wait for their results, or flush",
  flushing: "a flush has not finished",
  goingOffline: "switchToOffline has not finished",
};

/** An open camera, as Android's ICameraDeviceSession. Get one from `CameraProvider.open`. */
export class CameraDevice implements AsyncDisposable {
  readonly id: string;
  readonly apiVersion: ApiVersion;
  readonly characteristics: Metadata;
  readonly #camera: OpenCamera;
  readonly #host: DeviceHost;
  readonly #driver: SensorUnit["driver"];
  readonly #reader: ControlReader;
  readonly #ledger: BufferLedger;
  readonly #intake: RequestIntake;
  readonly #outlet: DeviceOutlet;
  readonly #actor: AnyActorRef;
  readonly #ended: Promise<unknown>;
  readonly #templates = new Map<RequestTemplate, Metadata>();

  /** @internal */
  constructor(camera: OpenCamera, host: DeviceHost, callback: CameraDeviceCallback) {
    const { module, traits, calibration, api } = this.#camera = camera;
    this.id = camera.cameraId;
    this.apiVersion = api.version;
    this.characteristics = module.characteristics.with({
      "android.request.partialResultCount": traits.characteristics.get(
        "android.request.partialResultCount",
      ),
    });
    this.#host = host;
    this.#reader = new ControlReader(traits, defaultSettings("PREVIEW", traits, calibration));
    this.#ledger = new BufferLedger(api);
    this.#intake = new RequestIntake(camera, this.#reader, this.#ledger);
    this.#outlet = new DeviceOutlet(callback, host.callClient, this.#ledger);
    const sensor = openSensor(camera, host.seed);
    this.#driver = sensor.driver;
    this.#actor = host.spawn(deviceMachine(camera, sensor, this.#outlet));
    this.#ended = waitFor(this.#actor, ({ status }) => status === "done");
  }

  /**
   * Closes again, and rejects, if the hardware cannot be had.
   * @internal
   */
  async claim(): Promise<void> {
    await this.#driver.ready?.catch((error) => this.close().then(() => Promise.reject(error)));
  }

  /** Settings for a use case, with every request key in them. */
  constructDefaultRequestSettings(template: RequestTemplate): Metadata {
    this.#requireWorking("make default settings");
    const names = REQUEST_TEMPLATES.filter((name) =>
      name !== "MANUAL" || this.#camera.api.hasManualTemplate
    );
    return this.#template(expectName("template", template, names));
  }

  /** Throws if the camera does not offer these settings. Nothing is sent. */
  checkSettings(settings: Metadata): void {
    this.#reader.check(settings);
  }

  /** Replaces the set of streams. No request may be in flight. 3A carries on where it was. */
  async configureStreams(configuration: StreamConfiguration): Promise<HalStreamConfiguration> {
    const { traits, clock, api } = this.#camera;
    this.#requireInSequence("CONFIGURE", "configure streams");
    const streams = checkConfiguration(asSeenBy(api, configuration), traits, this.#ledger.streams);
    const outputs = streams.filter(({ streamType }) => streamType !== "INPUT");
    this.#send({ type: "CONFIGURE" });
    try {
      const hasJpeg = streams.some(({ format }) => format === "BLOB");
      const preparing = this.#driver.prepare(outputs, this.#host.surroundings().scene);
      await clock.takes(0, Promise.all([preparing, hasJpeg && loadSharp()]));
    } catch (error) {
      this.#send({ type: "CONFIGURE_FAILED" });
      throw error;
    }
    this.#requireWorking("configure streams");
    this.#ledger.setStreams(streams);
    this.#intake.startOver(streams);
    this.#send({ type: "CONFIGURED", streamIds: outputs.map(({ id }) => id) });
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
      layoutOf(checked, traits, this.#host.surroundings().quirks),
    );
  }

  /** At API 3.0 and 3.1, introduces a stream's buffers before any request uses them. */
  registerStreamBuffers({ streamId, buffers }: StreamBufferSet): void {
    this.#requireMethod(this.#camera.api.registersBuffers, "registerStreamBuffers");
    this.#requireInSequence("REQUEST", "register buffers");
    inContext("Cannot register buffers", () => {
      const checked = Array.from(
        buffers ?? [],
        (entry) => this.#ledger.check({ ...entry, streamId }, [], true),
      );
      const distinct = Math.min(
        ...(["bufferId", "buffer"] as const).map((key) =>
          new Set(checked.map((entry) => entry[key])).size
        ),
      );
      const maxBuffers = checked[0]?.stream.maxBuffers ?? this.#camera.traits.pipelineDepth - 1;
      if (distinct < Math.max(checked.length, maxBuffers)) {
        throw illegalArgument(
          `stream ${streamId} needs at least ${maxBuffers}, each with an id of its own`,
        );
      }
      for (const entry of checked) this.#ledger.remember(entry);
    });
  }

  /**
   * Takes one request or a batch, and resolves when the next can be taken. Results come by the
   * callbacks. A batch is taken whole or not at all. `cachesToRemove` names buffer ids that the client will not use again.
   */
  async processCaptureRequest(
    requests: CaptureRequest | readonly CaptureRequest[],
    cachesToRemove: readonly BufferCache[] = [],
  ): Promise<void> {
    this.#requireInSequence("REQUEST", "process a request");
    const frames = this.#intake.accept(
      [requests].flat(),
      cachesToRemove,
      this.#host.surroundings(),
    );
    // During a flush it fails at once; the pause keeps a client's loop from starving the flush.
    const taken = this.#isIn("flushing")
      ? new Promise<void>((resolve) => this.#camera.clock.schedule(NS_PER_MS, resolve))
      : this.#outlet.untilAdmitted(frames[0].frameNumber);
    // As one message, so that a fatal error cannot come between the frames of a batch.
    this.#send({ type: "REQUEST", frameNumber: frames[0].frameNumber, frames });
    await taken;
  }

  /** Where a client may write settings as a block, and give its length as `fmqSettingsSize`. */
  getCaptureRequestMetadataQueue(): MetadataQueue {
    return this.#intake.settingsQueue;
  }

  /** From this call on, result metadata comes here while there is room, with `fmqResultSize` set. */
  getCaptureResultMetadataQueue(): MetadataQueue {
    return this.#outlet.resultQueue;
  }

  /** Ends all requests as fast as it can, and resolves once every buffer is back. */
  async flush(): Promise<void> {
    this.#requireMethod(this.#camera.api.hasFlush, "flush");
    this.#requireInSequence("FLUSH", "flush");
    const flushed = this.#outlet.untilFlushed();
    this.#send({ type: "FLUSH" });
    await flushed;
    if (this.#actor.getSnapshot().matches("working")) return;
    await this.#ended;
    if (this.#fatalError) this.#requireWorking("flush");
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
    this.#requireInSequence("SWITCH_TO_OFFLINE", action);
    const able = this.#ledger.streams.filter((stream) => canGoOffline(stream, this.#camera)).map((
      { id },
    ) => id);
    refuseUnless(
      Array.isArray(streamsToKeep) && streamsToKeep.every((id) => able.includes(id)),
      `Cannot ${action}: it takes a list of streams from ${quote(able)}, not ${
        quote(streamsToKeep)
      }`,
    );
    const handingOver = this.#outlet.untilHandedOver();
    this.#send({ type: "SWITCH_TO_OFFLINE", streamIds: [...new Set(streamsToKeep)] });
    const handover = await Promise.race([handingOver, this.#ended.then(() => undefined)]);
    if (handover === undefined) this.#requireWorking(action);
    return openOfflineSession(this.#camera, handover!, this.#ledger.detach(), this.#host);
  }

  /** Makes the next request fail in the given way. Several faults may hit the same request. */
  injectFault(fault: Fault): void {
    this.#requireWorking("inject a fault");
    inContext(
      "Cannot inject a fault",
      () =>
        checkFault(
          fault,
          this.#ledger.streams.filter(({ streamType }) => streamType !== "INPUT").map(({ id }) =>
            id
          ),
        ),
    );
    if (fault.kind === "stall" && "lookahead" in this.#camera.module) {
      throw illegalArgument(
        "Cannot inject a fault: real hardware keeps its own time, and cannot be stalled",
      );
    }
    this.#intake.addFault(fault);
  }

  /** The device's state as ASCII text. It may be called at any time. */
  dump(): string {
    return dumpDevice(this.#camera, this.#actor, this.#ledger);
  }

  /** Flushes, and lets go of the camera. No callback comes after it. It may be called again. */
  async close(): Promise<void> {
    await closeActor(this.#actor);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #fatalError(): HalError | undefined {
    return (this.#actor.getSnapshot().context as DeviceContext).fatalError;
  }

  #template(name: RequestTemplate): Metadata {
    const { traits, calibration } = this.#camera;
    if (!this.#templates.has(name)) {
      this.#templates.set(
        name,
        defaultSettings(name, traits, calibration).pick(traits.requestKeys),
      );
    }
    return this.#templates.get(name)!;
  }

  #send(event: DeviceEvent): void {
    if (this.#actor.getSnapshot().status === "active") this.#actor.send(event);
  }

  #isIn(state: string): boolean {
    return this.#actor.getSnapshot().matches({ working: state });
  }

  #requireMethod(isThere: boolean, name: string): void {
    if (!isThere) {
      throw new HalError("METHOD_NOT_SUPPORTED", `API ${this.apiVersion} has no ${name}`);
    }
  }

  #requireWorking(action: string): void {
    if (this.#actor.getSnapshot().matches("working")) return;
    const fatal = this.#fatalError;
    const cause = fatal ? `it has failed (${fatal.message})` : "it is closed";
    throw new HalError(
      fatal?.status ?? "INTERNAL_ERROR",
      `Cannot ${action} on camera ${this.id}: ${cause}`,
    );
  }

  #requireInSequence(
    type: "CONFIGURE" | "REQUEST" | "FLUSH" | "SWITCH_TO_OFFLINE",
    action: string,
  ): void {
    this.#requireWorking(action);
    if (this.#actor.getSnapshot().can({ type })) return;
    const [, why] = Object.entries(WHY_OUT_OF_SEQUENCE).find(([state]) => this.#isIn(state))!;
    throw new HalError("OPERATION_NOT_SUPPORTED", `Cannot ${action} on camera ${this.id}: ${why}`);
  }
}
