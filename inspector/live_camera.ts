// Keeps a camera previewing into a recording, obeys the page, and reopens the camera when it is lost.

import { setTimeout as delay } from "node:timers/promises";
import {
  CameraProvider,
  type Capture,
  CaptureSession,
  HalError,
  type ProviderOptions,
  readJpegBlob,
  type Stream,
} from "../mod.ts";
import { ActorWatch } from "./actor_watch.ts";
import type { Command } from "./commands.ts";
import { type PreviewEncoder, previewEncoder } from "./preview_encoder.ts";
import type { LiveStatus, UploadKind } from "./protocol.ts";
import { type RecordedFrame, Recording } from "./recording.ts";
import { RequestSettings } from "./request_settings.ts";
import { SceneControl, type Upload } from "./scene_control.ts";
import type { StatelyFeed } from "./stately_feed.ts";
import { chooseStreams, PREVIEW, STILL } from "./stream_choice.ts";

const KEPT_FRAMES = 600;
const REOPEN_MS = 1000;
const STALL_MS = 400;
/** A virtual clock would run faster than anyone can watch. */
const VIRTUAL_PACE_MS = 30;

interface Parts {
  readonly provider: CameraProvider;
  readonly camera: string;
  readonly recording: Recording;
  readonly watch: ActorWatch;
  readonly streams: readonly Stream[];
  readonly encode: PreviewEncoder;
  readonly scene: SceneControl | undefined;
}

async function openSession({ provider, camera, recording, streams }: Parts) {
  const session = await CaptureSession.open(provider, camera, {
    trace: (event) => recording.record(event),
  });
  await session.configure(streams).catch(async (error) => {
    await session.close();
    throw error;
  });
  return session;
}

export class LiveCamera implements AsyncDisposable {
  readonly title: string;
  readonly recording: Recording;
  readonly #parts: Parts;
  readonly #settings: RequestSettings;
  readonly #closing = new AbortController();
  readonly #running: Promise<void>;
  #session: CaptureSession;
  #pause: PromiseWithResolvers<void> | undefined;
  #still: PromiseWithResolvers<Uint8Array> | undefined;
  #failure: string | undefined;
  #owesReplug = false;

  private constructor(parts: Parts, session: CaptureSession) {
    this.title = `Camera ${parts.camera} · ${parts.provider.getCameraName(parts.camera)}`;
    this.recording = parts.recording;
    this.#parts = parts;
    this.#session = session;
    this.#settings = new RequestSettings(session.device);
    this.#running = this.#run();
  }

  static async open(
    camera: string,
    options: ProviderOptions,
    stately?: StatelyFeed,
  ): Promise<LiveCamera> {
    const recording = new Recording(KEPT_FRAMES, "results");
    const watch = new ActorWatch(recording);
    await using ifFailed = new AsyncDisposableStack();
    const provider = ifFailed.use(
      await CameraProvider.create({
        ...options,
        clock: options.clock ?? "real",
        inspect(event) {
          watch.observe(event);
          stately?.observe(event);
        },
      }),
    );
    const streams = chooseStreams(provider, camera);
    const scene = SceneControl.of(provider, camera);
    const encode = await previewEncoder();
    const parts = { provider, camera, recording, watch, streams, scene, encode };
    const live = new LiveCamera(parts, await openSession(parts));
    ifFailed.move();
    return live;
  }

  get status(): LiveStatus {
    const { watch, scene, streams } = this.#parts;
    return {
      ...this.#settings.status,
      isPaused: this.#pause !== undefined,
      failure: this.#failure,
      device: watch.positions.device,
      canShoot: streams.length > STILL,
      scene: scene?.state,
    };
  }

  /** Any command but `pause` resumes, since its effect shows only in new frames. */
  async obey(command: Command): Promise<void> {
    if (command.type === "pause") this.#pause ??= Promise.withResolvers();
    else {
      await this.#apply(command);
      this.#resume();
    }
    this.recording.publish();
  }

  async showUpload(kind: UploadKind, upload: Upload): Promise<void> {
    await this.#scene.show(kind, upload);
    this.#resume();
  }

