import assert from "node:assert/strict";
import { nv12BytesOf, writeNv12 } from "../../../bridges/browser/nv12.ts";
import { grid, randomIntegers } from "../../support/numbers.ts";

Deno.test("every layout and size becomes NV12, as it is or turned clockwise", () => {
  for (const [width, height, rowStride] of [[16, 136, 16], [12, 8, 32], [10, 6, 16]]) {
    const memory = Uint8Array.from(randomIntegers(1, rowStride * height * 3, 0, 255)),
      end = rowStride * height;
    const luma = { bytes: memory, width, height, rowStride, pixelStride: 1 };
    for (
      const [cbAt, crAt, pixelStride] of [[end, end + 1, 2], [end + 1, end, 2], [end, 2 * end, 1]]
    ) {
      const chroma = [cbAt, crAt].map((at) => ({
        bytes: memory.subarray(at),
        width: width / 2,
        height: height / 2,
        rowStride,
        pixelStride,
      }));
      for (const isTurned of [false, true]) {
        const expected = [[luma], chroma].flatMap((planes) => {
          const [{ width, height }] = planes;
          const at = (x, y) =>
            planes.map((plane) => plane.bytes[y * rowStride + x * plane.pixelStride]);
          return (isTurned
            ? grid({ width: height, height: width }, (x, y) => at(y, height - 1 - x))
            : grid({ width, height }, at)).flat();
        });
        const to = new Uint8Array(nv12BytesOf(luma));
        writeNv12(to, { planes: [luma, ...chroma] }, isTurned);
        assert.deepEqual([...to], expected, `${width}x${height}, ${cbAt} ${crAt}, ${isTurned}`);
      }
    }
  }
});
