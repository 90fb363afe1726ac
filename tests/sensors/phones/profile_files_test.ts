import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { zipSync } from "../../../deps/fflate.ts";
import {
  Camera,
  CameraProvider,
  checkCharacteristics,
  formatDump,
  Metadata,
  readProfiles,
} from "../../../mod.ts";
import { BUILT_IN_DEVICES, builtInDevice } from "../../../sensors/profiles/built_in_devices.ts";
import { openCheckedCamera, smallDevice, smallProfile } from "../../support/cameras.ts";
import { runProgram, scratchFolder, testWith } from "../../support/environment.ts";
import { assertNear, mean, randomIntegers } from "../../support/numbers.ts";

const { characteristics } = smallProfile();
const BLOCK = formatDump(characteristics);
const HEAD =
  "== Camera HAL device device@1.1/internal/4 (v1.3) static information: ==\n  Resource cost: 70\n  Conflicting devices:\n    5\n    6\n  API2 camera characteristics:\n";
const DUMP = `Number of camera devices: 1\n== Camera device 4 dynamic info: ==\n${
  formatDump(characteristics.pick(["android.lens.facing"]))
}${HEAD}${BLOCK}  Physical camera 9 characteristics:\n${BLOCK}== Vendor tags: ==\n`;
const EVERY_CAMERA = BUILT_IN_DEVICES.flatMap((name) => builtInDevice(name)).flatMap((
  camera,
) => [camera, ...camera.physicalCameras ?? []]);
const encode = (text) => new TextEncoder().encode(text);

