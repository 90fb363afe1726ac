import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { zipSync } from "../../../deps/fflate.ts";
import {
  Camera,
  CameraProvider,
  checkCharacteristics,
  deriveCharacteristics,
  deriveResult,
  formatDump,
  Metadata,
  outputSizes,
  physicalIdsOf,
  readMetadataFile,
  readProfiles,
  settingsFromDerived,
  TAGS,
} from "../../../mod.ts";
import { isBuiltInProfile } from "../../../sensors/phones/named_profiles.ts";
import { PhoneReader } from "../../../sensors/phones/phone_reader.ts";
import { smallProfile } from "../../support/cameras.ts";
import { camhal, scratchFolder, sharedPath, testWith } from "../../support/environment.ts";

const PLAIN = smallProfile().characteristics;
const CAPABILITIES = "android.request.availableCapabilities";
const STREAMS = "android.scaler.availableStreamConfigurations";
const headOf = (id, version = "3.5") =>
  `== Camera HAL device device@${version}/legacy/${id} (v${version}) static information: ==\n`;
const hal1 = (id) => `${headOf(id, "1.0")}  API1 info:\n  API2 not directly supported\n`;
const zipOf = (text) => zipSync({ "bugreport.txt": new TextEncoder().encode(text) });

/** `changes` has a function for each key, from its stored values to those it is to have. */
const changed = (changes, base = PLAIN) =>
  Metadata.fromRaw({
    entries: base.toRaw().entries.map((entry) => ({
      ...entry,
      values: changes[entry.name]?.(entry.values) ?? entry.values,
    })),
  });

function formsOf(metadata) {
  const dump = headOf(0) + formatDump(metadata);
  const plain = Object.entries(metadata.toJSON())
    .map(([key, json]) => [key, json.type ? json.values : json]);
  return {
    "dumpsys": dump,
    "bug report": zipOf(`== dumpstate: 2024-01-01\n${dump}`),
    "our JSON": metadata.toJSON(),
    "typed JSON": Object.fromEntries(plain),
    "emulator JSON": Object.fromEntries(
      plain.map(([key, json]) => [key, [json].flat(2).map(String)]),
    ),
  };
}

async function simulate(profile) {
  const notices = [];
  await using provider = await CameraProvider.create({
    profile,
    onNotice: (notice) => notices.push(notice),
  });
  const ids = provider.getCameraIdList();
  return { ids, characteristics: provider.getCameraCharacteristics(ids[0]), notices };
}

const NEWER = changed({
  [CAPABILITIES]: (values) => ["NEWER_CAPABILITY", ...values, 99],
  "android.control.aeAvailableModes": (values) => [...values, "NEWER_MODE"],
  "android.lens.poseReference": () => ["NEWER_REFERENCE"],
  [STREAMS]: (values) => [35, 64, 48, "SIDEWAYS", ...values, 35, 32, 24, 7],
});
const DROPPED = "control.aeAvailableModes NEWER_MODE, lens.poseReference NEWER_REFERENCE, " +
  "request.availableCapabilities 99, request.availableCapabilities NEWER_CAPABILITY, " +
  "scaler.availableStreamConfigurations 7, scaler.availableStreamConfigurations SIDEWAYS";

for (const [form, contents] of Object.entries(formsOf(NEWER))) {
  Deno.test(`in ${form}, an unknown value is dropped alone and named, and breaks no rule`, async () => {
    using folder = scratchFolder();
    const path = folder.write("phone", contents);
    const { characteristics, notices } = await simulate(path);
    for (const key of [CAPABILITIES, STREAMS, "android.control.aeAvailableModes"]) {
      assert.deepEqual(characteristics.get(key), PLAIN.get(key));
    }
    const [written] = await readProfiles(path, { onNotice: (notice) => notices.push(notice) });
    assert.deepEqual(notices.map((notice) => notice.split(": ").at(-1)), [DROPPED, DROPPED]);
    assert.deepEqual(checkCharacteristics(written.characteristics), []);
    assert.deepEqual(outputSizes(written.characteristics), outputSizes(PLAIN));
    assert.deepEqual(deriveCharacteristics(written.characteristics), deriveCharacteristics(PLAIN));
  });
}

Deno.test("every list of enum values outlives a name that it does not know", () => {
  const lists = TAGS.filter((tag) => tag.id !== null && tag.enum && String(tag.shape) === "n");
  assert.ok(lists.length > 20);
  for (const { id, name, type, enum: names } of lists) {
    const holding = (...values) => Metadata.fromRaw({ entries: [{ id, type, values }] });
    const [first] = Object.values(names);
    const phone = new PhoneReader(holding("NEWER", first));
    assert.deepEqual(phone.get(name), holding(first).get(name));
    assert.deepEqual(phone.dropped, [`${name.replace("android.", "")} NEWER`]);
  }
});

