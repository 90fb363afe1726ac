import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { readDng } from "../../../imaging/files/dng/dng_reader.ts";
import { CHANNEL_OF_SITE } from "../../../imaging/raw/raw_image.ts";
import { shadingAt } from "../../../imaging/raw/shading.ts";
import { assertNear, range } from "../../support/numbers.ts";
import { buildDng, gainMap, opcodeList } from "./dng_builder.ts";

const siteOf = (x, y) => y % 2 * 2 + x % 2;
const headerOf = (options) => readDng(buildDng(options).bytes).header;

/** Where each pixel of the upright picture was stored, by sharp's reading of the same tag. */
async function uprightPlaces([left, top, width, height], orientation) {
  const places = range(width * height)
    .flatMap((at) => [left + at % width, top + Math.floor(at / width), 0]);
  const tagged = await sharp(Uint8Array.from(places), { raw: { width, height, channels: 3 } })
    .withMetadata({ orientation }).png().toBuffer();
  const { data, info } = await sharp(tagged, { ignoreIcc: true }).autoOrient().raw()
    .toBuffer({ resolveWithObject: true });
  const placeAt = (x, y) => data.subarray((y * info.width + x) * 3);
  return { width: info.width & ~1, height: info.height & ~1, placeAt };
}

Deno.test("under any orientation and crop, each pixel keeps its sample, colour, black level and gain", async () => {
  const BlackLevel = [10, 20, 30, 40];
  const gainAt = (site, x, y) => 1 + site + x / 44 + 2 * y / 28;
  const maps = range(4).map((site) =>
    gainMap(
      [0, 28].map((y) => [0, 22, 44].map((x) => gainAt(site, x, y))),
      { top: site >> 1, left: site & 1, bottom: 29, right: 45 },
    )
  );
  const crops = [[0, 0, 45, 29], [2, 4, 40, 20], [3, 2, 20, 18], [4, 1, 21, 24], [5, 7, 39, 17]];
  for (const Orientation of range(8, 1)) {
    for (const [n, crop] of crops.entries()) {
      const order = ["RGGB", "GRBG", "GBRG", "BGGR"][(Orientation + n) % 4];
      const raw = {
        ActiveArea: [1, 3, 30, 48],
        BlackLevelRepeatDim: [2, 2],
        BlackLevel,
        OpcodeList2: opcodeList(...maps),
        ...n > 0 && { DefaultCropOrigin: crop.slice(0, 2), DefaultCropSize: crop.slice(2) },
      };
      const built = buildDng({ order, raw, main: { Orientation }, hasThumbnail: true });
      const { header, decode } = readDng(built.bytes);
      const { width, height, placeAt } = await uprightPlaces(crop, Orientation);
      const what = `orientation ${Orientation}, crop ${crop}`;
      assert.deepEqual([header.width, header.height], [width, height], what);
      decode().forEach((sample, at) => {
        const [x, y] = [at % width, Math.floor(at / width)];
        const [storedX, storedY] = placeAt(x, y);
        const [site, storedSite] = [siteOf(x, y), siteOf(storedX, storedY)];
        assert.equal(sample, built.samples[(storedY + 1) * 48 + storedX + 3], what);
        assert.equal(header.bayerOrder[site], order[storedSite], what);
        assert.equal(header.blackLevels[site], BlackLevel[storedSite], what);
        const channel = CHANNEL_OF_SITE[header.bayerOrder][site];
        const gain = shadingAt(header.shading, x / (width - 1), y / (height - 1), channel);
        assertNear(gain, gainAt(storedSite, storedX, storedY), 1e-5, what);
      });
    }
  }
});

Deno.test("a gain map keeps its grid under a slight crop, and its peak under a deep one", () => {
  const OpcodeList2 = opcodeList(gainMap([[1, 3, 1], [1, 3, 1]], { pitch: 1 }));
  const shadingOf = (DefaultCropSize) =>
    headerOf({ raw: { OpcodeList2, DefaultCropSize } }).shading;
  assert.equal(shadingOf([46, 32]).columns, 3);
  assertNear(shadingAt(shadingOf([32, 32]), 23.5 / 31, 0, 0), 3, 0.02);
});

Deno.test("a crop is rounded and kept inside the image, and a senseless crop or orientation is ignored", () => {
  for (
    const [raw, size] of [
      [{ DefaultCropOrigin: [1.6, 0.2], DefaultCropSize: [39.7, 20.1] }, [40, 20]],
      [{ DefaultCropSize: [20, 18] }, [20, 18]],
      [{ DefaultCropOrigin: [8, 8], DefaultCropSize: [48, 32] }, [40, 24]],
      [{ DefaultCropSize: [0, 0] }, [48, 32]],
      [{ DefaultCropSize: 20 }, [48, 32]],
      [{ DefaultCropOrigin: [40, 0] }, [48, 32]],
      [{ Orientation: 0 }, [48, 32]],
      [{ Orientation: 9 }, [48, 32]],
    ]
  ) {
    const { width, height } = headerOf({ raw });
    assert.deepEqual([width, height], size, JSON.stringify(raw));
  }
});
