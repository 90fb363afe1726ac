// Has the ISP make a picture as packed RGB, which is what encoders and the face detector take.

import type { Block, Heap } from "../../hal/buffers/heap.ts";
import type { Size } from "../../hal/geometry.ts";
import { JFIF, type YuvEncoding } from "../colour/yuv_encoding.ts";
import type { HeapImage } from "./isp_settings.ts";

/** `encoding` may differ from JFIF in its primaries alone. The caller disposes of the block. */
export async function renderRgb(
  heap: Heap,
  { width, height }: Size,
  render: (target: HeapImage) => Promise<void>,
  encoding: YuvEncoding = JFIF,
): Promise<Block> {
  using ifFailed = new DisposableStack();
  const rgb = ifFailed.use(heap.allocate(width * height * 3));
  const planes = [{ address: rgb.address, rowStride: width * 3, pixelStride: 3 }];
  await render({ kind: "rgb", width, height, planes, encoding });
  ifFailed.move();
  return rgb;
}