Deno.test("an unknown scene mode takes its own row of overrides along", async () => {
  using folder = scratchFolder();
  const phone = changed({
    "android.control.availableSceneModes": () => [100, 2],
    "android.control.sceneModeOverrides": () => [1, 1, 1, 1, 5, 4],
  });
  const { characteristics } = await simulate(folder.write("a.json", phone.toJSON()));
  assert.deepEqual(characteristics.get("android.control.availableSceneModes"), ["ACTION"]);
  assert.deepEqual(characteristics.get("android.control.sceneModeOverrides"), [1, 5, 4]);
});

Deno.test("the emulator's JSON gives RGBA where it writes a format as INPUT", async () => {
  using folder = scratchFolder();
  const json = { ...formsOf(PLAIN)["emulator JSON"], [STREAMS]: ["INPUT", "64", "48", "OUTPUT"] };
  const [{ characteristics }] = await readProfiles(folder.write("a.json", json));
  assert.deepEqual(characteristics.get(STREAMS), [1, 64, 48, "OUTPUT"]);
});

Deno.test("a profile reads the same from a web page, a terminal, Windows' adb or Markdown", async () => {
  using folder = scratchFolder();
  const dump = `${headOf(0)}  Conflicting devices:\n    5\n${formatDump(PLAIN)}`;
  const read = async (text) => (await readProfiles(folder.write("p", text)))[0];
  for (
    const text of [
      dump.replaceAll(" ", "\u00a0"),
      dump.replace(/^.+$/gm, "\x1b[32m$&\x1b[0m"),
      dump.replaceAll("\n", "\r\r\n"),
    ]
  ) {
    const { characteristics, conflictingDevices } = await read(text);
    assert.deepEqual(conflictingDevices, ["5"]);
    assert.equal(formatDump(characteristics), formatDump(PLAIN));
  }
  const fenced = await read("```json\n" + JSON.stringify(PLAIN) + "\n```\n");
  assert.deepEqual(fenced.characteristics.toJSON(), PLAIN.toJSON());
});

Deno.test("info prints the values of vendor and unknown tags", async () => {
  using folder = scratchFolder();
  const path = folder.write("a.json", {
    ...PLAIN.toJSON(),
    "com.acme.hotKeys": { id: "0x80000001", type: "int32", values: [65541, 2] },
    "0x80000002": { type: "rational", values: [[1, 2], [3, 4]] },
    "android.control.newer": { id: "0x100ff", type: "byte", values: ["AUTO"] },
  });
  const { stdout } = await camhal(["info", "--profile", path]);
  assert.match(stdout, /^android\.control\.newer +AUTO$/m);
  assert.match(stdout, /^com\.acme\.hotKeys +65541, 2\n0x80000002 +1\/2, 3\/4$/m);
  assert.match(stdout, /^android\.control\.aeCompensationStep +1\/\d+$/m);
});

