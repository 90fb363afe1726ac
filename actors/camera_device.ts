// An open camera: the specification's calls, turned into messages for its actors.

import { type AnyActorRef, type AnyStateMachine, waitFor } from "../deps/xstate.ts";
import {
  type CameraDeviceCallback,
  type CaptureRequest,
  REQUEST_TEMPLATES,
  type RequestTemplate,
} from "../hal/captures.ts";
import { NS_PER_MS } from "../hal/clock.ts";
import { HalError, inContext } from "../hal/errors.ts";
import { GraphicBuffer } from "../hal/graphic_buffer.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { expectName } from "../hal/names.ts";
import type { HalStreamConfiguration, Stream, StreamConfiguration } from "../hal/streams.ts";
import { loadSharp } from "../imaging/files/codecs.ts";
import { modeFor } from "../sensors/readout_modes.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import { ControlReader } from "./controls.ts";
import { type DeviceContext, type DeviceEvent, deviceMachine } from "./device_actor.ts";
import { RequestIntake } from "./request_intake.ts";
import type { Rig } from "./rig.ts";
import { SensorDriver } from "./sensor_driver.ts";
import {
  bufferFormatOf,
  checkConfiguration,
  checkStream,
  halStreamOf,
  layoutOf,
} from "./stream_rules.ts";
import { defaultSettings } from "./templates.ts";

/** What a device needs from its provider. */
export interface DeviceHost {
  readonly seed: number;
  scene(): Scene;
  /** Starts the device's actor in the provider's system. */
  spawn(logic: AnyStateMachine): AnyActorRef;
  closed(): void;
}

const WHY_OUT_OF_SEQUENCE = {
  unconfigured: "no streams are configured; call configureStreams first",
  configuring: "configureStreams has not finished",
  capturing: "requests are still in flight; wait for their results, or flush",
  flushing: "a flush has not finished",
};