Deno.test("a dump reads the same in UTF-16, with named key ids, from an old Android, and inside a bug report", async () => {
  using folder = scratchFolder();
  const named = DUMP.replace(/(availableRequestKeys.*\n +\[)(\d+) /, "$1$2 (android.some.key) ");
  assert.notEqual(named, DUMP);
  const [plain] = await readProfiles(folder.write("a.txt", DUMP));
  assert.deepEqual([plain.id, plain.resourceCost, plain.conflictingDevices], ["4", 70, ["5", "6"]]);
  for (
    const contents of [
      Buffer.from(`\ufeff${DUMP.replaceAll("\n", "\r\n")}`, "utf16le"),
      named,
      `Camera 4 static information:\n  Facing: BACK\n  Device static metadata:\n${BLOCK}  Device is closed\n`,
      zipSync({
        "version.txt": encode("2.0"),
        "bugreport-x.txt": Buffer.concat([Uint8Array.of(65, 0xff, 10), encode(DUMP + DUMP)]),
      }),
    ]
  ) {
    const cameras = await readProfiles(folder.write("b", contents));
    assert.deepEqual(cameras.map(({ id, characteristics }) => [id, characteristics.toJSON()]), [[
      "4",
      plain.characteristics.toJSON(),
    ]]);
  }
});

Deno.test("a built-in camera's JSON loads as the same camera, with no notice", async () => {
  using folder = scratchFolder();
  for (
    const { characteristics } of EVERY_CAMERA.filter(({ physicalCameras }) => !physicalCameras)
  ) {
    await using provider = await CameraProvider.create({
      profile: folder.write("a.json", characteristics.toJSON()),
      onNotice: assert.fail,
    });
    const sorted = (metadata) => ({
      ...metadata.toJSON(),
      "android.request.availableCharacteristicsKeys": metadata.get(
        "android.request.availableCharacteristicsKeys",
      ).toSorted(),
    });
    assert.deepEqual(sorted(provider.getCameraCharacteristics("0")), sorted(characteristics));
  }
});

Deno.test("a file that is no profile, or is cut short, is refused with the cause", async () => {
  using folder = scratchFolder();
  const zip = zipSync({ "bugreport.txt": encode(DUMP) });
  const lying = Buffer.from(
    zipSync({ "a.txt": Uint8Array.from(randomIntegers(1, 600_000, 0, 255)) }),
  );
  lying.writeUInt32LE(400 * 2 ** 20, lying.lastIndexOf("PK\x01\x02") + 24);
  for (
    const [contents, message] of [
      ["", /no camera's characteristics/],
      ["hello", /no camera's characteristics/],
      ['{"name": "x"}', /not an object of android/],
      ['{"android.lens.facing": "BACK"}', /needs an android.sensor.info.activeArraySize/],
      [JSON.stringify(characteristics.toJSON()).slice(0, 900), /JSON is cut short/],
      [
        HEAD + BLOCK.split("\n").slice(0, 40).join("\n"),
        /camera 4: line \d+: .*(breaks off|but has)/,
      ],
      [HEAD, /breaks off at line/],
      [DUMP.replace("devices: 1", "devices: 3"), /has 1 of the 3 cameras/],
      [zip.subarray(0, 200), /zip that is damaged or cut short/],
      [lying, /unpacks to over the limit of 384 MiB/],
    ]
  ) {
    await assert.rejects(CameraProvider.create({ profile: folder.write("p", contents) }), {
      status: "ILLEGAL_ARGUMENT",
      message,
    });
  }
});

Deno.test("the built-in profiles pass the check, and a broken one does not", () => {
  for (
    const { characteristics, physicalCameras } of EVERY_CAMERA
  ) assert.deepEqual(checkCharacteristics(characteristics, physicalCameras), []);
  assert.deepEqual(
    checkCharacteristics(
      characteristics.with({
        "android.sync.maxLatency": "UNKNOWN",
        "android.sensor.forwardMatrix1": undefined,
      }),
    ),
    [
      "level 3 needs PER_FRAME_CONTROL in sync.maxLatency",
      "RAW needs a sound sensor.forwardMatrix1",
      "BURST_CAPTURE needs a sync.maxLatency of at most 4",
    ],
  );
});

testWith(
  { programs: ["dcraw_emu"] },
  "a monochrome camera has even RAW, neutral chroma under any light, and a DNG that LibRaw reads",
  async () => {
    using folder = scratchFolder();
    await using camera = await Camera.open({ profile: "monochrome", scene: { kelvin: 2850 } });
    await camera.settle();
    const [[frame], [raw]] = [
      await camera.burst([{}]),
      await camera.burst([{}], { format: "raw" }),
    ];
    assert.ok(
      frame.toPacked().subarray(frame.width * frame.height).every((chroma) => chroma === 128),
    );
    assert.equal(frame.metadata.has("android.colorCorrection.gains"), false);
    const codes = new Uint16Array(raw.toPacked().buffer);
    assertNear(
      mean(codes.filter((_, at) => at % 2 === 0)),
      mean(codes.filter((_, at) => at % 2 === 1)),
      0.5,
    );
    await raw.save(folder.path("a.dng"));
    assert.equal((await runProgram("dcraw_emu", [folder.path("a.dng")])).code, 0);
    assert.deepEqual(folder.list(), ["a.dng", "a.dng.pgm"]);
  },
);

Deno.test("a dump's physical camera blocks become the lenses of its logical camera", async () => {
  using folder = scratchFolder();
  const [{ characteristics, physicalCameras }] = smallDevice("multi-camera").profiles;
  const dumpWith = (lenses) =>
    HEAD.replace("/4", "/0") + formatDump(characteristics) +
    lenses.map(({ id, characteristics }) =>
      `  Physical camera ${id} characteristics:\n${formatDump(characteristics)}`
    ).join("");
  const profile = folder.write("whole.txt", dumpWith(physicalCameras));
  await using camera = await openCheckedCamera({
    profile,
    profiles: undefined,
    onNotice: assert.fail,
  });
  assert.deepEqual(camera.provider.getCameraIdList(), ["0"]);
  const captures = await camera.burst([0.5, 1, 3].map((zoom) => ({ "control.zoomRatio": zoom })));
  assert.deepEqual(
    captures.map(({ result }) => result.get("android.logicalMultiCamera.activePhysicalId")),
    ["3", "2", "4"],
  );

  const notices = [];
  await using lacking = await CameraProvider.create({
    profile: folder.write("part.txt", dumpWith(physicalCameras.slice(1))),
    onNotice: (notice) => notices.push(notice),
  });
  assert.match(notices[0], /LOGICAL_MULTI_CAMERA.*zoom under 1/);
  assert.deepEqual(lacking.getCameraCharacteristics("0").get("android.control.zoomRatioRange"), [
    1,
    10,
  ]);
});

Deno.test("the check names what each further capability lacks", async () => {
  const [[flagship], [unbinned], [triple]] = ["flagship", "ultra-high-resolution", "multi-camera"]
    .map((name) => builtInDevice(name));
  const brokenIn = ({ characteristics }, change, lenses) =>
    checkCharacteristics(characteristics.with(Metadata.fromJSON(change)), lenses);
  assert.deepEqual(
    brokenIn(flagship, {
      "request.recommendedTenBitDynamicRangeProfile": 4,
      "scaler.availableStreamUseCases": [0, 1, 2, 3, 4],
      "heic.info.maxJpegAppSegmentsCount": 17,
      "sensor.opticalBlackRegions": [0, 0, 20, 20],
    }),
    [
      "DYNAMIC_RANGE_TEN_BIT needs a recommended profile that it has",
      "STREAM_USE_CASE needs VIDEO_CALL in scaler.availableStreamUseCases",
      "HEIC needs from 1 to 16 APP segments",
      "optical black needs regions outside the active array",
    ],
  );
  assert.deepEqual(
    brokenIn(unbinned, { "sensor.info.pixelArraySizeMaximumResolution": [4000, 3000] }),
    [
      "ULTRA_HIGH_RESOLUTION_SENSOR needs an unbinned pixel array of at least 24 megapixels",
    ],
  );
  const [wide] = triple.physicalCameras;
  const poseless = {
    ...wide,
    characteristics: wide.characteristics.with({ "android.lens.poseRotation": undefined }),
  };
  assert.deepEqual(brokenIn(triple, {}, [poseless]), [
    "LOGICAL_MULTI_CAMERA needs a sound lens.poseRotation in physical camera 2",
  ]);
  await assert.rejects(readProfiles("multicamera"), /unknown profile "multicamera".*multi-camera/);
});

Deno.test("a JSON profile that is nested too deep is told the limit", async () => {
  using folder = scratchFolder();
  for (const depth of [101, 100_000]) {
    const path = folder.write("deep.json", `{"a":${"[".repeat(depth)}${"]".repeat(depth)}}`);
    await assert.rejects(readProfiles(path), /nested over the limit of 100 deep/);
  }
});
