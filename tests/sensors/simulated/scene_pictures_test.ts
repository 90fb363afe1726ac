import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { MID_GREY, openCamera } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";
import { difference, pictureOf } from "../../support/measures.ts";
import { assertNear } from "../../support/numbers.ts";

const quadrants = (colours) =>
  pngOf(160, 120, (x, y) => colours[Number(x >= 80) + 2 * Number(y >= 60)]);
const COLOURS = [[190, 70, 60], [80, 150, 90], [70, 90, 160], [255, 255, 255]];

Deno.test("pictures with EXIF rotation, alpha, grey, 16 bits or CMYK look as their plain twins do", async () => {
  using folder = scratchFolder();
  await using camera = await openCamera();
  const seen = async (bytes) => {
    await camera.provider.setScene({ source: folder.write(`${folder.list().length}.img`, bytes) });
    return pictureOf(await camera.shoot(MID_GREY, "MANUAL"));
  };
  const [plain, greys] = [
    await quadrants(COLOURS),
    await quadrants([40, 100, 160, 220].map((level) => [level, level, level])),
  ];
  const alpha = await sharp(
    await quadrants([255, 255, 255, 0].map((level) => [level, level, level])),
  ).extractChannel(0).png().toBuffer();
  // Inks cannot make every colour, so this twin has been through them too.
  const printed = await sharp(plain).toColourspace("cmyk").tiff({ compression: "none" }).toBuffer();
  const blackCorner = await quadrants([...COLOURS.slice(0, 3), [0, 0, 0]]);
  for (
    const [name, twin, variant] of [
      [
        "rotated",
        plain,
        sharp(plain).rotate(270).withMetadata({ orientation: 6 }).jpeg({ quality: 98 }),
      ],
      ["alpha", plain, sharp(blackCorner).joinChannel(alpha).png()],
      ["grey", greys, sharp(greys).toColourspace("b-w").png()],
      ["16 bits", plain, sharp(plain).toColourspace("rgb16").png()],
      [
        "CMYK",
        await sharp(printed).toColourspace("srgb").png().toBuffer(),
        sharp(plain).toColourspace("cmyk").jpeg({ quality: 98 }),
      ],
    ]
  ) {
    assertNear(
      difference(await seen(await variant.toBuffer()), await seen(twin)),
      0,
      2,
      name,
    );
  }
});

Deno.test("a picture past the limit is refused from its header", async () => {
  using folder = scratchFolder();
  await using camera = await openCamera();
  const source = folder.write(
    "huge.svg",
    '<svg xmlns="http://www.w3.org/2000/svg" width="20000" height="20000"/>',
  );
  await assert.rejects(camera.provider.setScene({ source }), /over the limit of 200 megapixels/);
});
