// A stream actor's hands: it turns a frame's RAW into the stream's format, in the client's buffer.

import { NS_PER_MS } from "../hal/clock.ts";
import { Fence } from "../hal/fence.ts";
import { areaOf, type Rect, sameSize, type Size, streamCrop } from "../hal/geometry.ts";
import type { Block } from "../hal/heap.ts";
import { writeJpegBlob } from "../hal/jpeg_blob.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { encodingOf } from "../imaging/colour/yuv_encoding.ts";
import { jpegParts } from "../imaging/files/jpeg.ts";
import { Isp, type IspSettings } from "../imaging/isp.ts";
import type { TargetPlane } from "../imaging/jobs/develop.ts";
import type { Output } from "./frames.ts";
import type { Rig } from "./rig.ts";
import type { Readout } from "./sensor_driver.ts";

export interface FillOrder {
  readonly frameNumber: number;
  readonly output: Output;
  readonly readout: Readout;
  readonly releaseRaw: () => void;
  /** The request's crop region, on the active array. */
  readonly crop: Rect;
  readonly isp: IspSettings;
  /** The frame's metadata, for EXIF. */
  readonly wholeResult: () => Metadata;
  /** Set once a flush has caught the order. */
  readonly cancelReason?: string;
}

/** One order's work. `staging` stands in for the client's buffer until a release fence signals. */
interface Work {
  isAbandoned: boolean;
  readonly staging?: Block;
}

const ISP_NS_PER_PIXEL = 2;

export class StreamFiller implements AsyncDisposable {
  readonly #rig: Rig;
  readonly #isp: Isp;
  /** For each buffer behind a release fence, the function that fills it and signals. */
  readonly #lateWrites = new Set<() => void>();
  #work: Work = { isAbandoned: false };
  #idle: Promise<unknown> = Promise.resolve();

  constructor(rig: Rig) {
    this.#rig = rig;
    this.#isp = new Isp(rig.pool);
  }

  /** How long filling takes on the virtual clock. */
  durationNs({ output: { stream } }: FillOrder): number {
    const offer = this.#rig.traits.outputs.find((size) =>
      size.format === stream.format && sameSize(size, stream)
    );
    return offer?.stallNs || areaOf(stream) * ISP_NS_PER_PIXEL;
  }

  /** Must be followed by `deliver` or `abandon`, unless it fails. */
  async fill(order: FillOrder): Promise<void> {
    const { buffer, releaseFenceMs } = order.output;
    const staging = releaseFenceMs > 0 ? this.#rig.pool.heap.store(buffer.bytes) : undefined;
    const work = this.#work = { isAbandoned: false, staging };
    // Abandoned work may still be using the ISP, and outlives its order's hold on the RAW.
    const filling = this.#idle.then(() => this.#fill(order, work)).finally(
      order.readout.memory.hold(),
    );
    this.#idle = filling.catch(() => staging?.[Symbol.dispose]());
    await filling;
  }

  /** Gives the release fence for the buffer just filled, if it is to have one. */
  deliver({ output: { buffer, releaseFenceMs }, cancelReason }: FillOrder): Fence | null {
    const { staging } = this.#work;
    if (staging === undefined) return null;
    const [fence, letGo] = [new Fence(), buffer.hold()];
    const write = () => {
      cancelTimer();
      this.#lateWrites.delete(write);
      buffer.bytes.set(staging.view(Uint8Array));
      staging[Symbol.dispose]();
      letGo();
      fence.signal();
    };
    const cancelTimer = this.#rig.clock.schedule(releaseFenceMs * NS_PER_MS, write);
    this.#lateWrites.add(write);
    if (cancelReason !== undefined) write();
    return fence;
  }

  /** Only for a JPEG, which touches the client's buffer in one step at its very end. */
  abandon(): void {
    this.#work.isAbandoned = true;
    this.#work.staging?.[Symbol.dispose]();
  }

  /** Signals every release fence now. */
  hurry(): void {
    for (const write of this.#lateWrites) write();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.hurry();
    await this.#idle;
    this.#isp[Symbol.dispose]();
  }

  async #fill(order: FillOrder, work: Work): Promise<void> {
    const { buffer } = order.output;
    const target = work.staging ?? buffer.block;
    const planes = buffer.layout.planes.map((plane) => ({
      ...plane,
      address: target.address + plane.offset,
    }));
    if (buffer.format === "RAW16") {
      await this.#rig.pool.run("copy", { from: order.readout.raw, to: planes[0] });
    } else if (buffer.format === "BLOB") {
      const parts = await this.#encodeJpeg(order);
      if (!work.isAbandoned) writeJpegBlob(target.view(Uint8Array), parts);
    } else {
      await this.#develop(order, planes);
    }
  }

  #develop(
    { readout: { raw }, crop, isp, output: { stream } }: FillOrder,
    planes: TargetPlane[],
  ): Promise<void> {
    const { width, height, dataSpace } = stream;
    const shown = inRawPixels(streamCrop(crop, stream), this.#rig.traits.activeArray, raw);
    return this.#isp.develop(raw, shown, isp, { width, height, planes }, encodingOf(dataSpace));
  }

  async #encodeJpeg(order: FillOrder): Promise<Uint8Array[]> {
    const { pool, module, clock } = this.#rig;
    const { width, height } = order.output.stream;
    using rgb = pool.heap.allocate(width * height * 3);
    await this.#develop(order, [{ address: rgb.address, rowStride: width * 3, pixelStride: 3 }]);
    const result = order.wholeResult();
    return await jpegParts({ rgb: rgb.view(Uint8Array), width, height }, {
      cameraName: module.name,
      characteristics: module.characteristics,
      result,
      date: clock.dateOf(result.require("android.sensor.timestamp")),
    });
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
