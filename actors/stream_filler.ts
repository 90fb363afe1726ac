// A stream actor's hands: it turns a frame's RAW into the stream's format, in the client's buffer.

import { areaOf, type Rect, type Size, streamCrop } from "../hal/geometry.ts";
import { writeJpegBlob } from "../hal/jpeg_blob.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { jpegParts } from "../imaging/files/jpeg.ts";
import { Isp, type IspSettings } from "../imaging/isp.ts";
import type { TargetPlane } from "../imaging/jobs/develop.ts";
import type { RawImage } from "../imaging/raw_image.ts";
import type { Output } from "./frames.ts";
import type { Rig } from "./rig.ts";

export interface FillOrder {
  readonly frameNumber: number;
  readonly output: Output;
  readonly raw: RawImage;
  readonly releaseRaw: () => void;
  /** The request's crop region, on the active array. */
  readonly crop: Rect;
  readonly isp: IspSettings;
  /** The frame's partial results, for EXIF. */
  readonly results: readonly Metadata[];
}

const ISP_NS_PER_PIXEL = 2;

export class StreamFiller implements Disposable {
  readonly #rig: Rig;
  readonly #isp: Isp;

  constructor(rig: Rig) {
    this.#rig = rig;
    this.#isp = new Isp(rig.pool);
  }

  /** How long filling takes on the virtual clock. */
  durationNs({ output: { stream } }: FillOrder): number {
    const offer = this.#rig.traits.outputs.find(({ format, width, height }) =>
      format === stream.format && width === stream.width && height === stream.height
    );
    return offer?.stallNs || areaOf(stream) * ISP_NS_PER_PIXEL;
  }

  async fill(order: FillOrder): Promise<void> {
    const { buffer } = order.output;
    const planes = buffer.layout.planes.map((plane) => ({
      ...plane,
      address: buffer.block.address + plane.offset,
    }));
    switch (buffer.format) {
      case "RAW16":
        return await this.#rig.pool.run("copy", { from: order.raw, to: planes[0] });
      case "BLOB":
        return await this.#fillJpeg(order);
      default:
        return await this.#develop(order, planes);
    }
  }

  [Symbol.dispose](): void {
    this.#isp[Symbol.dispose]();
  }

  #develop(
    { raw, crop, isp, output: { stream } }: FillOrder,
    planes: TargetPlane[],
  ): Promise<void> {
    const shown = inRawPixels(streamCrop(crop, stream), this.#rig.traits.activeArray, raw);
    return this.#isp.develop(raw, shown, isp, {
      width: stream.width,
      height: stream.height,
      planes,
    });
  }

  async #fillJpeg(order: FillOrder): Promise<void> {
    const { pool, module, clock } = this.#rig;
    const { buffer, stream: { width, height } } = order.output;
    using rgb = pool.heap.allocate(width * height * 3);
    await this.#develop(order, [{ address: rgb.address, rowStride: width * 3, pixelStride: 3 }]);
    const result = order.results.reduce((all, part) => all.with(part));
    const parts = await jpegParts({ rgb: rgb.view(Uint8Array), width, height }, {
      cameraName: module.name,
      characteristics: module.characteristics,
      result,
      date: clock.dateOf(result.require("android.sensor.timestamp")),
    });
    writeJpegBlob(buffer.bytes, parts);
  }
}

/** Binning may drop a last row or column of the array, so the rectangle is kept inside the RAW. */
function inRawPixels(rect: Rect, array: Size, raw: Size): Rect {
  const scale = Math.min(raw.width / array.width, raw.height / array.height);
  return {
    x: rect.x * scale,
    y: rect.y * scale,
    width: rect.width * scale,
    height: rect.height * scale,
  };
}
