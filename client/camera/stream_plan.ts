// The streams of a `Camera`: its viewfinder, its ring for zero shutter lag, and one for stills as needed.

import type { PixelFormat } from "../../hal/buffers/formats.ts";
import { type CameraTraits, inPixelMode, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { physicalIdsOf } from "../../hal/characteristics/physical_ids.ts";
import { illegalArgument } from "../../hal/errors.ts";
import { areaOf, type Rect, rectOf, sameSize, type Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { PixelMode, Stream } from "../../hal/streams.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { pixelModeOf } from "../../requests/settings/controls.ts";
import { REGION_KEYS } from "../../requests/settings/settings_rules.ts";
import { checkStream } from "../../requests/streams/configured_stream.ts";
import type { CaptureSession } from "../session/capture_session.ts";
import { PREVIEW_ID } from "./viewfinder.ts";

const USUAL_AREA = 1280 * 720;
/** A webcam's largest sizes are often enlarged, and too slow to meter. */
const SLOWEST_NS = NS_PER_SECOND / 5;
const RING_ID = 1;

export class StreamPlan {
  readonly preview: Stream;
  readonly ring: Stream | undefined;
  readonly #session: CaptureSession;
  readonly #traits: CameraTraits;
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
    this.preview = { id: PREVIEW_ID, format: preview.format, width, height };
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

  get repeatingIds(): number[] {
    return [PREVIEW_ID, ...this.ring ? [RING_ID] : []];
  }

  async configure(still?: Stream): Promise<void> {
    await this.#session.configure([this.preview, this.ring ?? [], still ?? []].flat());
    this.#still = still;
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
    const ready = [this.preview, this.#still].find((stream) =>
      stream?.format === format && sameSize(stream, { width, height })
    );
    if (ready === undefined) await this.configure({ id: ++this.#lastId, format, width, height });
    return ready ?? this.#still!;
  }

  /**
   * Real hardware serves all streams from one mode, so a still's would slow the viewfinder. And RAW
   * keeps a logical camera from changing lens.
   */
  async dropStillIfCostly(): Promise<void> {
    const { characteristics } = this.#traits;
    const holdsLens = this.#still?.format === "RAW16" && physicalIdsOf(characteristics).length > 0;
    if (this.#still && (holdsLens || characteristics.has("camhal.v4l2.device"))) {
      await this.configure();
    }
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
