// Turns a frame into the stream's format, in the client's buffer.

import { Fence } from "../../hal/buffers/fence.ts";
import { bitsPerPixel, classOf } from "../../hal/buffers/formats.ts";
import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { Block } from "../../hal/buffers/heap.ts";
import { writeJpegBlob } from "../../hal/buffers/jpeg_blob.ts";
import { areaOf } from "../../hal/geometry.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import { encodingOf } from "../../imaging/colour/yuv_encoding.ts";
import { jpegParts, segmentFor } from "../../imaging/files/jpeg.ts";
import { heapImageOf } from "../../imaging/isp/heap_image.ts";
import { Isp } from "../../imaging/isp/isp.ts";
import type { HeapImage } from "../../imaging/isp/isp_settings.ts";
import { renderRgb } from "../../imaging/isp/rgb_render.ts";
import type { Mosaic } from "../../imaging/raw/raw_image.ts";
import { inRawPixels } from "../../requests/framing.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { FillOrder } from "../../requests/plan/fill_order.ts";
import type { Output } from "../../requests/plan/frames.ts";
import { imageSizeOf, isPicture } from "../../requests/streams/configured_stream.ts";
import { dateOfFrame } from "../../sensors/sensor.ts";
import { writeDepth } from "./depth_output.ts";
import { developOnce } from "./twin_streams.ts";

/** One order's work. `staging` stands in for the client's buffer until a release fence signals. */
interface Work {
  isAbandoned: boolean;
  readonly staging?: Block;
}

const ISP_NS_PER_PIXEL = 2;

function mosaicOf({ layout, block }: GraphicBuffer, { address } = block): Mosaic {
  return { ...layout.planes[0], address };
}

export class StreamFiller implements AsyncDisposable {
  readonly #camera: OpenCamera;
  readonly #isp: Isp;
  /** For each buffer behind a release fence, the function that fills it and signals. */
  readonly #lateWrites = new Set<() => void>();
  #work: Work = { isAbandoned: false };
  #filling: { readonly output: Output; readonly done: Promise<void> } | undefined;
  #idle: Promise<unknown> = Promise.resolve();

  constructor(camera: OpenCamera) {
    this.#camera = camera;
    this.#isp = new Isp(camera.pool);
  }

  /** How long filling takes on the virtual clock. */
  durationNs({ output: { stream } }: FillOrder): number {
    return stream.offer.stallNs || areaOf(stream) * ISP_NS_PER_PIXEL;
  }

  /**
   * Must be followed by `deliver` or `abandon`, unless it fails. A stream that goes offline asks again
   * for the order under way, and gets the same work.
   */
  fill(order: FillOrder): Promise<void> {
    const { output } = order;
    if (this.#filling?.output !== output) this.#filling = { output, done: this.#start(order) };
    return this.#filling.done;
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
    const cancelTimer = this.#camera.clock.schedule(releaseFenceMs * NS_PER_MS, write);
    this.#lateWrites.add(write);
    if (cancelReason !== undefined) write();
    return fence;
  }

  /** Only for a BLOB, which touches the client's buffer in one step at its very end. */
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
    // It is still here only if the stream's actor stopped before it could deliver.
    this.#work.staging?.[Symbol.dispose]();
    this.#isp[Symbol.dispose]();
  }

  async #start(order: FillOrder): Promise<void> {
    const { buffer, releaseFenceMs } = order.output;
    const staging = releaseFenceMs > 0 ? this.#camera.pool.heap.store(buffer.bytes) : undefined;
    const work = this.#work = { isAbandoned: false, staging };
    // Abandoned work may still be using the ISP, and outlives its order's hold on the source.
    const filling = this.#idle.then(() => this.#fill(order, work)).finally(
      order.source.memory.hold(),
    );
    this.#idle = filling.catch(() => staging?.[Symbol.dispose]());
    await filling;
  }

  async #fill(order: FillOrder, work: Work): Promise<void> {
    const { output: { buffer }, source } = order;
    const { pool } = this.#camera;
    const target = work.staging ?? buffer.block;
    this.#isp.isLowPriority = buffer.format === "BLOB";
    if (source.kind === "depth") {
      if (!work.isAbandoned) writeDepth(target, buffer, source, source.traits);
    } else if (buffer.format === "BLOB") {
      const parts = await this.#encodeJpeg(order);
      const kind = isPicture(order.output.stream) ? "jpeg" : "segments";
      if (!work.isAbandoned) writeJpegBlob(target.view(Uint8Array), parts, kind);
    } else if (source.kind === "rawInput") {
      const { bayerOrder, blackLevels, whiteLevel } = source.traits;
      const from = { ...mosaicOf(source.memory), bayerOrder, blackLevels, whiteLevel };
      await pool.run(source.isQuadBayer ? "remosaic" : "copy", {
        from,
        to: mosaicOf(buffer, target),
      });
    } else if (source.kind === "raw" && classOf(buffer.format) === "raw") {
      const [bits, to] = [bitsPerPixel(buffer.format), mosaicOf(buffer, target)];
      await (bits === 16
        ? pool.run("copy", { from: source.raw, to })
        : pool.run("pack", { from: source.raw, to, bits: bits as 10 | 12 }));
    } else {
      await this.#process(order, heapImageOf(buffer, target));
    }
  }

  async #process({ frameNumber, source }: FillOrder, target: HeapImage): Promise<void> {
    if (source.kind === "input") {
      await this.#isp.reprocess(
        heapImageOf(source.memory),
        source.view,
        source.enhancement,
        target,
      );
    } else if (source.kind === "raw") {
      const view = inRawPixels(source.view, source.traits.activeArray, source.raw);
      await developOnce(this.#isp, source.raw, { frameNumber, view, settings: source.isp, target });
    }
  }

  async #encodeJpeg(order: FillOrder): Promise<Uint8Array[]> {
    const { pool, module, clock } = this.#camera;
    const [{ stream }, result] = [order.output, order.wholeResult()];
    const size = imageSizeOf(stream, result);
    using rgb = await renderRgb(
      pool.heap,
      size,
      (target) => this.#process(order, target),
      encodingOf(stream.dataSpace),
    );
    const image = { ...size, rgb: rgb.view(Uint8Array) };
    const shot = {
      cameraName: module.name,
      characteristics: module.characteristics,
      result,
      isDisplayP3: stream.dataSpace === "DISPLAY_P3",
      date: dateOfFrame(module, clock, result.require("android.sensor.timestamp")),
    };
    return isPicture(stream)
      ? await jpegParts(image, shot)
      : [await segmentFor(image, shot, order.mainSize)];
  }
}
