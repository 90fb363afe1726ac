// The easy way to use a camera. It is to the HAL what Android's framework is.

import { CameraProvider } from "../../actors/camera_provider.ts";
import { type CameraTraits, traitsOf } from "../../hal/camera_traits.ts";
import type { RequestTemplate } from "../../hal/captures.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import type { Fault } from "../../hal/faults.ts";
import { rectOf } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { expectName } from "../../hal/names.ts";
import type { SceneOptions } from "../../sensors/simulated/scene.ts";
import type { Capture, PendingCapture } from "../capture.ts";
import { CaptureSession } from "../capture_session.ts";
import { dngFile, jpegFile, pngFile, shotOf } from "../image_files.ts";
import { NO_TRIGGERS, settingsOver } from "../user_settings.ts";
import {
  type CameraControls,
  type ControlRanges,
  merged,
  rangesOf,
  settingsFor,
} from "./camera_controls.ts";
import { copyOf, type FileFormat, type Frame } from "./frame.ts";
import { type FrameOptions, FrameStream } from "./frame_stream.ts";
import type { BurstOptions, CameraOptions, PhotoOptions } from "./options.ts";
import { Photo, type PreviewResult } from "./photo.ts";
import { type Recording, type RecordOptions, recordTo } from "./recording.ts";
import { settle, unsettled, type WaitOptions } from "./settling.ts";
import { StreamPlan } from "./stream_plan.ts";
import { regionAround } from "./tap_region.ts";
import { abortable, type SharedCapture, Viewfinder } from "./viewfinder.ts";

const FRAME_FORMATS = { yuv: "YCBCR_420_888", raw: "RAW16" } as const;
const FILE_KINDS = {
  jpeg: { format: "BLOB", encode: jpegFile },
  png: { format: "YCBCR_420_888", encode: pngFile },
  dng: { format: "RAW16", encode: dngFile },
} as const;
const EXPOSURE_KEYS = [
  "android.sensor.exposureTime",
  "android.sensor.sensitivity",
  "android.control.postRawSensitivityBoost",
] as const;
/** A photo's own values for these are kept from its preview: a lock would freeze 3A before it had settled. */
const STILL_ONLY = [
  "android.control.aeLock",
  "android.control.awbLock",
  "android.control.captureIntent",
] as const;
const FINISHING: MetadataEntries = {
  "android.noiseReduction.mode": "HIGH_QUALITY",
  "android.edge.mode": "HIGH_QUALITY",
};

const formatNamed = (name = "yuv") => FRAME_FORMATS[expectName("format", name, ["yuv", "raw"])];

/**
 * An open camera.
 *
 * ```ts
 * await using camera = await Camera.open({ camera: "1" });
 * const photo = await camera.takePhoto();
 * console.assert(photo.width === 2000);
 * ```
 */
export class Camera implements AsyncDisposable {
  readonly id: string;
  readonly name: string;
  readonly characteristics: Metadata;
  readonly ranges: ControlRanges;
  readonly provider: CameraProvider;
  readonly #owned: AsyncDisposableStack;
  readonly #session: CaptureSession;
  readonly #traits: CameraTraits;
  readonly #streams: StreamPlan;
  readonly #viewfinder: Viewfinder;
  #controls: CameraControls = {};
  #repeating!: Metadata;
  #template: RequestTemplate;
  #autoExposure: Metadata | undefined;
  /** The settings of a tap to focus. */
  #tap: Metadata | undefined;
  #isFocusHeld = false;
  #newest: SharedCapture | undefined;
  #closing: Promise<void> | undefined;

