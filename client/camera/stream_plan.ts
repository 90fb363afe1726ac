// The streams of a `Camera`: one for each size that a loop wants, a ring for zero shutter lag, and one for stills.

import type { PixelFormat } from "../../hal/buffers/formats.ts";
import { type CameraTraits, inPixelMode, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { physicalIdsOf } from "../../hal/characteristics/physical_ids.ts";
import { illegalArgument, inContext } from "../../hal/errors.ts";
import { areaOf, type Rect, rectOf, sameSize, type Size, sizeText } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { PixelMode, Stream } from "../../hal/streams.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { pixelModeOf } from "../../requests/settings/controls.ts";
import { REGION_KEYS } from "../../requests/settings/settings_rules.ts";
import { checkStream } from "../../requests/streams/configured_stream.ts";
import { isSupported } from "../../requests/streams/stream_rules.ts";
import type { CaptureSession } from "../session/capture_session.ts";

const USUAL_AREA = 1280 * 720;
/** A webcam's largest sizes are often enlarged, and too slow to meter. */
const SLOWEST_NS = NS_PER_SECOND / 5;
const PREVIEW_ID = 0;
const RING_ID = 1;

export class StreamPlan {
  /** For loops that name no size, and for 3A when there is no loop. */
  readonly preview: Stream;
  readonly ring: Stream | undefined;
  readonly #session: CaptureSession;
  readonly #traits: CameraTraits;
  /** Each format and size keeps its id. */
  readonly #known: Stream[] = [];
  /** Once for each loop. */
  readonly #inUse: Stream[] = [];
  #configured: readonly Stream[] = [];
  /** A configured stream for 3A to run on. */
  #viewing: Stream;
  #still: Stream | undefined;
  #lastId = RING_ID;

  constructor(
    session: CaptureSession,
    traits: CameraTraits,
    preview: { format: PixelFormat; size?: Size },
    hasRing: boolean,
  ) {
    this.#session = session;
    this.#traits = traits;
    const { width, height } = preview.size ??
      this.#best(preview.format, (size) => Math.abs(areaOf(size) - USUAL_AREA));
    this.preview = this.#viewing = { id: PREVIEW_ID, format: preview.format, width, height };
    this.#known.push(this.preview);
    this.#check("Cannot stream", this.preview);
    if (!hasRing) return;
    if (traits.inputs.length === 0) {
      throw illegalArgument("Cannot have zero shutter lag: this camera does not reprocess");
    }
    this.ring = {
      id: RING_ID,
      format: "IMPLEMENTATION_DEFINED",
      ...traits.activeArray,
      streamType: "BIDIRECTIONAL",
    };
  }

  isConfigured(stream: Stream): boolean {
    return this.#configured.includes(stream);
  }

  /** The streams of a repeating request that serves these loops. */
  repeatingFor(loops: readonly Stream[]): Stream[] {
    return [
      ...new Set(loops.length > 0 ? loops : [this.#viewing]),
      ...this.ring ? [this.ring] : [],
    ];
  }

  /** Throws if the camera has no such size. */
  loopStream(size: Size = this.preview): Stream {
    return this.#streamOf(this.preview.format, size, "Cannot stream");
  }

  /** Has `serveLoops` configure the stream until this is disposed of. */
  use(stream: Stream): Disposable {
    if (!this.#inUse.includes(stream)) this.#checkBesideLoops(stream);
    this.#inUse.push(stream);
    const stack = new DisposableStack();
    stack.defer(() => this.#inUse.splice(this.#inUse.indexOf(stream), 1));
    return stack;
  }

  /** Configures the streams that loops have come to need. */
  async serveLoops(): Promise<void> {
    const needed = this.#needed(this.#inUse);
    const hasSpare = this.#configured.some((one) => !needed.includes(one) && one !== this.#still);
    const isServed = needed.every((stream) => this.isConfigured(stream));
    if (!isServed || (hasSpare && this.#hasWireModes)) await this.#configure([], [this.#still]);
    else this.#viewing = needed[0];
  }

  /** A stream of that format, by default the largest. It is configured if none is. */
  async streamFor(format: PixelFormat, size?: Size, mode?: PixelMode): Promise<Stream> {
    const { width, height } = size ??
      this.#best(
        format,
        (offer) =>
          mode !== "MAXIMUM_RESOLUTION" && offer.minFrameDurationNs > SLOWEST_NS
            ? 0
            : -areaOf(offer),
        mode,
      );
    const stream = this.#streamOf(format, { width, height }, "Cannot take a still");
    await this.serveLoops();
    if (!this.isConfigured(stream)) {
      await this.#configure([stream], []);
      this.#still = stream;
    }
    return stream;
  }

  /**
   * Real hardware serves all streams from one mode, so a still's would slow the viewfinder. And RAW
   * keeps a logical camera from changing lens.
   */
  async dropStillIfCostly(): Promise<void> {
    const { characteristics } = this.#traits;
    const holdsLens = this.#still?.format === "RAW16" && physicalIdsOf(characteristics).length > 0;
    if (this.#still && (holdsLens || this.#hasWireModes)) await this.#configure([], []);
  }

  /** A template's crop region is the whole of the binned array, and means the whole in either mode. */
  cropRegionOf(settings: Metadata): Rect {
    const region = rectOf(settings.require("android.scaler.cropRegion"));
    const { activeArray } = inPixelMode(this.#traits, pixelModeOf(settings)) ?? this.#traits;
    return sameSize(region, this.#traits.activeArray) ? { x: 0, y: 0, ...activeArray } : region;
  }

  /** The settings in a pixel mode that has the stream's size, with their coordinates on that mode's array. */
  inModeOf(stream: Stream, settings: Metadata): Metadata {
    if (!this.#traits.unbinned) return settings;
    const [asked, modes] = [
      pixelModeOf(settings),
      checkStream(stream, this.#traits).sensorPixelModesUsed,
    ];
    if (modes.includes(asked)) return settings;
    const [from, to] = [asked, modes[0]].map((mode) =>
      inPixelMode(this.#traits, mode)!.activeArray
    );
    const factors = [to.width / from.width, to.height / from.height];
    const scaled = (row: number[]) =>
      row.map((value, at) => at < 4 ? Math.round(value * factors[at & 1]) : value);
    const isWhole = sameSize(
      rectOf(settings.require("android.scaler.cropRegion")),
      this.#traits.activeArray,
    );
    return settings.with({
      ...Object.fromEntries(
        REGION_KEYS.filter((key) => settings.has(key)).map((
          key,
        ) => [key, rowsOf(settings.require(key), 5).flatMap(scaled)]),
      ),
      ...!isWhole &&
        { "android.scaler.cropRegion": scaled([...settings.require("android.scaler.cropRegion")]) },
      "android.sensor.pixelMode": modes[0],
    });
  }

  /** Whether it is a V4L2 camera or one of ffmpeg's, where the largest stream picks the mode for all. */
  get #hasWireModes(): boolean {
    const { characteristics } = this.#traits;
    return characteristics.has("camhal.v4l2.device") ||
      characteristics.get("android.info.supportedHardwareLevel") === "EXTERNAL" &&
        characteristics.get("android.sync.maxLatency") === "UNKNOWN";
  }

  #needed(loops: readonly Stream[]): Stream[] {
    return this.repeatingFor(loops.length > 0 ? loops : [this.preview]);
  }

  /** Streams that are only `welcome` stay if there is room, so that their next use costs no pause. */
  async #configure(
    more: readonly Stream[],
    welcome: readonly (Stream | undefined)[],
  ): Promise<void> {
    const streams = [...new Set([...this.#needed(this.#inUse), ...more])];
    const [viewing] = streams;
    for (const stream of this.#hasWireModes ? [] : [this.preview, ...welcome]) {
      if (stream && !streams.includes(stream) && this.#fits([...streams, stream])) {
        streams.push(stream);
      }
    }
    await this.#session.configure(streams.toSorted((a, b) => a.id - b.id));
    [this.#configured, this.#viewing] = [streams, viewing];
    if (!streams.includes(this.#still!)) this.#still = undefined;
  }

  #fits(streams: readonly Stream[]): boolean {
    return isSupported({ streams }, this.#traits);
  }

  #checkBesideLoops(stream: Stream): void {
    const others = [...new Set(this.#inUse)];
    const sizes = [...others.map(sizeText), ...this.ring ? ["zero shutter lag"] : []];
    const refuse = (why: string) =>
      illegalArgument(`Cannot stream ${sizeText(stream)} beside ${sizes.join(" and ")}: ${why}`);
    if (!this.#fits(this.#needed([...others, stream]))) {
      throw refuse("the camera runs no more streams at once; end a loop, or share a size");
    }
    const modesOf = (one: Stream) => checkStream(one, this.#traits).sensorPixelModesUsed;
    if (others.some((other) => !modesOf(other).some((mode) => modesOf(stream).includes(mode)))) {
      throw refuse("they need different pixel modes");
    }
  }

  #streamOf(format: PixelFormat, { width, height }: Size, action: string): Stream {
    const known = this.#known.find((one) =>
      one.format === format && sameSize(one, { width, height })
    );
    if (known) return known;
    const stream = { id: this.#lastId + 1, format, width, height };
    this.#check(action, stream);
    this.#lastId++;
    this.#known.push(stream);
    return stream;
  }

  #check(action: string, stream: Stream): void {
    inContext(action, () => checkStream(stream, this.#traits));
  }

  #best(
    format: PixelFormat,
    costOf: (offer: CameraTraits["outputs"][number]) => number,
    mode: PixelMode = "DEFAULT",
  ): Size {
    const [best] = (inPixelMode(this.#traits, mode) ?? this.#traits).outputs.filter((offer) =>
      offer.format === format && !offer.isDepth
    )
      .sort((a, b) => costOf(a) - costOf(b));
    if (best) return best;
    throw illegalArgument(`camera ${this.#session.device.id} has no ${format} output`);
  }
}
