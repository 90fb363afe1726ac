// The easy way to use a camera. It is to the HAL what Android's framework is.

import { CameraProvider } from "../../actors/provider/camera_provider.ts";
import { traitsOf } from "../../hal/characteristics/camera_traits.ts";
import { HalError, illegalArgument, quote, refuseUnless } from "../../hal/errors.ts";
import type { Fault } from "../../hal/faults.ts";
import type { Size } from "../../hal/geometry.ts";
import { expectList, expectObject, requireFactory } from "../../hal/input/arguments.ts";
import { expectName } from "../../hal/input/names.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { type Clock, NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import { exp2 } from "../../platform/math.ts";
import type { SceneChange } from "../../sensors/simulated/scene.ts";
import { dngFile, jpegFile, pngFile, shotOf } from "../files/image_files.ts";
import type { Pixels } from "../pixels.ts";
import type { Capture } from "../session/capture.ts";
import { CaptureSession } from "../session/capture_session.ts";
import {
  type Call,
  callOptions,
  checkControlNames,
  openOptions,
  unlessRefused,
} from "./call_options.ts";
import { type CameraControls, type ControlRanges, rangesOf } from "./camera_controls.ts";
import { ChangeWatch } from "./change_watch.ts";
import { copyOf, type FileFormat, Frame, type PictureHost } from "./frame.ts";
import { FrameStream } from "./frame_stream.ts";
import { Intent } from "./intent.ts";
import { NewestFrame } from "./newest_frame.ts";
import type {
  BurstOptions,
  CameraOptions,
  FocusOptions,
  FrameOptions,
  PhotoOptions,
} from "./options.ts";
import { Photo, type PreviewResult } from "./photo.ts";
import { manualExposureIn } from "./quick_preview.ts";
import { type Recording, type RecordOptions, recordTo } from "./recording.ts";
import { settle, type WaitOptions } from "./settling.ts";
import {
  type CameraParts,
  settleQuickly,
  settleWith,
  takeBurst,
  takePhoto,
} from "./still_sequences.ts";
import { StreamPlan } from "./stream_plan.ts";
import { regionAround } from "./tap_region.ts";
import { openSink } from "./video_sinks.ts";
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
  readonly #clock: Clock;
  readonly #closed = new AbortController();
  #closing: Promise<void> | undefined;

  private constructor(
    provider: CameraProvider,
    session: CaptureSession,
    owned: AsyncDisposableStack,
    options: CameraOptions,
  ) {
    requireFactory(session, "Camera.open()");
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
    this.#clock = provider.clockOf(id);
    const sceneRevision = () => provider.sceneRevision;
    const [newest, changes] = [
      new NewestFrame(this.#clock, sceneRevision),
      new ChangeWatch(traits),
    ];
    const viewfinder: Viewfinder = new Viewfinder({
      session,
      streams,
      changes,
      nextSettings: () => intent.restoringFocus(intent.repeating),
      sceneRevision,
      saw(shared, revision) {
        if (shared) intent.noteExposure(shared.capture.result!);
        newest.replace(streams.ring && viewfinder.isWatched ? shared : undefined, revision);
      },
    });
    this.#parts = { session, traits, changes, streams, intent, newest, viewfinder };
    this.#owned = owned;
    this.set(options.controls ?? {});
  }

  static async open(options: CameraOptions = {}): Promise<Camera> {
    options = openOptions(options);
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
      await opened.#parts.streams.serveLoops();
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
    this.#requireOpen("set controls");
    checkControlNames(change);
    this.#parts.intent.set(change);
    this.#parts.viewfinder.outdate();
  }

  /** Changes what a simulated camera looks at, also while it streams. */
  async setScene(change: SceneChange): Promise<void> {
    await this.provider.setScene(change);
  }

  /** Makes the next request fail. The stream of `frames` is 0, unless the loop has a size of its own. */
  injectFault(fault: Fault): void {
    this.#requireOpen("inject a fault");
    this.#parts.session.device.injectFault(fault);
  }

  /** For `for await`. Several loops may run at once, and photos may be taken inside one. */
  frames(options?: FrameOptions): FrameStream {
    const given = callOptions("frames", options, this.provider.onNotice);
    if (this.#closing) this.provider.onNotice(`camera ${this.id} is closed, and gives no frames`);
    return this.#frames({ ...given, size: this.#loopSize("frames", given.size) }, false);
  }

  /** Lets time pass on the camera's clock. On the virtual one that is quick, and the timestamps show it. */
  wait(seconds: number, options?: { readonly signal?: AbortSignal }): Promise<void> {
    return this.#call("wait", "wait", options, ({ signal }) => {
      refuseUnless(
        Number.isFinite(seconds) && seconds >= 0,
        `Cannot wait: it takes a number of seconds from 0, not ${quote(seconds)}`,
      );
      return this.#parts.viewfinder.during(
        { waitSeconds: seconds },
        () => this.#clock.wait(seconds * NS_PER_SECOND, this.#orClosing(signal)),
      );
    });
  }

  /** Previews until exposure, focus and white balance have come to rest, and gives that frame's result. */
  settle(options?: WaitOptions): Promise<Metadata> {
    return this.#call(
      "settle",
      "settle 3A",
      options,
      (given) =>
        this.#inTurn(given, () => settleWith(this.#parts, this.#parts.intent.repeating, given)),
    );
  }

  /** Lets 3A settle, then sets what it chose as manual controls. */
  hold(options?: WaitOptions): Promise<CameraControls> {
    return this.#call("hold", "hold 3A", options, async (given) => {
      const result = await this.#settleQuickly(given, true);
      const { exposureSeconds, iso, focusMetres } = this.ranges;
      this.set({
        ...exposureSeconds && { exposureSeconds: secondsIn(result) },
        ...iso && { iso: result.require("android.sensor.sensitivity") },
        ...focusMetres && { focusMetres: 1 / result.require("android.lens.focusDistance") },
        ...this.#parts.intent.whiteBalanceLock,
      });
      return this.controls;
    });
  }

  /** Focuses and meters on a pixel of the frames, and keeps to that pixel until `focusMetres` is set. */
  focusAt(
    pixel: { x: number; y: number },
    options?: FocusOptions,
  ): Promise<"focused" | "failed" | "fixed"> {
    return this.#call("focusAt", "focus", options, async (given) => {
      const { intent, streams, viewfinder } = this.#parts;
      const canFocus = this.characteristics.require("android.control.afAvailableModes").includes(
        "AUTO",
      );
      const regions = regionAround(
        expectObject("the pixel to focus at", pixel, "{ x: 320, y: 240 }"),
        given.size ?? streams.preview,
        streams.cropRegionOf(intent.repeating),
        intent.repeating.get("camhal.control.mirrorMode") === "ON",
      );
      const result = await this.#settleQuickly(given, false, () => {
        viewfinder.outdate();
        intent.tap(regions, canFocus);
      });
      if (!canFocus) return "fixed";
      return result.get("android.control.afState") === "FOCUSED_LOCKED" ? "focused" : "failed";
    });
  }

  /** Lets 3A settle, locks focus, meters any flash, and takes one picture that is exposed after all of that. */
  takePhoto(options?: PhotoOptions): Promise<Photo> {
    return this.#call("takePhoto", "take a photo", options, async (given) => {
      const formats = Object.keys(FILE_KINDS) as FileFormat[];
      const format = expectName("format", given.format ?? "jpeg", formats);
      if (given.quality && format !== "jpeg") {
        this.provider.onNotice(`takePhoto ignores quality for a ${format}, which loses nothing`);
      }
      const previews: PreviewResult[] = [];
      using stills = await takePhoto(this.#parts, FILE_KINDS[format].format, given, previews);
      const [{ frameNumber, buffers, result }] = stills.captures;
      const buffer = buffers.get(stills.streamId)!;
      const encoding = FILE_KINDS[format].encode(buffer, this.#shotOf(result!));
      const bytes = await this.#clock.takes(0, Promise.resolve(encoding));
      return new Photo(frameNumber, buffer, result!, { format, bytes, previews }, this.#host);
    });
  }

  /** One frame for each set of controls, straight after one another. 3A is not waited for. */
  burst(list: readonly CameraControls[], options?: BurstOptions): Promise<Frame[]> {
    return this.#call("burst", "take a burst", options, async (given) => {
      expectList("a burst", list, "[{ iso: 100 }, { iso: 400 }]");
      refuseUnless(list.length > 0, "Cannot take a burst of no frames");
      for (const controls of list) checkControlNames(controls ?? {});
      const frames = Array.from(list, (controls) => controls ?? {});
      using stills = await takeBurst(this.#parts, formatNamed(given.format), frames, given);
      return stills.captures.map((capture) =>
        this.#frameOf(capture, copyOf(capture.buffers.get(stills.streamId)!))
      );
    });
  }

  /** Lets 3A settle, then takes a burst whose exposure times differ from its choice by these stops. */
  bracket(stops: readonly number[], options?: BurstOptions): Promise<Frame[]> {
    return this.#call("bracket", "bracket", options, async (given) => {
      refuseUnless(
        Array.isArray(stops) && stops.length > 0 && stops.every((stop) => Number.isFinite(+stop)),
        `Cannot bracket: it takes a list of stops such as [-2, 0, 2], not ${quote(stops)}`,
      );
      refuseUnless(
        this.ranges.exposureSeconds !== undefined,
        "Cannot bracket: this camera's exposure cannot be set",
      );
      refuseUnless(
        this.controls.flash !== "on",
        "Cannot bracket with the flash on: exposure time does not meter it",
      );
      const seconds = secondsIn(await this.#settleQuickly(given, true));
      const { whiteBalanceLock } = this.#parts.intent;
      return await this.burst(
        stops.map((stop) => ({ exposureSeconds: seconds * exp2(stop), ...whiteBalanceLock })),
        given,
      );
    });
  }

  /**
   * Lets 3A settle, then records video. A file's extension picks its format: `.mp4`, `.mov`, `.mkv` and
   * `.webm` need ffmpeg. Any other file, and a stream, gets YUV4MPEG2.
   */
  record(
    destination: string | URL | WritableStream<Uint8Array>,
    options: RecordOptions = {},
  ): Promise<Recording> {
    return this.#call("record", "record", options, async (given) => {
      // To ignore a number here would be to record for ever.
      expectObject("the options argument", options, "{ seconds: 5 }");
      const { intent, streams, session, viewfinder } = this.#parts;
      refuseUnless(
        streams.preview.format !== "RAW16",
        'Cannot record: open the camera with format "yuv"',
      );
      const size = this.#loopSize("record", given.size);
      using _stream = streams.use(streams.loopStream(size));
      const [signal, { onNotice }] = [this.#orClosing(given.signal), this.provider];
      const sink = openSink(destination, { signal, clock: this.#clock, onNotice });
      intent.recordings++;
      try {
        return await recordTo(sink, async () => {
          this.set({});
          await this.#settleQuickly({ signal }, true);
          // The first frame sets the video's rate, and V4L2 takes a few to leave the quick settings.
          if (this.characteristics.has("camhal.v4l2.device")) {
            await this.#inTurn({ signal }, () => settle(viewfinder, intent.repeating, { signal }));
          }
          return this.#frames({ size, zeroCopy: true }, true);
        }, { ...given, signal });
      } finally {
        intent.recordings--;
        if (!this.#closing && !session.deviceError) this.set({});
      }
    });
  }

  /** Ends every loop and frees the camera. It may be called again. */
  close(): Promise<void> {
    this.#parts.viewfinder.close();
    this.#closed.abort(this.#closedError("go on"));
    return this.#closing ??= this.#owned.disposeAsync().finally(() => this.#parts.newest.replace());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #closedError(action: string): HalError {
    return new HalError(
      "OPERATION_NOT_SUPPORTED",
      `Cannot ${action} on camera ${this.id}: it is closed`,
    );
  }

  #requireOpen(action: string): void {
    if (this.#closing) throw this.#closedError(action);
  }

  #orClosing(signal?: AbortSignal): AbortSignal {
    return AbortSignal.any([this.#closed.signal, signal ?? []].flat());
  }

  /** Checks a call's options. If the camera is closed, before the call or during it, the error says that. */
  async #call<Options extends object, Outcome>(
    call: Call,
    action: string,
    options: Options | undefined,
    work: (given: Partial<Options>) => Promise<Outcome>,
  ): Promise<Outcome> {
    this.#requireOpen(action);
    try {
      const given = callOptions(call, options, this.provider.onNotice);
      if (call === "wait" || call === "record") return await work(given);
      return await this.#parts.viewfinder.during({}, () => work(given));
    } catch (error) {
      if (error instanceof HalError && error.status !== "ILLEGAL_ARGUMENT") {
        this.#requireOpen(action);
      }
      throw error;
    }
  }

  #frames(options: FrameOptions, isRecording: boolean): FrameStream {
    const { viewfinder, streams } = this.#parts;
    const frameOf = (capture: Capture, pixels: Pixels) => this.#frameOf(capture, pixels);
    const source = { viewfinder, clock: this.#clock, frameOf, isRecording };
    return new FrameStream(source, streams.loopStream(options.size), options);
  }

  /** One that the camera lacks is ignored, with a notice. */
  #loopSize(call: Call, size?: Size): Size | undefined {
    const check = (size: Size) => this.#parts.streams.loopStream(size);
    return unlessRefused([call, "size", size], check, this.provider.onNotice);
  }

  /** Runs `work` in the viewfinder's turn, with the loops' streams configured. */
  #inTurn<T>({ signal }: WaitOptions, work: () => Promise<T>): Promise<T> {
    const working = this.#parts.viewfinder.alone(async () => {
      await this.#parts.streams.serveLoops();
      return await work();
    }, signal);
    return abortable(working, signal);
  }

  /** On short frames where they will do. The result has any manual exposure as it was set. */
  async #settleQuickly(
    options: WaitOptions,
    needsExposure: boolean,
    prepare?: () => void,
  ): Promise<Metadata> {
    const { intent, traits } = this.#parts;
    const { result } = await this.#inTurn(options, () => {
      prepare?.();
      return settleQuickly(this.#parts, intent.repeating, options, needsExposure);
    });
    const manual = manualExposureIn(intent.repeating, traits);
    return !manual ? result : result.with({
      "android.sensor.exposureTime": manual.exposureNs,
      "android.sensor.sensitivity": manual.sensitivity,
    });
  }

  #frameOf({ frameNumber, result }: Capture, pixels: Pixels): Frame {
    return new Frame(frameNumber, pixels, this.#shotOf(result!), this.#host);
  }

  get #host(): PictureHost {
    return { clock: this.#clock, onNotice: this.provider.onNotice };
  }

  #shotOf(result: Metadata): Shot {
    const date = this.provider.dateOf(this.id, result.require("android.sensor.timestamp"));
    return shotOf(this, result, date);
  }
}

function secondsIn(result: Metadata): number {
  return Number(result.require("android.sensor.exposureTime")) / 1e9;
}
