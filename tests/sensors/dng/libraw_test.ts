import assert from "node:assert/strict";
import { srgbToLinear } from "../../../imaging/colour/spaces.ts";
import { readDng } from "../../../imaging/files/dng/dng_reader.ts";
import { Camera, CameraProvider } from "../../../mod.ts";
import { buildDng } from "../../imaging/files/dng_builder.ts";
import { runProgram, scratchFolder, sharedPath, testWith } from "../../support/environment.ts";
import { decode as decodePicture } from "../../support/images.ts";
import { assertNear, correlation, mean, range } from "../../support/numbers.ts";

const programs = ["unprocessed_raw"];

/** LibRaw gives the whole stored image, in which the default crop starts at `left` and `top`. */
async function assertSameAsLibRaw(bytes, [width, height], [left, top] = [0, 0]) {
  using folder = scratchFolder();
  await runProgram("unprocessed_raw", ["-q", folder.write("a.dng", bytes)]);
  const pgm = Deno.readFileSync(folder.path("a.dng.pgm"));
  const [head, stride] = new TextDecoder().decode(pgm.subarray(0, 32)).match(
    /^P5\s(\d+) \d+\s\d+\s/,
  );
  const theirs = new DataView(pgm.buffer, head.length);
  const { header, decode } = readDng(bytes);
  assert.deepEqual([header.width, header.height], [width, height]);
  const firstDifference = decode().findIndex((code, at) =>
    code !== theirs.getUint16(((top + Math.floor(at / width)) * stride + left + at % width) * 2)
  );
  assert.equal(firstDifference, -1);
}

for (
  const [name, size, corner] of [
    ["bmpcc_gbrg_12_ljpeg_tiles_be", [1920, 1080], [16, 16]],
    ["canon550d_magiclantern_rggb_14packed", [1734, 1156], [152, 26]],
    ["pidng_gbrg_10packed_tile_minimal", [640, 480]],
  ]
) {
  const path = `samples/dng/${name}.dng`;
  testWith(
    { shared: [path], programs },
    `${name} decodes to LibRaw's samples`,
    () => assertSameAsLibRaw(Deno.readFileSync(sharedPath(path)), size, corner),
  );
}

testWith({ programs }, "LibRaw agrees on built files of every predictor and folding", async () => {
  const jpegs = [
    ...range(7, 1).flatMap((predictor) =>
      [1, 2, 4].map((components) => ({ predictor, components }))
    ),
    { components: 3 },
    { components: 2, restartRows: 2 },
    { predictor: 6, rowsJoined: 2 },
    { components: 4, rowsJoined: 2 },
  ];
  for (const jpeg of jpegs) {
    const { bytes } = buildDng({
      width: 100,
      height: 64,
      tile: [48, 32],
      hasThumbnail: true,
      jpeg,
    });
    await assertSameAsLibRaw(bytes, [100, 64]).catch((cause) =>
      assert.fail(`${JSON.stringify(jpeg)}: ${cause.message}`)
    );
  }
});

const PIDNG = "samples/dng/pidng_gbrg_10packed_tile_minimal.dng";

testWith(
  { shared: [PIDNG], programs: ["exiftool", "dcraw_emu"] },
  "a real file is shown the same way up as LibRaw shows it, and as bright",
  async () => {
    using folder = scratchFolder();
    for (const orientation of [2, 6]) {
      const sensor = folder.path(`${orientation}.dng`);
      const tags = [`-Orientation#=${orientation}`, "-BaselineExposure=1", "-AsShotNeutral=1 1 1"];
      await runProgram("exiftool", ["-m", ...tags, "-o", sensor, sharedPath(PIDNG)]);
      // LibRaw does not apply BaselineExposure itself.
      await runProgram("dcraw_emu", [..."-w -W -c 0 -b 2 -g 2.4 12.92 -T".split(" "), sensor]);
      await using camera = await Camera.open({ sensor });
      const { bytes, width, height } = await camera.takePhoto();
      assert.deepEqual([width, height], orientation < 5 ? [640, 480] : [480, 640]);
      const [ours, theirs] = await Promise.all([bytes, `${sensor}.tiff`].map(async (file) => {
        const { rgb } = await decodePicture(file, width / 10, height / 10);
        return [...rgb].map((level) => srgbToLinear(level / 255));
      }));
      assert.ok(correlation(ours, theirs) > 0.98, `orientation ${orientation}`);
      assertNear(Math.log2(mean(ours) / mean(theirs)), 0, 0.15, "stops apart");
    }
  },
);

const LINEAR = "samples/dng/lg_g4_linearraw_lossy_NOT_BAYER.dng";

testWith({ shared: [LINEAR] }, "a LinearRaw file is refused with the cause", async () => {
  await assert.rejects(CameraProvider.create({ sensor: sharedPath(LINEAR) }), {
    status: "ILLEGAL_ARGUMENT",
    message: /NOT_BAYER\.dng: it is LinearRaw, already demosaiced/,
  });
});
