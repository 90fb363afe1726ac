import assert from "node:assert/strict";
import { camhal, runProgram, scratchFolder, sharedPath, testWith } from "../support/environment.ts";
import { channelOf, colourOf, decode, WHOLE } from "../support/images.ts";
import { assertAllNear, assertNear, correlation } from "../support/numbers.ts";
import { capture } from "./captures.ts";

const COFFEE = "samples/photos/coffee.png";
testWith({ shared: [COFFEE] }, "a picture comes back through the lens and sensor", async () => {
  using folder = scratchFolder();
  await capture(folder, "--scene", sharedPath(COFFEE), "--set", "control.awbMode=DAYLIGHT");
  const [ours, original] = await Promise.all(
    [folder.path("photo.jpg"), sharedPath(COFFEE)].map((path) => decode(path, 400, 300)),
  );
  for (const channel of [0, 1, 2]) {
    assertNear(
      correlation(channelOf(ours, channel, WHOLE), channelOf(original, channel, WHOLE)),
      1,
      0.01,
    );
  }
  assertAllNear(colourOf(ours, WHOLE), colourOf(original, WHOLE), 8);
});

const CANON = "samples/dng/canon550d_magiclantern_rggb_14packed.dng";
const BALANCES = [
  { light: "daylight", ours: ["--set", "control.awbMode=CLOUDY_DAYLIGHT"], theirs: [], degrees: 3 },
  // Away from D65, DNG adapts the matrix to the light and LibRaw does not. Blues differ most.
  { light: "the light that AWB finds", ours: [], theirs: ["-w"], degrees: 12 },
];
for (const { light, ours, theirs, degrees } of BALANCES) {
  testWith(
    { shared: [CANON], programs: ["dcraw_emu"] },
    `a real DNG's chart has LibRaw's hues within ${degrees} degrees, balanced for ${light}`,
    async () => {
      using folder = scratchFolder();
      await capture(
        folder,
        "--sensor",
        sharedPath(CANON),
        "--set",
        "tonemap.mode=PRESET_CURVE",
        "--set",
        "noiseReduction.mode=OFF",
        ...ours,
      );
      await runProgram("dcraw_emu", [
        ...theirs,
        "-g",
        "2.4",
        "12.92",
        "-T",
        "-Z",
        folder.path("libraw.tiff"),
        sharedPath(CANON),
      ]);
      const images = await Promise.all(
        ["photo.jpg", "libraw.tiff"].map((name) => decode(folder.path(name))),
      );
      const hueOf = ([red, green, blue]) =>
        Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue) * 180 / Math.PI;
      for (let index = 0; index < 18; index++) {
        const patch = [
          0.402 + index % 6 * 0.0625,
          0.52 + Math.floor(index / 6) * 0.087,
          0.02,
          0.03,
        ];
        const [a, b] = images.map((image) => hueOf(colourOf(image, patch)));
        assertNear((a - b + 540) % 360 - 180, 0, degrees, `the hue error of patch ${index + 1}`);
      }
    },
  );
}

Deno.test("--mode merges a burst and says so, and a mode that there is not is refused", async () => {
  using folder = scratchFolder();
  const args = ["--camera", "1", "--size", "320x240", "--lux", "3", "--mode"];
  assert.match(await capture(folder, ...args, "night"), /Merged 16 frames/);
  const { code, stderr } = await camhal(["capture", "-o", folder.path("a.jpg"), ...args, "day"]);
  assert.equal(code, 2);
  assert.match(stderr, /choices are night, hdr/);
});
