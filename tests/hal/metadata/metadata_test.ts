import assert from "node:assert/strict";
import { join } from "node:path";
import { findTag, Metadata, TAGS } from "../../../mod.ts";
import {
  ROOT,
  runProgram,
  scratchFolder,
  sharedPath,
  testWith,
} from "../../support/environment.ts";

testWith(
  { shared: ["spec/tags.json"] },
  "the registry has every tag of Android 13 with its id, type, shape and enum",
  () => {
    const listed = JSON.parse(Deno.readTextFileSync(sharedPath("spec/tags.json")));
    assert.deepEqual(
      TAGS.filter(({ since }) => !since).map(({ name }) => name),
      listed.map(({ name }) => name),
    );
    for (const { name, id, type, kinds, shape, enum: names } of listed) {
      const tag = findTag(name);
      assert.deepEqual([tag.id, tag.type, tag.kinds], [id, type, kinds], name);
      if (id !== null) assert.equal(findTag(id), tag);
      // Android 14 adds values to some.
      if (names) assert.deepEqual({ ...tag.enum, ...names }, tag.enum, name);
      if (shape && String(shape) !== "1") {
        assert.deepEqual(
          tag.shape,
          shape.map((size) => typeof size === "number" ? size : "n"),
          name,
        );
      }
    }
  },
);

Deno.test("a wrong key, enum name or kind of value is a type error", async () => {
  using folder = scratchFolder();
  const lines = {
    'new Metadata({ "android.control.aeMode": "ON", "android.sensor.exposureTime": 5 });': true,
    'const time: bigint | undefined = m.get("android.sensor.exposureTime");': true,
    'const pair: readonly [number, number] = m.require("android.control.aeTargetFpsRange");': true,
    'm.with({ "android.info.supportedHardwareLevel": "3", "android.control.aeLock": true });': true,
    'const lux: number = m.with({ "camhal.stats.mode": "ON" }).require("camhal.stats.sceneLux");':
      true,
    'm.with({ "camhal.stats.mode": "AUTO" });': false,
    'new Metadata({ "android.control.aeMod": "ON" });': false,
    'new Metadata({ "android.control.aeMode": "AUTO" });': false,
    'm.with({ "android.control.aeLock": "ON" });': false,
    'm.with({ "android.scaler.cropRegion": 4 });': false,
    'm.with({ "android.control.afAvailableModes": ["ON"] });': false,
    'm.get("android.scaler.streamConfigurationMap");': false,
    'const lossy: number | undefined = m.get("android.sensor.timestamp");': false,
    'm.get("android.control.afState") === "CONVERGED";': false,
  };
  const head = `import { Metadata } from "${
    join(ROOT, "hal/metadata/metadata.ts")
  }"; const m = new Metadata();`;
  const file = folder.write("types.ts", [head, ...Object.keys(lines)].join("\n"));
  const { stderr } = await runProgram(Deno.execPath(), ["check", file]);
  const refused = new Set(
    [...stderr.matchAll(/types\.ts:(\d+):/g)].map((match) => Number(match[1])),
  );
  assert.deepEqual(
    Object.keys(lines).map((_, index) => !refused.has(index + 2)),
    Object.values(lines),
    stderr,
  );
});

Deno.test("a wrong key or value at run time is refused, with the nearest name", () => {
  const refusals = [
    [{ "android.sensor.exposureTim": 1 }, /did you mean android\.sensor\.exposureTime\?/],
    [{ exposuretime: 1 }, /did you mean android\.sensor\.exposureTime\?/],
    [{ "control.afMode": "CONTINOUS_VIDEO" }, /did you mean CONTINUOUS_VIDEO\?/],
    [{ "control.afMode": 77 }, /has no value 77/],
    [{ "control.afMode": "toString" }, /has no value "toString"/],
    [{ "control.maxRegionsAe": 1 }, /only in the Java framework/],
    [{ "scaler.cropRegion": [1, 2, 3] }, /takes 4 values, not 3/],
    [{ "control.aeRegions": [1, 2, 3] }, /a multiple of 5 values/],
    [{ "jpeg.quality": 256 }, /from 0 to 255, not 256/],
    [{ "sensor.sensitivity": 1.5 }, /32-bit integer, not 1.5/],
    [{ "sensor.sensitivity": "" }, /32-bit integer/],
    [{ "sensor.sensitivity": null }, /32-bit integer/],
    [{ "lens.focusDistance": 1e39 }, /finite number/],
    [{ "control.aeLock": "maybe" }, /true or false/],
    [{ "control.aeCompensationStep": [1, 0] }, /denominator/],
    [{ "sensor.timestamp": 2 ** 60 }, /decimal string past 2\^53/],
    [{ "sensor.timestamp": "9223372036854775808" }, /64-bit integer/],
    [[1], /an object of keys and values/],
  ];
  for (const [json, message] of refusals) {
    assert.throws(() => Metadata.fromJSON(json), {
      status: "ILLEGAL_ARGUMENT",
      errno: "EINVAL",
      message,
    });
  }
  assert.throws(
    () => new Metadata().get("android.control.aeStat"),
    /did you mean android\.control\.aeState/,
  );
});

Deno.test("JSON has scalars, flat arrays, names and exact int64, and reads back the same", () => {
  const json = {
    "android.control.aeLock": true,
    "android.control.afAvailableModes": ["AUTO"],
    "android.control.aeCompensationStep": [1, 6],
    "android.jpeg.gpsProcessingMethod": "GPS",
    "android.lens.aperture": 1.8,
    "android.scaler.availableStreamConfigurations": [35, 1, 0, "INPUT"],
    "android.sensor.exposureTime": 9_007_199_254_740_991,
    "android.sensor.timestamp": "9223372036854775807",
    "android.sensor.neutralColorPoint": [[1, 2], [1, 1], [3, 4]],
    "android.sync.frameNumber": 7,
    "android.sync.maxLatency": "UNKNOWN",
  };
  const metadata = Metadata.fromJSON(json);
  assert.equal(metadata.get("android.sensor.timestamp"), 2n ** 63n - 1n);
  assert.deepEqual(JSON.parse(JSON.stringify(metadata)), json);
});

Deno.test("input may be loosely written", () => {
  const loose = Metadata.fromJSON({
    "control.aeMode": 2,
    "control.afMode": "continuous_picture",
    "control.aeLock": "ON",
    "control.awbLock": [0],
    "scaler.rotateAndCrop": 90,
    "sensor.exposureTime": "1e7",
    "sensor.sensitivity": ["400"],
    "control.aeCompensationStep": "1/3",
  });
  assert.deepEqual(
    Object.values(loose.toJSON()),
    [true, "ON_AUTO_FLASH", "CONTINUOUS_PICTURE", false, [1, 3], "90", 10_000_000, 400],
  );
});

Deno.test("metadata cannot be changed, through its input or its output", () => {
  const region = [0, 0, 4, 3];
  const metadata = new Metadata({ "android.scaler.cropRegion": region, "android.jpeg.quality": 5 });
  region[0] = 9;
  assert.throws(() => metadata.get("android.scaler.cropRegion")[0] = 9, TypeError);
  assert.deepEqual(metadata.with({ "android.jpeg.quality": undefined }).keys(), [
    "android.scaler.cropRegion",
  ]);
  assert.deepEqual(Object.values(metadata.toJSON()), [5, [0, 0, 4, 3]]);
});
