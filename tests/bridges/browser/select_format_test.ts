import assert from "node:assert/strict";
import * as fc from "fast-check";
import { selectFormat } from "../../../bridges/browser/constraints/select_format.ts";
import {
  checkOpening,
  openingImageSettings,
  selectImageSettings,
} from "../../../bridges/browser/constraints/select_image_settings.ts";

const camera = (deviceId, facingMode, formats) => ({
  deviceId,
  groupId: `${deviceId} group`,
  facingMode,
  formats: formats.map(([width, height, frameRate]) => ({ width, height, frameRate })),
});
const USUAL = [[96, 96, 30], [320, 240, 30], [640, 480, 30], [1280, 720, 30]];
const CAMERAS = [
  camera("front", "user", USUAL),
  camera("back", "environment", [...USUAL, [1920, 1080, 60], [4000, 3000, 10]]),
];

function chosen(constraints, usual) {
  const { offer, native, format, resizeMode } = selectFormat(CAMERAS, constraints, usual);
  const from = resizeMode === "none" ? "" : ` from ${native.width}x${native.height}`;
  return `${offer.deviceId} ${format.width}x${format.height}@${format.frameRate}${from}`;
}

Deno.test("constraints choose the fittest camera and format, and ties go as in Chrome", () => {
  const cases = [
    [{}, "front 640x480@30"],
    [{ facingMode: "environment" }, "back 640x480@30"],
    [{ deviceId: ["absent", "back"] }, "back 640x480@30"],
    [{ width: { max: 500 } }, "front 320x240@30"],
    [{ width: { min: 700 } }, "front 1280x720@30"],
    [{ width: 1000 }, "front 1000x563@30 from 1280x720"],
    [{ height: 600 }, "front 1067x600@30 from 1280x720"],
    [{ width: { exact: 301 }, resizeMode: "crop-and-scale" }, "front 301x226@30 from 640x480"],
    [{ aspectRatio: 1 }, "front 480x480@30 from 640x480"],
    [{ aspectRatio: { exact: 1.7777777778 } }, "front 640x360@30 from 640x480"],
    [{ width: { min: 1000 }, height: { max: 300 } }, "front 1000x300@30 from 1280x720"],
    [{ resizeMode: { exact: "crop-and-scale" } }, "front 640x480@30 from 640x480"],
    [{ width: 9999, height: 9999 }, "back 4000x3000@10"],
    [{ width: 9999, frameRate: { min: 24 } }, "back 1920x1080@30"],
    [{ frameRate: 60 }, "back 1920x1080@60"],
    [{ advanced: [{ width: 9999 }, { height: 720 }, { height: 240 }] }, "front 1280x720@30"],
  ];
  assert.deepEqual(cases.map(([given]) => [given, chosen(given)]), cases);
});

Deno.test("a size that is left open stays near the one given as usual", () => {
  assert.equal(chosen({ frameRate: 15 }, { width: 1280, height: 720 }), "front 1280x720@15");
});

Deno.test("the error names the constraint that left no format", () => {
  for (
    const [given, constraint] of [
      [{ facingMode: { exact: "user" }, width: { min: 1920 } }, "width"],
      [{ width: { min: 2000 }, frameRate: { min: 24 } }, "frameRate"],
      [{ deviceId: { exact: "" } }, "deviceId"],
      [{ resizeMode: { exact: "none" }, height: { exact: 100 } }, "height"],
    ]
  ) assert.throws(() => chosen(given), { name: "OverconstrainedError", constraint });
});

const upTo = (last) => Array.from({ length: last }, (_, at) => at + 1);
const optional = (fields) => fc.record(fields, { requiredKeys: [] });
const rare = (value) => fc.option(value, { nil: undefined, freq: 2 });
const bounds = (value) =>
  fc.oneof(optional({ min: value, max: value, ideal: value }), optional({ exact: value }), value);
const choice = (...values) => {
  const value = fc.constantFrom(...values);
  return fc.oneof(value, fc.record({ exact: value }));
};
const [side, rate] = [fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 4 })];
const sets = fc.record({
  width: rare(bounds(fc.nat(13))),
  height: rare(bounds(fc.nat(13))),
  aspectRatio: rare(bounds(fc.tuple(fc.nat(6), rate).map(([across, down]) => across / down))),
  frameRate: rare(bounds(fc.nat(5))),
  facingMode: rare(choice("user", "environment")),
  resizeMode: rare(choice("none", "crop-and-scale")),
});
const smallCameras = fc.array(
  fc.tuple(
    fc.constantFrom("user", "environment", undefined),
    fc.array(fc.tuple(side, side, rate), { minLength: 1, maxLength: 3 }),
  ),
  { minLength: 1, maxLength: 2 },
).map((list) => list.map(([facing, formats], at) => camera(`${at}`, facing, formats)));

