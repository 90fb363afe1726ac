// One camera's video, which all the tracks of that camera share. It keeps only its newest frame, so a
// slow page neither holds the camera back nor makes it grow.

import { setTimeout as delay } from "node:timers/promises";
import type { Camera, Exposed, Frame, MetadataEntries, Size } from "../../mod.ts";
import type { Format } from "./constraints/select_format.ts";
import { ImageControls } from "./image_controls.ts";
import { nv12BytesOf, writeNv12 } from "./nv12.ts";
import type { ImageSettings, PhotoSettings } from "./protocol.ts";
import { rateRangesOf, type WebDevice } from "./web_devices.ts";

/** Upright. Its bytes are written over by the next. */
export interface Picture extends Size {
  readonly bytes: Uint8Array;
  readonly timestampUs: number;
}

export interface SourceListener {
  onPicture(): void;
  onFailure(): void;
}

const FLASH_MODES = { off: "off", auto: "auto", flash: "on" } as const;

export class VideoSource {
  readonly device: WebDevice;
  readonly camera: Camera;
  readonly image: ImageControls;
  readonly listeners: Set<SourceListener> = new Set();
  /** In the sensor's own axes. */
  format!: Format;
  /** Whether the scene lies on its side in the sensor's frames. */
  isTurned = false;
  picture: Picture | undefined;
  #frame: Exposed | undefined;
  readonly #onNotice: (notice: string) => void;
  #search: AbortController | undefined;
  #loop: AbortController | undefined;

  constructor(device: WebDevice, camera: Camera, onNotice: (notice: string) => void) {
    this.#onNotice = onNotice;
    this.device = device;
    this.camera = camera;
    this.image = new ImageControls(camera);
  }

  get imageSettings(): ImageSettings {
    return this.image.settingsAt(this.#frame!);
  }

  /** It may be called again. The listeners hear of a failure, and the promise is of the first frame. */
  start(format: Format, isTurned: boolean): Promise<void> {
    this.stop();
    [this.format, this.isTurned] = [format, isTurned];
    this.#setControls();
    const { signal } = this.#loop = new AbortController(), first = Promise.withResolvers<void>();
    this.#stream(signal, first.resolve).catch((error) => error).then((error) => {
      first.reject(error ?? new Error(`Camera ${this.camera.id} was closed`));
      if (signal.aborted) return;
      // A page is told only that its track has ended.
      if (error && error.status !== "CAMERA_DISCONNECTED") {
        this.#onNotice(`the tracks of camera ${this.camera.id} ended: ${error.message}`);
      }
      this.listeners.forEach((listener) => listener.onFailure());
    });
    first.promise.catch(() => {});
    return first.promise;
  }

  stop(): void {
    this.#loop?.abort();
    this.picture = undefined;
  }

  change(change: ImageSettings): void {
    if (Object.keys(change).length === 0) return;
    this.image.change(
      change,
      this.#frame!,
      ({ x, y }) => this.isTurned ? { x: y, y: 1 - x } : { x, y },
    );
    this.#setControls();
    if (!(change.focusMode || change.focusDistance || change.pointsOfInterest)) return;
    this.#search?.abort();
    this.camera.set(this.image.focus);
    if (this.imageSettings.focusMode !== "single-shot") return;
    const [{ x, y }, { width, height }] = [this.image.point ?? { x: 0.5, y: 0.5 }, this.format];
    const { signal } = this.#search = new AbortController();
    // The web has no word for how a search went, and a camera that fails ends its tracks.
    this.camera.focusAt({ x: x * width, y: y * height }, { size: { width, height }, signal }).catch(
      () => {},
    );
  }

  /** At the size nearest to what is asked for, or else the largest. */
  async takePhoto(
    { imageWidth, imageHeight, fillLightMode = "off" }: PhotoSettings,
  ): Promise<Uint8Array> {
    const gapOf = ({ width, height }: Size) =>
      Math.abs(width - (imageWidth || width)) + Math.abs(height - (imageHeight || height));
    const [size] = this.device.photoSizes.toSorted((a, b) =>
      gapOf(a) - gapOf(b) || b.width * b.height - a.width * a.height
    );
    const flash = this.imageSettings.torch
      ? "torch"
      : FLASH_MODES[fillLightMode as keyof typeof FLASH_MODES];
    const metadata = { "android.jpeg.orientation": this.isTurned ? 90 : 0 };
    return (await this.camera.takePhoto({ size, controls: { flash, metadata } })).bytes;
  }

  #setControls(): void {
    const controls = this.image.controlsAt(this.#frame), [fps, range] = this.#rate();
    // Metadata adds to what is there unless it is cleared.
    this.camera.set({ metadata: undefined });
    this.camera.set({ ...controls, fps, metadata: { ...controls.metadata, ...range } });
  }

  /** Like Chrome, it takes the listed range that may slow down most in the dark. */
  #rate(): [fps: number | "auto", range: MetadataEntries] {
    const [{ frameRate }, { characteristics, ranges: { fpsLimits } }] = [this.format, this.camera];
    const [range] = rateRangesOf(characteristics).filter(([, max]) => max >= frameRate)
      .sort((a, b) => a[1] - b[1] || a[0] - b[0]);
    const isManual = this.#frame && this.imageSettings.exposureMode === "manual";
    if (fpsLimits && frameRate >= fpsLimits[0] && (range[1] !== frameRate || isManual)) {
      return [frameRate, {}];
    }
    return ["auto", { "android.control.aeTargetFpsRange": range }];
  }

  async #stream(signal: AbortSignal, onFirst: () => void): Promise<void> {
    const { format: { width, height }, isTurned, camera } = this, size = { width, height };
    const [bytes, upright] = [
      new Uint8Array(nv12BytesOf(size)),
      isTurned ? { width: height, height: width } : size,
    ];
    // A virtual clock would run as fast as it can, so the loop holds it to the wall's pace.
    const isPaced = camera.provider.clock.kind === "virtual";
    let dueMs = performance.now();
    for await (
      const frame of camera.frames({
        size,
        mode: isPaced ? "every" : "latest",
        zeroCopy: true,
        signal,
      })
    ) {
      signal.throwIfAborted();
      writeNv12(bytes, frame, isTurned);
      this.#frame = frame;
      this.picture = { ...upright, bytes, timestampUs: Number(frame.timestampNs / 1000n) };
      onFirst();
      this.listeners.forEach((listener) => listener.onPicture());
      if (!isPaced) continue;
      dueMs = Math.max(performance.now(), dueMs + durationMsOf(frame));
      await delay(Math.max(0, dueMs - performance.now()), undefined, { signal });
    }
  }
}

function durationMsOf({ metadata }: Frame): number {
  return Number(metadata.require("android.sensor.frameDuration")) / 1e6;
}
