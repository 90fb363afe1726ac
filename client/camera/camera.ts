// The easy way to use a camera. It is to the HAL what Android's framework is.

import { CameraProvider } from "../../actors/provider/camera_provider.ts";
import { traitsOf } from "../../hal/characteristics/camera_traits.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import type { Fault } from "../../hal/faults.ts";
import { expectName } from "../../hal/input/names.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import type { SceneOptions } from "../../sensors/simulated/scene.ts";
import { dngFile, jpegFile, pngFile, shotOf } from "../files/image_files.ts";
import { CaptureSession } from "../session/capture_session.ts";
import { type CameraControls, type ControlRanges, rangesOf } from "./camera_controls.ts";
import { copyOf, type FileFormat, type Frame } from "./frame.ts";
import { type FrameOptions, FrameStream } from "./frame_stream.ts";
import { Intent } from "./intent.ts";
import { NewestFrame } from "./newest_frame.ts";
import type { BurstOptions, CameraOptions, PhotoOptions } from "./options.ts";
import { Photo, type PreviewResult } from "./photo.ts";
import { type Recording, type RecordOptions, recordTo } from "./recording.ts";
import type { WaitOptions } from "./settling.ts";
import { type CameraParts, settleWith, takeBurst, takePhoto } from "./still_sequences.ts";
import { StreamPlan } from "./stream_plan.ts";
import { regionAround } from "./tap_region.ts";
import { abortable, Viewfinder } from "./viewfinder.ts";

