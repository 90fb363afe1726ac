import assert from "node:assert/strict";
import { PATCHES } from "../../sensors/simulated/chart/targets.ts";
import { camhal, scratchFolder } from "../support/environment.ts";
import { channelOf, channelsOfHex, colourOf, decode, insidePatch } from "../support/images.ts";
import { assertAllNear, assertNear, mean } from "../support/numbers.ts";
import { capture } from "./captures.ts";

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
