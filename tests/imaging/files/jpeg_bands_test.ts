import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import sharp from "../../../deps/sharp.ts";
import { encodeJpeg } from "../../../imaging/files/codecs.ts";
import { bandHeightOf, encodeInBands } from "../../../imaging/files/jpeg_bands.ts";

Deno.test("a JPEG made in bands decodes, with no warning, to the pixels of one made whole", async () => {
  // Neither side is of whole units, and there are more bands than restart markers.
  const [width, height, bandPixels] = [250, 334, 8000];
  assert.equal(bandHeightOf({ width, height }, bandPixels), 32);
  const rgb = Uint8Array.from({ length: width * height * 3 }, (_, at) => at * at % 251);
  const image = { width, height, rgb };
  const [banded, whole] = await Promise.all([
    Buffer.concat(await encodeInBands(image, 90, bandPixels)),
    await encodeJpeg(image, 90),
  ].map((bytes) => sharp(bytes, { failOn: "warning" }).raw().toBuffer()));
  assert.ok(banded.equals(whole));
});

Deno.test("a band of any picture has few enough units for a restart interval", () => {
  for (const [width, height] of [[4000, 3000], [8000, 6000], [65_000, 400], [18, 65_000]]) {
    assert.ok(Math.ceil(width / 16) * bandHeightOf({ width, height }) / 16 <= 0xffff);
  }
});