Deno.test("a dump with no usable camera is refused with its true cause, alone or zipped", async () => {
  using folder = scratchFolder();
  const report = "== dumpstate: 2024-01-01\n";
  const causes = [
    [`Number of camera devices: 2\n${hal1(0)}${hal1(1)}`, /only cameras 0 and 1 \(HAL1/],
    ["Camera 0 static information:\n  Device version: 0x100\n", /only camera 0 \(HAL1/],
    [`${headOf(0)}  <Error reading camera characteristics: x (-19)>\n`, /phone failed to read/],
    [`${report}Number of camera devices: 0\n`, /camera service found no cameras/],
    ["No camera module available!\n", /camera service found no cameras/],
    [`${report}DUMP OF SERVICE power:\n`, /a bug report that leaves out the camera service/],
    [`${report}*** SERVICE 'media.camera' DUMP TIMEOUT (10s) EXPIRED ***`, /not answer in time/],
    ["Can't find service: media.camera\n", /camera service was not running/],
    ["Permission Denial: can't dump CameraService from pid=1, uid=2", /refused the dump/],
    ["Number of camera devices: 2\n== Vendor tags: ==\n", /p: it has 0 of the 2 cameras/],
    ["Number of camera devices: 2\n", /cut short: it has 0 of the 2 cameras/],
    [formatDump(PLAIN), /under no camera's heading/],
  ];
  for (
    const [contents, message] of [
      ...causes.flatMap(([text, message]) => [[text, message], [zipOf(text), message]]),
      [zipOf("2.0"), /no \.txt file in the zip has a dump/],
      ["[]", /a list of no cameras/],
    ]
  ) {
    await assert.rejects(readProfiles(folder.write("p", contents)), {
      status: "ILLEGAL_ARGUMENT",
      message,
    });
  }
});

Deno.test("beside HAL3 cameras, one that is only HAL1 is left out and named", async () => {
  using folder = scratchFolder();
  for (
    const text of [
      `${hal1(0)}${hal1(1)}${headOf(1)}${formatDump(PLAIN)}`,
      "Camera 0 information:\n  Device version: 0x100\nCamera 1 information:\n" +
      `  Device version: 0x302\n  Device static metadata:\n${formatDump(PLAIN)}`,
    ]
  ) {
    const { ids, notices } = await simulate(
      folder.write("p", `Number of camera devices: 2\n${text}`),
    );
    assert.deepEqual(ids, ["1"]);
    assert.match(notices.join(), /: camera 0 \(HAL1, which has no characteristics\)$/);
  }
});

Deno.test("a built-in name takes any letter case, unless a file has that very name", async () => {
  using folder = scratchFolder();
  const [{ name }] = await readProfiles("Near-Infrared");
  assert.equal(name, "Simulated near-infrared camera");
  assert.deepEqual((await simulate("DEFAULT")).ids, ["0", "1"]);
  const path = folder.write("Flagship", PLAIN.toJSON());
  assert.equal(isBuiltInProfile("flagship", path), true);
  assert.equal(isBuiltInProfile("Flagship", folder.path()), true);
  const { stdout } = await camhal(["list", "--profile", "Flagship"], { cwd: folder.path() });
  assert.match(stdout, /Camera 0 of Flagship/);
});

Deno.test("a profile's path may be a file URL", async () => {
  using folder = scratchFolder();
  const url = pathToFileURL(folder.write("my phone.json", PLAIN.toJSON()));
  for (const source of [url, url.href]) {
    assert.equal((await readProfiles(source))[0].name, "Camera 0 of my phone.json");
    assert.deepEqual((await simulate(source)).ids, ["0"]);
  }
});

Deno.test("the calls on profiles and characteristics say what they expect", async () => {
  const profile = smallProfile({}, "7");
  const refuses = (call, message) =>
    assert.rejects(async () => await call(), { status: "ILLEGAL_ARGUMENT", message });
  for (
    const call of [
      checkCharacteristics,
      deriveCharacteristics,
      outputSizes,
      physicalIdsOf,
      (given) => deriveResult(PLAIN, given),
      (given) => deriveResult(given, PLAIN),
    ]
  ) {
    await refuses(() => call(), /is a Metadata, not undefined/);
    await refuses(() => call(profile), /give its \.characteristics/);
    await refuses(() => call([profile]), /is a Metadata, not a list/);
    await refuses(() => call(PLAIN.toJSON()), /Metadata\.fromJSON/);
    await refuses(() => call(Promise.resolve(PLAIN)), /await/);
  }
  await refuses(() => checkCharacteristics(PLAIN, profile), /physicalCameras is a list/);
  await refuses(() => checkCharacteristics(PLAIN, [PLAIN]), /its characteristics alone/);
  await refuses(() => settingsFromDerived(PLAIN), /as deriveResult gives, not a Metadata/);
  for (const source of [undefined, "", 3, { profile: "flagship" }]) {
    await refuses(() => readProfiles(source), /a path, a file URL or a built-in name/);
  }

  await using provider = await CameraProvider.create({ profiles: [smallProfile()] });
  for (
    const [given, message] of [
      ["flagship", /readProfiles gives/],
      [[profile], /\{ id, name, characteristics \}, not a list/],
      [{ ...profile, id: 7 }, /a text id such as "2", not 7/],
      [{ id: "7" }, /profile 7: characteristics is a Metadata/],
      [{ ...profile, characteristics: new Metadata() }, /profile 7: android\.\S+ is missing/],
      [{ ...profile, conflictingDevices: [0] }, /a list of text ids/],
      [{ ...profile, physicalCameras: ["2"] }, /physicalCameras: a profile is an object/],
    ]
  ) {
    await refuses(() => provider.addCamera(given), message);
    await refuses(() => CameraProvider.create({ profiles: [given] }), message);
  }
  assert.deepEqual(provider.getCameraIdList(), ["0"]);
});

const [XIAOMI, MEIZU, EMULATOR] = [
  "xiaomi_a16_cam0_excerpt",
  "meizu_mx6_hal1_android7",
  "emulator_android9",
].map((name) => `samples/dumpsys-odd/${name}.txt`);

testWith({ shared: [XIAOMI] }, "a phone of Android 16 keeps its capabilities", async () => {
  const notices = [];
  await using camera = await Camera.open({
    profile: sharedPath(XIAOMI),
    onNotice: (notice) => notices.push(notice),
  });
  assert.equal(camera.characteristics.get(CAPABILITIES).length, 12);
  assert.ok(camera.characteristics.get(CAPABILITIES).includes("COLOR_SPACE_PROFILES"));
  assert.doesNotMatch(notices[0], /object Object/);
  // The excerpt does lack the keys of a logical camera.
  const broken = checkCharacteristics(await readMetadataFile(sharedPath(XIAOMI)));
  assert.deepEqual(broken.map((rule) => rule.split(" ")[0]), Array(3).fill("LOGICAL_MULTI_CAMERA"));
});

testWith({ shared: [MEIZU] }, "a real HAL1 phone is called that", async () => {
  await assert.rejects(readProfiles(sharedPath(MEIZU)), /only cameras 0 and 1 \(HAL1/);
});

testWith(
  { shared: [EMULATOR] },
  "the emulator's INPUT rows have format 1's durations",
  async () => {
    const [{ characteristics }] = await readProfiles(sharedPath(EMULATOR));
    const rgba = outputSizes(characteristics).filter(({ format }) => format === "RGBA_8888");
    assert.deepEqual(rgba.map((size) => size.minFrameDurationNs), Array(6).fill(33_331_760));
  },
);
