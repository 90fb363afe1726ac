import assert from "node:assert/strict";
import { deriveResult } from "../../../client/framework/derived_result.ts";
import { settingsFromDerived } from "../../../client/framework/derived_settings.ts";
import { Metadata } from "../../../mod.ts";

const metadata = (json) => Metadata.fromJSON(json, { lenient: true });
const fromResult = (json, key, characteristics = {}) =>
  deriveResult(metadata(json), metadata(characteristics))[`android.${key}`];

Deno.test("faces have ids and landmarks only in FULL, and invalid ones are dropped", () => {
  const found = {
    "statistics.faceRectangles": [10, 20, 110, 140, 0, 0, 5, 5, 1, 2, 4, 8],
    "statistics.faceScores": [90, 0, 1],
    "statistics.faceIds": [7, 8, -1],
    "statistics.faceLandmarks": [80, 50, 40, 51, 60, 110, ...Array(12).fill(0)],
  };
  const facesIn = (mode, tags = found) =>
    fromResult({ ...tags, "statistics.faceDetectMode": mode }, "statistics.faces");
  const first = { bounds: { x: 10, y: 20, width: 100, height: 120 }, score: 90 };
  const simple = [first, { bounds: { x: 1, y: 2, width: 3, height: 6 }, score: 1 }];
  assert.deepEqual(facesIn("OFF"), []);
  assert.deepEqual(facesIn("FULL", {}), []);
  assert.deepEqual(facesIn("SIMPLE"), simple);
  const [leftEye, rightEye, mouth] = [{ x: 80, y: 50 }, { x: 40, y: 51 }, { x: 60, y: 110 }];
  assert.deepEqual(facesIn("FULL"), [{ ...first, id: 7, leftEye, rightEye, mouth }]);
  const { "statistics.faceLandmarks": _, ...withoutLandmarks } = found;
  assert.deepEqual(facesIn("FULL", withoutLandmarks), simple);
});

Deno.test("OIS samples pair each time with its shifts", () => {
  const tags = {
    "statistics.oisTimestamps": [1000, 2000],
    "statistics.oisXShifts": [0.5, -1],
    "statistics.oisYShifts": [2, 0.25],
  };
  assert.deepEqual(fromResult(tags, "statistics.oisSamples"), [
    { timestampNs: 1000n, xShift: 0.5, yShift: 2 },
    { timestampNs: 2000n, xShift: -1, yShift: 0.25 },
  ]);
  const short = { ...tags, "statistics.oisYShifts": [2] };
  assert.equal(fromResult(short, "statistics.oisSamples"), undefined);
});

Deno.test("the shading map takes its shape from the characteristics", () => {
  const tags = { "statistics.lensShadingMap": Array.from({ length: 24 }, (_, at) => at + 1) };
  const mapAt = (size) =>
    fromResult(tags, "statistics.lensShadingCorrectionMap", { "lens.info.shadingMapSize": size });
  assert.deepEqual(mapAt([3, 2]), {
    columns: 3,
    rows: 2,
    gains: [
      [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12]],
      [[13, 14, 15, 16], [17, 18, 19, 20], [21, 22, 23, 24]],
    ],
  });
  assert.equal(mapAt([3, 3]), undefined);
});

const LINE = [[0, 0], [1, 1]];
const CURVE = { red: LINE, green: [[0, 0], [0.5, 0.75], [1, 1]], blue: [[0, 1], [1, 0]] };
const PLACE = { latitude: -33.9, longitude: 151.2 };

Deno.test("a curve and a location go to their tags and come back", () => {
  const derived = {
    "android.jpeg.gpsLocation": { ...PLACE, altitude: 58, timeMs: 17e11, processingMethod: "GPS" },
    "android.tonemap.curve": CURVE,
  };
  const entries = settingsFromDerived({ ...derived, "android.statistics.faces": [] });
  assert.deepEqual(entries, {
    "android.jpeg.gpsCoordinates": [-33.9, 151.2, 58],
    "android.jpeg.gpsProcessingMethod": "GPS",
    "android.jpeg.gpsTimestamp": 17e8,
    "android.tonemap.curveRed": [0, 0, 1, 1],
    "android.tonemap.curveGreen": [0, 0, 0.5, 0.75, 1, 1],
    "android.tonemap.curveBlue": [0, 1, 1, 0],
  });
  assert.deepEqual(deriveResult(new Metadata(entries), new Metadata()), derived);
});

Deno.test("a new location leaves nothing of the old one", () => {
  const settings = metadata({ "jpeg.gpsTimestamp": 5, "jpeg.gpsProcessingMethod": "GPS" })
    .with(settingsFromDerived({ "android.jpeg.gpsLocation": PLACE }));
  assert.deepEqual(settings.toJSON(), { "android.jpeg.gpsCoordinates": [-33.9, 151.2, 0] });
});

Deno.test("bad derived settings are refused by name", () => {
  const place = (changes) => ({ "android.jpeg.gpsLocation": { ...PLACE, ...changes } });
  const curve = (changes) => ({ "android.tonemap.curve": { ...CURVE, ...changes } });
  const cases = [
    [null, /^expected an object of derived keys, not null$/],
    [{ "tonemap.curve": CURVE }, /did you mean android.tonemap.curve\?/],
    [{ "android.tonemap.curve": LINE }, /curve: expected an object of channels, not \[\[0,0\]/],
    [place({ latitude: 91 }), /^Cannot set android.jpeg.gpsLocation: latitude takes .*, not 91$/],
    [place({ longitude: "3" }), /longitude takes degrees from -180 to 180, not "3"/],
    [place({ altitude: NaN }), /altitude takes metres, not NaN/],
    [place({ timeMs: -1 }), /timeMs takes milliseconds since 1970, not -1/],
    [place({ processingMethod: 1 }), /processingMethod takes text, not 1/],
    [place({ time: 1 }), /unknown field "time"; did you mean timeMs\?/],
    [curve({ blue: undefined }), /blue takes two or more \[input, output\] points, not undefined/],
    [curve({ red: [0, 0, 1, 1] }), /red\[0\] takes \[input, output\] from 0 to 1, not 0/],
    [curve({ red: [[0, 0], [1, 255]] }), /red\[1\] takes .*, not \[1,255\]/],
    [curve({ red: [[0.5, 0], [0.25, 1]] }), /red\[1\] takes an input of at least 0.5, not 0.25/],
  ];
  for (const [derived, message] of cases) {
    assert.throws(() => settingsFromDerived(derived), { status: "ILLEGAL_ARGUMENT", message });
  }
});