/** `slack` is how far each side may be from a size that has the aspect ratio. */
function meets(set, settings, slack) {
  const { width, height } = settings;
  return Object.entries(set).every(([name, rule]) => {
    if (typeof rule !== "object") return true;
    const { min = -Infinity, max = Infinity, exact } = rule;
    if (typeof exact === "string") return settings[name] === exact;
    const [least, most] = name === "aspectRatio"
      ? [(width - slack) / (height + slack), (width + slack) / (height - slack)]
      : [settings[name], settings[name]];
    return Math.max(least, min, exact ?? min) <= Math.min(most, max, exact ?? max) + 1e-9;
  });
}

function* everySetting(cameras) {
  for (const { facingMode, formats } of cameras) {
    for (const format of formats) {
      for (const frameRate of upTo(format.frameRate)) {
        yield { ...format, frameRate, facingMode, resizeMode: "none" };
        for (const width of upTo(format.width)) {
          for (const height of upTo(format.height)) {
            yield { width, height, frameRate, facingMode, resizeMode: "crop-and-scale" };
          }
        }
      }
    }
  }
}

Deno.test("a choice meets every required constraint, and is refused only if nothing does", () => {
  const outcomes = { chosen: 0, refused: 0 };
  fc.assert(
    fc.property(smallCameras, sets, fc.array(sets, { maxLength: 2 }), (cameras, set, advanced) => {
      let found;
      try {
        found = selectFormat(cameras, { ...set, advanced });
      } catch (error) {
        outcomes.refused++;
        assert.equal(error.name, "OverconstrainedError");
        assert.equal(typeof set[error.constraint], "object");
        assert.equal(everySetting(cameras).find((one) => meets(set, one, 0)), undefined);
        return;
      }
      outcomes.chosen++;
      const { offer: { facingMode, formats }, native, format, resizeMode } = found;
      const settings = { ...format, facingMode, resizeMode };
      assert.ok(meets(set, settings, 0.5), JSON.stringify(settings));
      const source = formats.filter(({ width, height }) =>
        width === native.width && height === native.height
      );
      assert.ok(
        everySetting([{ facingMode, formats: source }]).some((one) =>
          Object.keys(one).every((name) => one[name] === settings[name])
        ),
        `the camera cannot give ${JSON.stringify(settings)}`,
      );
    }),
    { numRuns: 1500 },
  );
  assert.ok(outcomes.chosen > 100 && outcomes.refused > 100, JSON.stringify(outcomes));
});

const CAN = { zoom: { min: 1, max: 8 }, torch: true, focusMode: ["manual", "continuous"] };
const NOW = { zoom: 2, torch: false, focusMode: "continuous", pointsOfInterest: [] };

Deno.test("image constraints change only what they name, and as little as they can", () => {
  const cases = [
    [{ width: 320, zoom: true, pan: true, iso: 100 }, {}],
    [{ zoom: 99 }, { zoom: 8 }],
    [{ zoom: { min: 3 } }, { zoom: 3 }],
    [{ zoom: { max: 3 } }, { zoom: 2 }],
    [{ focusMode: ["single-shot", "manual"] }, { focusMode: "manual" }],
    [{ zoom: 5, advanced: [{ torch: true }, { zoom: 3, iso: 100 }] }, { zoom: 5, torch: true }],
    [{ pointsOfInterest: [{ x: -1, y: 0.5 }, { x: 1, y: 1 }] }, {
      pointsOfInterest: [{ x: 0, y: 0.5 }],
    }],
  ];
  assert.deepEqual(cases.map(([given]) => [given, selectImageSettings(given, CAN, NOW)]), cases);
});

Deno.test("an image constraint that cannot be met fails a change, but not an opening", () => {
  for (const given of [{ iso: { exact: 100 } }, { advanced: [{ iso: 100 }] }]) {
    assert.throws(() => selectImageSettings(given, CAN, NOW), { constraint: "iso" });
    checkOpening(given);
    assert.deepEqual(openingImageSettings(given, CAN, NOW), {});
  }
  assert.throws(() => checkOpening({ zoom: { min: 1 } }), { name: "TypeError" });
});
