import assert from "node:assert/strict";
import { measurePicture, WHITE_BALANCE_LIMITS } from "../../../bench/pictures/white_balance.ts";
import { EXPOSURE_LIMITS, measureSteps } from "../../../bench/three_a/exposure.ts";
import sharp from "../../../deps/sharp.ts";
import { SMALL } from "../../support/cameras.ts";
import { scratchFolder, sharedPath, testWith } from "../../support/environment.ts";
import { mean } from "../../support/numbers.ts";

const PHOTOS = [
  "photos/astronaut.png",
  "kodak/kodim02.png",
  "kodak/kodim05.png",
  "kodak/kodim22.png",
]
  .map((name) => `samples/${name}`);

testWith({ shared: PHOTOS }, "AWB is within its limit on photographs, warm or cold", async () => {
  for (const kelvin of [2850, 7500]) {
    const errors = [];
    for (const photo of PHOTOS) {
      errors.push((await measurePicture(sharedPath(photo), kelvin, SMALL))[0]);
    }
    assert.ok(mean(errors) <= WHITE_BALANCE_LIMITS.anyLight, `${errors} at ${kelvin} K`);
  }
});

testWith(
  { shared: [PHOTOS[0]] },
  "a face that fills the view is not taken for the light",
  async () => {
    using folder = scratchFolder();
    const face = folder.path("face.png");
    await sharp(sharedPath(PHOTOS[0])).extract({ left: 178, top: 88, width: 92, height: 69 })
      .toFile(face);
    for (const kelvin of [2850, 5500]) {
      const [error, shadesOfGrey] = await measurePicture(face, kelvin, SMALL);
      assert.ok(
        error < WHITE_BALANCE_LIMITS.anyLight,
        `${error} at ${kelvin} K, beside ${shadesOfGrey}`,
      );
    }
  },
);

const STEPPED = ["photos/coffee.png", "kodak/kodim05.png", "kodak/kodim20.png"].map((name) =>
  `samples/${name}`
);

testWith(
  { shared: STEPPED },
  "AE keeps its limits on warm, dark-centred and white photographs",
  async () => {
    for (const photo of STEPPED) {
      const steps = await measureSteps(
        { ...SMALL, scene: { source: sharedPath(photo) } },
        "PREVIEW",
        50,
      );
      for (const [key, limit] of Object.entries(EXPOSURE_LIMITS)) {
        assert.ok(steps.every((step) => step[key] <= limit), `${photo}: ${JSON.stringify(steps)}`);
      }
    }
  },
);
