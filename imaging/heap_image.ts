// A buffer as the ISP sees it.

import type { GraphicBuffer } from "../hal/graphic_buffer.ts";
import { encodingOf } from "./colour/yuv_encoding.ts";
import type { HeapImage } from "./isp_settings.ts";

/** `block` is memory laid out as the buffer is, to use in its place. */
export function heapImageOf(buffer: GraphicBuffer, block = buffer.block): HeapImage {
  const { format, width, height, layout, dataSpace } = buffer;
  return {
    kind: format === "RGBA_8888" ? "rgba" : format === "Y8" ? "luma" : "yuv",
    width,
    height,
    planes: layout.planes.map((plane) => ({ ...plane, address: block.address + plane.offset })),
    encoding: encodingOf(dataSpace),
  };
}
