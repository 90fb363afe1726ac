import assert from "node:assert/strict";
import { PATCHES } from "../../sensors/simulated/chart/targets.ts";
import { camhal, runProgram, scratchFolder, sharedPath, testWith } from "../support/environment.ts";
import {
  channelOf,
  channelsOfHex,
  colourOf,
  decode,
  insidePatch,
  WHOLE,
} from "../support/images.ts";
import { assertAllNear, assertNear, correlation, mean } from "../support/numbers.ts";

async function capture(folder, ...args) {
  const run = await camhal(["capture", "-o", folder.path("photo.jpg"), ...args]);
  assert.deepEqual([run.code, run.stderr, folder.list().filter((name) => name.startsWith("."))], [
    0,
    "",
    [],
  ]);
  return run.stdout;
}

Deno.test("the first photo is 4000x3000, sharp, well exposed and neutral, and 3A's way there is printed", async () => {
  using folder = scratchFolder();
  assert.match(
    await capture(folder),
    /SEARCHING[^]*PASSIVE_FOCUSED[^]*PRECAPTURE[^]*CONVERGED .* FOCUSED_LOCKED +1\.0\d m +CONVERGED/,
  );
  const image = await decode(folder.path("photo.jpg"));
  assert.deepEqual([image.width, image.height], [4000, 3000]);
  for (const patch of PATCHES.slice(18)) {
    const [red, green, blue] = colourOf(image, insidePatch(patch));
    assertNear(green, channelsOfHex(patch.colour)[1], 7, "a grey patch");
    assertAllNear([red, blue], [green, green], 2);
  }
  const { x, y } = PATCHES[18];
  const column = (at) =>
    mean(channelOf(image, 1, [(at - 0.4) / 4000, (y + 50) / 3000, 1.5 / 4000, 0.03]));
  assert.ok(
    column(x - 4) < 55 && column(x + 2) > 225,
    "the white patch's edge rises within 6 pixels",
  );
});

const COFFEE = "samples/photos/coffee.png";
testWith({ shared: [COFFEE] }, "a picture comes back through the lens and sensor", async () => {
  using folder = scratchFolder();
  await capture(folder, "--scene", sharedPath(COFFEE));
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
      await capture(folder, "--sensor", sharedPath(CANON), ...ours);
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

Deno.test("--set and --size apply, and a setting that 3A overruled is pointed out", async () => {
  using folder = scratchFolder();
  const args = [
    "capture",
    "-o",
    folder.path("a.PNG"),
    "--camera",
    "1",
    "--size",
    "320x240",
    "--set",
    "sensor.exposureTime=1000000",
  ];
  assert.match(
    (await camhal(args)).stderr,
    /exposureTime was \d+, not 1000000; add --set control\.aeMode=OFF/,
  );
  const manual = await camhal([
    ...args,
    "--set",
    "control.aeMode=off",
    "--set",
    "scaler.cropRegion=0,0,250,187",
  ]);
  assert.deepEqual([manual.code, manual.stderr], [0, ""]);
  const image = await decode(folder.path("a.PNG"));
  assert.ok(image.width === 320 && colourOf(image)[1] < 30);
});
