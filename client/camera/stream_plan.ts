// The streams of a `Camera`: its viewfinder, its ring for zero shutter lag, and one for stills as needed.

import type { CameraTraits } from "../../hal/camera_traits.ts";
import { NS_PER_SECOND } from "../../hal/clock.ts";
import { illegalArgument } from "../../hal/errors.ts";
import type { PixelFormat } from "../../hal/formats.ts";
import { areaOf, sameSize, type Size } from "../../hal/geometry.ts";
import type { Stream } from "../../hal/streams.ts";
import type { CaptureSession } from "../capture_session.ts";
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
  async streamFor(format: PixelFormat, size?: Size): Promise<Stream> {
    const { width, height } = size ??
      this.#best(format, (offer) => offer.minFrameDurationNs > SLOWEST_NS ? 0 : -areaOf(offer));
    const ready = [this.preview, this.#still].find((stream) =>
      stream?.format === format && sameSize(stream, { width, height })
    );
    if (ready === undefined) await this.configure({ id: ++this.#lastId, format, width, height });
    return ready ?? this.#still!;
  }

  /** Real hardware serves all streams from one mode, so a still's would slow the viewfinder. */
  async dropStillIfCostly(): Promise<void> {
    if (this.#still && this.#traits.characteristics.has("camhal.v4l2.device")) {
      await this.configure();
    }
  }

  #best(format: PixelFormat, costOf: (offer: CameraTraits["outputs"][number]) => number): Size {
    const [best] = this.#traits.outputs.filter((offer) => offer.format === format && !offer.isDepth)
      .sort((a, b) => costOf(a) - costOf(b));
    if (best) return best;
    throw illegalArgument(`camera ${this.#session.device.id} has no ${format} output`);
  }
}