  /** A full-size JPEG from the next request. */
  takeStill(): Promise<Uint8Array> {
    if (!this.status.canShoot) throw new HalError("ILLEGAL_ARGUMENT", "The camera has no JPEG");
    this.#expectWorking();
    this.#resume();
    return (this.#still ??= Promise.withResolvers()).promise;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using _scene = this.#parts.scene;
    this.#closing.abort();
    this.#resume();
    await this.#session.close();
    await this.#running;
    await this.#parts.provider.close();
  }

  get #scene(): SceneControl {
    if (this.#parts.scene) return this.#parts.scene;
    throw new HalError("ILLEGAL_ARGUMENT", "Only a simulated camera has a scene");
  }

  #expectWorking(): void {
    if (this.#failure === undefined) return;
    throw new HalError("CAMERA_DISCONNECTED", `The camera is down: ${this.#failure}`);
  }

  #resume(): void {
    this.#pause?.resolve();
    this.#pause = undefined;
  }

  #apply(command: Command): void | Promise<void> {
    const { device } = this.#session;
    switch (command.type) {
      case "scene":
        return this.#scene.change(command.change);
      case "tap":
        return this.#settings.tap(command.x, command.y, this.#parts.streams[PREVIEW]);
      case "release":
        return this.#settings.release();
      case "precapture":
        return this.#settings.startPrecapture();
      case "set":
        return this.#settings.set(device, command.key, command.value);
      case "flush":
        this.#expectWorking();
        return device.flush();
      case "fault":
        this.#expectWorking();
        device.injectFault({ kind: command.kind, ...command.kind === "stall" && { ms: STALL_MS } });
        this.#owesReplug ||= command.kind === "disconnect";
    }
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      try {
        if (this.#failure !== undefined) await this.#reopen();
        while (!signal.aborted) await this.#sendRequest();
      } catch (error) {
        this.#failure = error instanceof Error ? error.message : String(error);
        this.#still?.reject(error);
        this.#still = undefined;
        // Whatever closing throws, the failure above is the one to show.
        await this.#session.close().catch(() => {});
        this.recording.publish();
        await delay(REOPEN_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  async #reopen(): Promise<void> {
    const { provider, camera } = this.#parts;
    if (this.#owesReplug) {
      this.#owesReplug = false;
      // The provider finds a real camera again by itself, and may have been first.
      if (provider.deviceStatusOf(camera) !== "PRESENT") {
        provider.setDeviceStatus(camera, "PRESENT");
      }
    }
    this.#session = await openSession(this.#parts);
    this.#settings.release();
    this.#failure = undefined;
  }

  async #sendRequest(): Promise<void> {
    if (this.#parts.provider.clock.kind === "virtual") await delay(VIRTUAL_PACE_MS);
    await this.#pause?.promise;
    const still = this.#still;
    const submitted = this.#session.submit(
      this.#settings.next(still ? "still" : "preview"),
      still ? [PREVIEW, STILL] : [PREVIEW],
    );
    this.#parts.scene?.keepUntil(submitted.then(({ capture }) => capture));
    const { frameNumber, capture } = await submitted;
    const frame = this.recording.numbered(frameNumber)!;
    if (still) {
      this.#still = undefined;
      capture.then(jpegOf).then(still.resolve, still.reject);
    }
    capture.then((done) => this.#show(frame, done));
  }

  async #show(frame: RecordedFrame, capture: Capture): Promise<void> {
    frame.summary.charts.device = this.#parts.watch.positions.device;
    if (capture.result) this.#settings.lastResult = capture.result;
    const preview = capture.buffers.get(PREVIEW);
    const encoding = preview && !this.#closing.signal.aborted
      ? this.#parts.encode(preview)
      : undefined;
    capture[Symbol.dispose]();
    frame.picture = await encoding?.catch((error) => {
      this.recording.note({ kind: "error", name: "no preview", detail: String(error) }, frame);
      return undefined;
    });
    frame.summary.hasPicture = frame.picture !== undefined;
    this.recording.publish(frame);
  }
}

function jpegOf({ buffers, errors }: Capture): Uint8Array {
  const blob = buffers.get(STILL);
  if (blob) return readJpegBlob(blob.bytes).slice();
  throw new HalError("INTERNAL_ERROR", `The still failed: ${errors[0].reason}`);
}
