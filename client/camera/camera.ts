// The easy way to use a camera. It is to the HAL what Android's framework is.

import { CameraProvider } from "../../actors/provider/camera_provider.ts";
import { HalError, illegalArgument, quote, refuseUnless } from "../../hal/errors.ts";
import type { Fault } from "../../hal/faults.ts";
import { expectObject, requireFactory } from "../../hal/input/arguments.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { SceneChange } from "../../sensors/simulated/scene.ts";
import { CaptureSession } from "../session/capture_session.ts";
import { type Call, callOptions, checkControlNames, openOptions } from "./call_options.ts";
import { type CameraControls, type ControlRanges, rangesOf } from "./camera_controls.ts";
import { CameraParts } from "./camera_parts.ts";
import type { Frame } from "./frame.ts";
import type { FrameStream } from "./frame_stream.ts";
import type {
  BurstOptions,
  CameraOptions,
  FocusOptions,
  FrameOptions,
  PhotoOptions,
} from "./options.ts";
import type { Photo } from "./stills/photo.ts";
import { bracketOf, takeBurst } from "./stills/take_burst.ts";
import { takePhoto } from "./stills/take_photo.ts";
import { recordVideo } from "./video/record_video.ts";
import type { Recording, RecordOptions } from "./video/recording.ts";
import { focusAt } from "./waits/focus_at.ts";
import type { WaitOptions } from "./waits/settling.ts";
import { abortable } from "./viewfinder.ts";
import { controlsToHold, settleAsSet } from "./waits/three_a_waits.ts";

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
    requireFactory(session, "Camera.open()");
    const { id, characteristics } = session.device;
    this.id = id;
    this.name = provider.getCameraName(id);
    this.characteristics = characteristics;
    this.provider = provider;
    this.#parts = new CameraParts(provider, session, options);
    this.ranges = rangesOf(this.#parts.traits);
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
    this.#parts.set(change);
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
    return this.#parts.frames(
      { ...given, size: this.#parts.loopSize("frames", given.size) },
      false,
    );
  }

  /** Lets time pass on the camera's clock. On the virtual one that is quick, and the timestamps show it. */
  wait(seconds: number, options?: { readonly signal?: AbortSignal }): Promise<void> {
    return this.#call("wait", "wait", options, ({ signal }) => {
      refuseUnless(
        Number.isFinite(seconds) && seconds >= 0,
        `Cannot wait: it takes a number of seconds from 0, not ${quote(seconds)}`,
      );
      const orClosing = AbortSignal.any([this.#closed.signal, signal ?? []].flat());
      return this.#parts.viewfinder.during(
        { waitSeconds: seconds },
        () => this.#parts.host.clock.wait(seconds * NS_PER_SECOND, orClosing),
      );
    });
  }

  /** Previews until exposure, focus and white balance have come to rest, and gives that frame's result. */
  settle(options?: WaitOptions): Promise<Metadata> {
    return this.#call(
      "settle",
      "settle 3A",
      options,
      (given) => settleAsSet(this.#parts, given),
    );
  }

  /** Lets 3A settle, then sets what it chose as manual controls. */
  hold(options?: WaitOptions): Promise<CameraControls> {
    return this.#call("hold", "hold 3A", options, async (given) => {
      this.set(await controlsToHold(this.#parts, given));
      return this.controls;
    });
  }

  /** Focuses and meters on a pixel of the frames, and keeps to that pixel until `focusMetres` is set. */
  focusAt(
    pixel: { x: number; y: number },
    options?: FocusOptions,
  ): Promise<"focused" | "failed" | "fixed"> {
    return this.#call("focusAt", "focus", options, (given) => focusAt(this.#parts, pixel, given));
  }

  /** Lets 3A settle, locks focus, meters any flash, and takes one picture that is exposed after all of that. */
  takePhoto(options?: PhotoOptions): Promise<Photo> {
    return this.#call(
      "takePhoto",
      "take a photo",
      options,
      (given) => takePhoto(this.#parts, given),
    );
  }

  /** One frame for each set of controls, straight after one another. 3A is not waited for. */
  burst(list: readonly CameraControls[], options?: BurstOptions): Promise<Frame[]> {
    return this.#call(
      "burst",
      "take a burst",
      options,
      (given) => takeBurst(this.#parts, list, given),
    );
  }

  /** Lets 3A settle, then takes a burst whose exposure times differ from its choice by these stops. */
  bracket(stops: readonly number[], options?: BurstOptions): Promise<Frame[]> {
    return this.#call(
      "bracket",
      "bracket",
      options,
      async (given) => this.burst(await bracketOf(this.#parts, stops, given), given),
    );
  }

  /**
   * Lets 3A settle, then records video. A file's extension picks its format: `.mp4`, `.mov`, `.mkv` and
   * `.webm` need ffmpeg. Any other file, and a stream, gets YUV4MPEG2. A v4l2loopback node, such as
   * `/dev/video2`, becomes a webcam; that needs the real clock.
   */
  record(
    destination: string | URL | WritableStream<Uint8Array>,
    options: RecordOptions = {},
  ): Promise<Recording> {
    return this.#call("record", "record", options, (given) => {
      // To ignore a number here would be to record for ever.
      expectObject("the options argument", options, "{ seconds: 5 }");
      return recordVideo(this.#parts, destination, given, this.#closed.signal);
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
}
