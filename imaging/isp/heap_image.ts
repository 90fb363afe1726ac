// A buffer as the ISP sees it.

import { imageLayout, type PixelFormat } from "../../hal/buffers/formats.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { Heap } from "../../hal/buffers/heap.ts";
import type { Size } from "../../hal/geometry.ts";
import { encodingOf } from "../colour/yuv_encoding.ts";
import type { Mosaic } from "../raw/raw_image.ts";
import type { HeapImage } from "./isp_settings.ts";

const KINDS: Partial<Record<PixelFormat, HeapImage["kind"]>> = {
  RGBA_8888: "rgba",
  Y8: "luma",
  YCBCR_P010: "p010",
};

/** A RAW16 buffer, and where its samples lie. */
export function allocateRaw(
  heap: Heap,
  { width, height }: Size,
): { memory: GraphicBuffer; mosaic: Mosaic } {
  const layout = imageLayout("RAW16", { width, height });
  const memory = new GraphicBuffer(heap, { format: "RAW16", width, height }, layout);
  const [{ rowStride }] = layout.planes;
  return { memory, mosaic: { width, height, address: memory.block.address, rowStride } };
}

/** `block` is memory laid out as the buffer is, to use in its place. */
export function heapImageOf(buffer: GraphicBuffer, block = buffer.block): HeapImage {
  const { format, width, height, layout, dataSpace } = buffer;
  return {
    kind: KINDS[format] ?? "yuv",
    width,
    height,
    planes: layout.planes.map((plane) => ({ ...plane, address: block.address + plane.offset })),
    encoding: encodingOf(dataSpace),
  };
}