/** An open camera, as Android's ICameraDeviceSession. Get one from `CameraProvider.open`. */
export class CameraDevice implements AsyncDisposable {
  readonly id: string;
  readonly characteristics: Metadata;
  readonly #rig: Rig;
  readonly #host: DeviceHost;
  readonly #resources = new AsyncDisposableStack();
  readonly #driver: SensorDriver;
  readonly #reader: ControlReader;
  readonly #intake: RequestIntake;
  readonly #actor: AnyActorRef;
  readonly #templates = new Map<RequestTemplate, Metadata>();
  readonly #queued = new Map<number, () => void>();
  #flushes: (() => void)[] = [];
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(rig: Rig, host: DeviceHost, callback: CameraDeviceCallback) {
    const { module, pool, traits } = this.#rig = rig;
    this.id = rig.cameraId;
    this.characteristics = module.characteristics;
    this.#host = host;
    this.#driver = new SensorDriver(rig, module.open({ pool, seed: host.seed }));
    this.#resources.use(pool.hold());
    this.#resources.use(this.#driver);
    this.#reader = new ControlReader(traits, this.#template("PREVIEW"));
    this.#intake = new RequestIntake(rig, this.#reader);
    // Callbacks run between the actors' turns, so a client may call the device from inside one.
    this.#actor = host.spawn(deviceMachine(rig, this.#driver, {
      notify: (message) => queueMicrotask(() => callback.notify(message)),
      processCaptureResult: (result) => {
        for (const buffer of result.outputBuffers) this.#intake.giveBack(buffer);
        queueMicrotask(() => callback.processCaptureResult(result));
      },
      requestLeftQueue: (frameNumber) => {
        this.#queued.get(frameNumber)?.();
        this.#queued.delete(frameNumber);
      },
      flushEnded: () => this.#flushes.splice(0).forEach((resolve) => resolve()),
    }));
  }

  /** Settings for a use case, with every request key in them. */
  constructDefaultRequestSettings(template: RequestTemplate): Metadata {
    this.#requireWorking("make default settings");
    return this.#template(expectName("template", template, REQUEST_TEMPLATES));
  }

  /** Throws what `processCaptureRequest` would for these settings, without sending them. */
  checkSettings(settings: Metadata): void {
    this.#reader.read(settings);
  }

  /** Replaces the set of streams. No request may be in flight. 3A carries on where it was. */
  async configureStreams(configuration: StreamConfiguration): Promise<HalStreamConfiguration> {
    const { traits, module, clock } = this.#rig;
    this.#requireInSequence("CONFIGURE", "configure streams");
    const streams = checkConfiguration(configuration, traits, this.#intake.streams);
    const modes = new Set(streams.map((stream) => modeFor(module.modes, [stream])));
    this.#send({ type: "CONFIGURE" });
    try {
      const hasJpeg = streams.some(({ format }) => format === "BLOB");
      const preparing = this.#driver.prepare([...modes], this.#host.scene());
      await clock.takes(0, Promise.all([preparing, hasJpeg && loadSharp()]));
    } catch (error) {
      this.#send({ type: "CONFIGURE_FAILED" });
      throw error;
    }
    this.#requireWorking("configure streams");
    this.#intake.setStreams(streams);
    this.#send({ type: "CONFIGURED", streamIds: streams.map(({ id }) => id) });
    return { streams: streams.map(halStreamOf) };
  }

  /** Memory for one image of a stream, as gralloc gives on Android. Dispose of it when done. */
  allocateBuffer(stream: Stream): GraphicBuffer {
    const { traits, pool } = this.#rig;
    const checked = inContext("Cannot allocate a buffer", () => checkStream(stream, traits));
    const image = { ...checked, format: bufferFormatOf(checked) };
    return new GraphicBuffer(pool.heap, image, layoutOf(checked, traits));
  }

  /** Takes one request, and resolves when the next can be taken. Results come by the callbacks. */
  async processCaptureRequest(request: CaptureRequest): Promise<void> {
    this.#requireInSequence("REQUEST", "process a request");
    const frame = this.#intake.accept(request, this.#host.scene());
    const { frameNumber } = frame;
    await new Promise<void>((resolve) => {
      // A request during a flush fails at once; the pause keeps a client's loop from starving it.
      if (this.#isIn("flushing")) this.#rig.clock.schedule(NS_PER_MS, resolve);
      else this.#queued.set(frameNumber, resolve);
      this.#send({ type: "REQUEST", frameNumber, frame });
    });
  }

  /** Ends all requests as fast as it can, and resolves once every buffer is back. */
  async flush(): Promise<void> {
    this.#requireInSequence("FLUSH", "flush");
    await new Promise<void>((resolve) => {
      this.#flushes.push(resolve);
      this.#send({ type: "FLUSH" });
    });
    if (this.#closing) return await this.#closing;
    this.#requireWorking("flush");
  }

  /** Flushes, and lets go of the camera. No callback comes after it. It may be called again. */
  close(): Promise<void> {
    return this.#closing ??= this.#close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    this.#send({ type: "CLOSE" });
    await waitFor(this.#actor, (snapshot) => snapshot.matches("releasing"));
    await this.#rig.clock.takes(0, this.#resources.disposeAsync());
    this.#send({ type: "RELEASED" });
    this.#host.closed();
  }

  #template(name: RequestTemplate): Metadata {
    const { traits, calibration } = this.#rig;
    if (!this.#templates.has(name)) {
      this.#templates.set(name, defaultSettings(name, traits, calibration));
    }
    return this.#templates.get(name)!;
  }

  #send(event: DeviceEvent): void {
    this.#actor.send(event);
  }

  #isIn(state: string): boolean {
    return this.#actor.getSnapshot().matches({ working: state });
  }

  #requireWorking(action: string): void {
    const snapshot = this.#actor.getSnapshot();
    if (snapshot.matches("working")) return;
    const { fatalError } = snapshot.context as DeviceContext;
    const cause = this.#closing ? "it is closed" : `it has failed (${fatalError!.message})`;
    const status = this.#closing ? "INTERNAL_ERROR" : fatalError!.status;
    throw new HalError(status, `Cannot ${action} on camera ${this.id}: ${cause}`);
  }

  #requireInSequence(type: "CONFIGURE" | "REQUEST" | "FLUSH", action: string): void {
    this.#requireWorking(action);
    if (this.#actor.getSnapshot().can({ type })) return;
    const [, why] = Object.entries(WHY_OUT_OF_SEQUENCE).find(([state]) => this.#isIn(state))!;
    throw new HalError("OPERATION_NOT_SUPPORTED", `Cannot ${action} on camera ${this.id}: ${why}`);
  }
}