  private constructor(
    provider: CameraProvider,
    session: CaptureSession,
    owned: AsyncDisposableStack,
    options: CameraOptions,
  ) {
    const { id, characteristics } = session.device;
    this.id = id;
    this.name = provider.getCameraName(id);
    this.characteristics = characteristics;
    this.provider = provider;
    this.#session = session;
    this.#traits = traitsOf(characteristics);
    this.ranges = rangesOf(this.#traits);
    this.#streams = new StreamPlan(session, this.#traits, {
      format: formatNamed(options.format),
      size: options.size,
    }, options.zeroShutterLag ?? false);
    this.#template = this.#streams.ring ? "ZERO_SHUTTER_LAG" : "PREVIEW";
    this.#viewfinder = new Viewfinder({
      session,
      nextSettings: () => this.#releasingFocus(this.#repeating),
      streamIds: () => this.#streams.repeatingIds,
      shotOf: (result) => ({
        cameraName: this.name,
        characteristics,
        result,
        date: provider.dateOf(id, result.require("android.sensor.timestamp")),
      }),
      saw: (capture) => this.#remember(capture),
    });
    this.set(options.controls ?? {});
    this.#owned = owned;
  }

  static async open(options: CameraOptions = {}): Promise<Camera> {
    const {
      camera = "0",
      provider: shared,
      size: _size,
      format: _format,
      controls: _controls,
      zeroShutterLag: _lag,
      trace,
      signal,
      ...setup
    } = options;
    if (shared && Object.keys(setup).length > 0) {
      throw illegalArgument(
        `${Object.keys(setup)[0]} is an option of a provider, and this camera is given one`,
      );
    }
    const owned = new AsyncDisposableStack();
    const opening = (async () => {
      const provider = shared ?? owned.use(await CameraProvider.create(setup));
      const opened = new Camera(
        provider,
        owned.use(await CaptureSession.open(provider, camera, { trace })),
        owned,
        options,
      );
      await opened.#streams.configure();
      return opened;
    })();
    return await abortable(opening, signal).catch(async (error) => {
      await Promise.allSettled([opening]);
      await owned.disposeAsync();
      throw error;
    });
  }

  /** What has been set. */
  get controls(): CameraControls {
    return this.#controls;
  }

  /** Changes the named controls from the next request on. If one is refused, none changes. */
  set(change: CameraControls): void {
    const tap = "focusMetres" in change ? undefined : this.#tap;
    this.#repeating = this.#settingsOf(this.#template, change, tap ?? null);
    [this.#controls, this.#tap] = [merged(this.#controls, change), tap];
    this.#remember();
  }

  /** Changes what a simulated camera looks at, also while it streams. */
  setScene(change: SceneOptions): Promise<void> {
    return this.provider.setScene(change);
  }

  /** Makes the next request fail. The stream of `frames` is 0. */
  injectFault(fault: Fault): void {
    this.#session.device.injectFault(fault);
  }

  /** For `for await`. Several loops may run at once, and photos may be taken inside one. */
  frames(options: FrameOptions = {}): FrameStream {
    return new FrameStream(this.#viewfinder, options);
  }

  /** Previews until exposure, focus and white balance have come to rest, and gives that frame's result. */
  settle(options: WaitOptions = {}): Promise<Metadata> {
    return this.#alone(() => this.#settle(this.#repeating, options), options);
  }

  /** Lets 3A settle, then sets what it chose as manual controls. */
  async hold(options: WaitOptions = {}): Promise<CameraControls> {
    const result = await this.settle(options);
    const { exposureSeconds, iso, focusMetres } = this.ranges;
    const isAuto = (this.#controls.whiteBalance ?? "auto") === "auto" &&
      this.#traits.requestKeys.includes("android.control.awbLock");
    this.set({
      ...exposureSeconds &&
        { exposureSeconds: Number(result.require("android.sensor.exposureTime")) / 1e9 },
      ...iso && { iso: result.require("android.sensor.sensitivity") },
      ...focusMetres && { focusMetres: 1 / result.require("android.lens.focusDistance") },
      ...isAuto && { whiteBalance: "locked" },
    });
    return this.#controls;
  }

  /** Focuses and meters on a pixel of the frames, and stays there until `focusMetres` is set. */
  focusAt(
    pixel: { x: number; y: number },
    options: WaitOptions = {},
  ): Promise<"focused" | "failed" | "fixed"> {
    return this.#alone(async () => {
      const canFocus = this.characteristics.require("android.control.afAvailableModes").includes(
        "AUTO",
      );
      const regions = regionAround(
        pixel,
        this.#streams.preview,
        rectOf(this.#repeating.require("android.scaler.cropRegion")),
      );
      this.#tap = new Metadata({
        "android.control.aeRegions": regions,
        "android.control.afRegions": regions,
        "android.control.afMode": canFocus ? "AUTO" : "OFF",
      }).pick(this.#traits.requestKeys);
      this.set({});
      this.#isFocusHeld = false;
      const result = await settle(
        this.#viewfinder,
        this.#repeating.with({ "android.control.afTrigger": "START" }),
        options,
      );
      return !canFocus
        ? "fixed"
        : result.get("android.control.afState") === "FOCUSED_LOCKED"
        ? "focused"
        : "failed";
    }, options);
  }

  /** Lets 3A settle, locks focus, meters any flash, and takes one picture that is exposed after all of that. */
  async takePhoto(options: PhotoOptions = {}): Promise<Photo> {
    const format = expectName(
      "format",
      options.format ?? "jpeg",
      Object.keys(FILE_KINDS) as FileFormat[],
    );
    const previews: PreviewResult[] = [];
    const { streamId, pending } = await this.#alone(
      async () => {
        const still = this.#settingsOf("STILL_CAPTURE", options.controls).with(NO_TRIGGERS);
        const past = format === "jpeg" && !options.controls
          ? this.#readyFrame()?.hold()
          : undefined;
        using _past = { [Symbol.dispose]: () => past?.letGo() };
        const { id } = await this.#streams.streamFor(FILE_KINDS[format].format, options.size);
        if (past) {
          const { result, buffers } = past.capture;
          return {
            streamId: id,
            pending: await this.#session.submit(result!.with(FINISHING), [id], {
              input: buffers.get(this.#streams.ring!.id),
            }),
          };
        }
        await this.#prepareFor(options, previews);
        return { streamId: id, pending: await this.#session.submit(still, [id]) };
      },
      options,
      ({ pending }) => [pending],
    );
    using capture = (await this.#gather([pending], options)).captures[0];
    const [buffer, result] = [capture.buffers.get(streamId)!, capture.result!];
    const bytes = await FILE_KINDS[format].encode(buffer, shotOf(this.provider, this.id, result));
    return new Photo(capture.frameNumber, buffer, result, { format, bytes, previews });
  }

  /** One frame for each set of controls, straight after one another. 3A is not waited for. */
  async burst(list: readonly CameraControls[], options: BurstOptions = {}): Promise<Frame[]> {
    const { streamId, pending } = await this.#alone(
      async () => {
        const batch = list.map((controls) => this.#settingsOf("STILL_CAPTURE", controls));
        const { id } = await this.#streams.streamFor(formatNamed(options.format), options.size);
        return {
          streamId: id,
          pending: await this.#session.submitBatch(
            batch.map((settings) => ({ settings, streamIds: [id] })),
          ),
        };
      },
      options,
      ({ pending }) => pending,
    );
    using gathered = await this.#gather(pending, options);
    return gathered.captures.map((capture) => this.#viewfinder.frameOf(capture, copyOf, streamId));
  }

  /** Lets 3A settle, then takes a burst whose exposure times differ from its choice by these stops. */
  async bracket(stops: readonly number[], options: BurstOptions = {}): Promise<Frame[]> {
    const seconds = Number((await this.settle(options)).get("android.sensor.exposureTime")) / 1e9;
    if (!this.ranges.exposureSeconds) {
      throw illegalArgument("Cannot bracket: this camera's exposure cannot be set");
    }
    const whiteBalance = (this.#controls.whiteBalance ?? "auto") === "auto"
      ? "locked"
      : this.#controls.whiteBalance;
    return await this.burst(
      stops.map((stop) => ({ exposureSeconds: seconds * 2 ** stop, whiteBalance })),
      options,
    );
  }

  /** Lets 3A settle, then records YUV4MPEG2 video to a file or a stream. */
  async record(
    destination: string | WritableStream<Uint8Array>,
    options: RecordOptions = {},
  ): Promise<Recording> {
    if (this.#streams.preview.format === "RAW16") {
      throw illegalArgument('Cannot record: open the camera with format "yuv"');
    }
    const before = this.#template;
    const use = (template: RequestTemplate) =>
      this.#repeating = this.#settingsOf(this.#template = template);
    try {
      use("VIDEO_RECORD");
      return await recordTo(
        destination,
        () => this.settle({ signal: options.signal }).then(() => this.frames({ zeroCopy: true })),
        options,
      );
    } finally {
      this.#template = before;
      if (!this.#closing && !this.#session.deviceError) use(before);
    }
  }

  /** Ends every loop and frees the camera. It may be called again. */
  close(): Promise<void> {
    this.#viewfinder.close();
    return this.#closing ??= this.#owned.disposeAsync().finally(() => this.#remember());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #settingsOf(
    template: RequestTemplate,
    change?: CameraControls,
    tap: Metadata | null = this.#tap ?? null,
  ): Metadata {
    const own = settingsFor(merged(this.#controls, change), this.#traits, this.#autoExposure);
    return settingsOver(this.#session.device, template, own).with(
      change?.focusMetres === undefined && tap || {},
    );
  }

  #remember(capture?: SharedCapture): void {
    if (capture) this.#noteExposure(capture.capture.result!);
    this.#newest?.letGo();
    this.#newest = this.#streams.ring && this.#viewfinder.isWatched ? capture?.hold() : undefined;
  }

  /** The newest frame, if it is as good as a fresh photo would be. */
  #readyFrame(): SharedCapture | undefined {
    const result = this.#newest?.capture.result;
    const needsFlash = result?.get("android.control.aeState") === "FLASH_REQUIRED" ||
      this.#controls.flash === "on";
    return result && !needsFlash && unsettled(result).length === 0 ? this.#newest : undefined;
  }

  /** A photo leaves focus locked, and the next request lets it go. */
  #releasingFocus(settings: Metadata): Metadata {
    const wasHeld = this.#isFocusHeld;
    this.#isFocusHeld = false;
    return wasHeld ? settings.with({ "android.control.afTrigger": "CANCEL" }) : settings;
  }

  async #settle(
    settings: Metadata,
    options: WaitOptions,
    seen?: PreviewResult[],
  ): Promise<Metadata> {
    const result = await settle(this.#viewfinder, this.#releasingFocus(settings), options, seen);
    this.#noteExposure(result);
    return result;
  }

  #noteExposure(result: Metadata): void {
    if (result.get("android.control.aeMode") !== "OFF") {
      this.#autoExposure = result.pick(EXPOSURE_KEYS).pick(this.#traits.requestKeys);
    }
  }

  async #prepareFor(options: PhotoOptions, seen: PreviewResult[]): Promise<void> {
    const own = this.#settingsOf(this.#template, options.controls).with(NO_TRIGGERS).with(
      this.#repeating.pick(STILL_ONLY),
    );
    const preview = own.get("android.flash.mode") === "SINGLE"
      ? own.with({ "android.flash.mode": "OFF" })
      : own;
    await this.#settle(preview, options, seen);
    this.#isFocusHeld = this.#tap === undefined;
    const triggers = {
      "android.control.aePrecaptureTrigger": "START",
      "android.control.afTrigger": this.#isFocusHeld ? "START" : "IDLE",
    } as const;
    await settle(this.#viewfinder, preview.with(triggers), options, seen);
  }

  /** `sent` names the requests of work that ends after it was given up on, so that they are freed. */
  async #alone<T>(
    work: () => Promise<T>,
    { signal }: WaitOptions,
    sent: (outcome: T) => PendingCapture[] = () => [],
  ): Promise<T> {
    const working = this.#viewfinder.alone(() => (signal?.throwIfAborted(), work()));
    return await abortable(working, signal).catch((error) => {
      working.then((outcome) => discard(sent(outcome)), () => {});
      throw error;
    });
  }

  async #gather(
    pending: PendingCapture[],
    { signal }: WaitOptions,
  ): Promise<{ captures: Capture[] } & Disposable> {
    try {
      const captures = await abortable(Promise.all(pending.map(({ capture }) => capture)), signal);
      await this.#viewfinder.alone(() => this.#streams.dropStillIfCostly()).catch(() => {});
      const [error] = captures.flatMap(({ errors }) => errors);
      if (error) {
        throw new HalError("INTERNAL_ERROR", `Frame ${error.frameNumber} failed: ${error.reason}`);
      }
      return { captures, [Symbol.dispose]: () => discard(pending) };
    } catch (error) {
      discard(pending);
      throw error;
    }
  }
}

function discard(pending: readonly PendingCapture[]): void {
  for (const { capture } of pending) capture.then((done) => done[Symbol.dispose]());
}