const FRAME_FORMATS = { yuv: "YCBCR_420_888", raw: "RAW16" } as const;
const FILE_KINDS = {
  jpeg: { format: "BLOB", encode: jpegFile },
  png: { format: "YCBCR_420_888", encode: pngFile },
  dng: { format: "RAW16", encode: dngFile },
} as const;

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
  readonly #parts: CameraParts;
  readonly #closed = new AbortController();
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
    const traits = traitsOf(characteristics);
    this.ranges = rangesOf(traits);
    const preview = { format: formatNamed(options.format), size: options.size };
    const streams = new StreamPlan(session, traits, preview, options.zeroShutterLag ?? false);
    const intent = new Intent(
      session.device,
      traits,
      streams.ring ? "ZERO_SHUTTER_LAG" : "PREVIEW",
    );
    const newest = new NewestFrame(provider.clock);
    const viewfinder: Viewfinder = new Viewfinder({
      session,
      nextSettings: () => intent.restoringFocus(intent.repeating),
      adapt: (settings) => streams.inModeOf(streams.preview, settings),
      streamIds: () => streams.repeatingIds,
      shotOf: (result) => this.#shotOf(result),
      saw(shared) {
        if (shared) intent.noteExposure(shared.capture.result!);
        newest.replace(streams.ring && viewfinder.isWatched ? shared : undefined);
      },
    });
    this.#parts = { session, streams, intent, newest, viewfinder };
    this.#owned = owned;
    this.set(options.controls ?? {});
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
      await opened.#parts.streams.configure();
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
    return this.#parts.intent.controls;
  }

  /** Changes the named controls from the next request on. If one is refused, none changes. */
  set(change: CameraControls): void {
    this.#parts.intent.set(change);
    this.#parts.viewfinder.outdate();
  }

  /** Changes what a simulated camera looks at, also while it streams. */
  async setScene(change: SceneOptions): Promise<void> {
    await this.provider.setScene(change);
    this.#parts.viewfinder.outdate();
  }

  /** Makes the next request fail. The stream of `frames` is 0. */
  injectFault(fault: Fault): void {
    this.#parts.session.device.injectFault(fault);
  }

  /** For `for await`. Several loops may run at once, and photos may be taken inside one. */
  frames(options: FrameOptions = {}): FrameStream {
    return new FrameStream(this.#parts.viewfinder, options);
  }

  /** Previews until exposure, focus and white balance have come to rest, and gives that frame's result. */
  settle(options: WaitOptions = {}): Promise<Metadata> {
    return this.#settleFrom(() => this.#parts.intent.repeating, options);
  }

  /** Lets 3A settle, then sets what it chose as manual controls. */
  async hold(options: WaitOptions = {}): Promise<CameraControls> {
    const result = await this.settle(options);
    const { exposureSeconds, iso, focusMetres } = this.ranges;
    this.set({
      ...exposureSeconds && { exposureSeconds: secondsIn(result) },
      ...iso && { iso: result.require("android.sensor.sensitivity") },
      ...focusMetres && { focusMetres: 1 / result.require("android.lens.focusDistance") },
      ...this.#parts.intent.whiteBalanceLock,
    });
    return this.controls;
  }

  /** Focuses and meters on a pixel of the frames, and stays there until `focusMetres` is set. */
  async focusAt(
    pixel: { x: number; y: number },
    options: WaitOptions = {},
  ): Promise<"focused" | "failed" | "fixed"> {
    const { intent, streams, viewfinder } = this.#parts;
    const canFocus = this.characteristics.require("android.control.afAvailableModes").includes(
      "AUTO",
    );
    const regions = regionAround(
      pixel,
      streams.preview,
      streams.cropRegionOf(intent.repeating),
    );
    const result = await this.#settleFrom(() => {
      viewfinder.outdate();
      return intent.tap(regions, canFocus);
    }, options);
    if (!canFocus) return "fixed";
    return result.get("android.control.afState") === "FOCUSED_LOCKED" ? "focused" : "failed";
  }

  /** Lets 3A settle, locks focus, meters any flash, and takes one picture that is exposed after all of that. */
  async takePhoto(options: PhotoOptions = {}): Promise<Photo> {
    const format = expectName(
      "format",
      options.format ?? "jpeg",
      Object.keys(FILE_KINDS) as FileFormat[],
    );
    const previews: PreviewResult[] = [];
    using stills = await takePhoto(this.#parts, FILE_KINDS[format].format, options, previews);
    const [{ frameNumber, buffers, result }] = stills.captures;
    const buffer = buffers.get(stills.streamId)!;
    const bytes = await FILE_KINDS[format].encode(buffer, this.#shotOf(result!));
    return new Photo(frameNumber, buffer, result!, { format, bytes, previews });
  }

  /** One frame for each set of controls, straight after one another. 3A is not waited for. */
  async burst(list: readonly CameraControls[], options: BurstOptions = {}): Promise<Frame[]> {
    using stills = await takeBurst(this.#parts, formatNamed(options.format), list, options);
    return stills.captures.map((capture) =>
      this.#parts.viewfinder.frameOf(capture, copyOf, stills.streamId)
    );
  }

  /** Lets 3A settle, then takes a burst whose exposure times differ from its choice by these stops. */
  async bracket(stops: readonly number[], options: BurstOptions = {}): Promise<Frame[]> {
    if (!this.ranges.exposureSeconds) {
      throw illegalArgument("Cannot bracket: this camera's exposure cannot be set");
    }
    if (this.controls.flash === "on") {
      throw illegalArgument("Cannot bracket with the flash on: exposure time does not meter it");
    }
    const seconds = secondsIn(await this.settle(options));
    const { whiteBalanceLock } = this.#parts.intent;
    return await this.burst(
      stops.map((stop) => ({ exposureSeconds: seconds * 2 ** stop, ...whiteBalanceLock })),
      options,
    );
  }

  /** Lets 3A settle, then records YUV4MPEG2 video to a file or a stream. */
  async record(
    destination: string | WritableStream<Uint8Array>,
    options: RecordOptions = {},
  ): Promise<Recording> {
    const { intent, streams, session } = this.#parts;
    if (streams.preview.format === "RAW16") {
      throw illegalArgument('Cannot record: open the camera with format "yuv"');
    }
    const signal = AbortSignal.any([this.#closed.signal, options.signal ?? []].flat());
    const start = () => this.settle({ signal }).then(() => this.frames({ zeroCopy: true }));
    intent.recordings++;
    try {
      this.set({});
      return await recordTo(destination, start, { ...options, signal });
    } finally {
      intent.recordings--;
      if (!this.#closing && !session.deviceError) this.set({});
    }
  }

  /** Ends every loop and frees the camera. It may be called again. */
  close(): Promise<void> {
    this.#parts.viewfinder.close();
    this.#closed.abort(new HalError("INTERNAL_ERROR", `Camera ${this.id} was closed`));
    return this.#closing ??= this.#owned.disposeAsync().finally(() => this.#parts.newest.replace());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** `first` is asked for when its turn has come. */
  #settleFrom(first: () => Metadata, options: WaitOptions): Promise<Metadata> {
    const settling = this.#parts.viewfinder.alone(
      () => settleWith(this.#parts, first(), options),
      options.signal,
    );
    return abortable(settling, options.signal);
  }

  #shotOf(result: Metadata): Shot {
    const date = this.provider.dateOf(this.id, result.require("android.sensor.timestamp"));
    return shotOf(this, result, date);
  }
}

function secondsIn(result: Metadata): number {
  return Number(result.require("android.sensor.exposureTime")) / 1e9;
}
