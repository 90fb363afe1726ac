import assert from "node:assert/strict";
import { deriveCharacteristics } from "../../../client/framework/derived_characteristics.ts";
import { DERIVED_KEYS } from "../../../client/framework/derived_keys.ts";
import { deriveResult } from "../../../client/framework/derived_result.ts";
import { PIXEL_FORMATS } from "../../../hal/buffers/formats.ts";
import { CameraProvider, CaptureSession, Metadata, readProfiles, TAGS } from "../../../mod.ts";
import { SMALL } from "../../support/cameras.ts";
import { sharedPath, testWith } from "../../support/environment.ts";

const FORMATS = {
  P: "IMPLEMENTATION_DEFINED",
  Y: "YCBCR_420_888",
  T: "YCBCR_P010",
  J: "BLOB",
  R: "RAW16",
};
/** One for each size class: VGA, 720p, preview, 1440p, record, maximum and unbinned. */
const SIZES = {
  v: [640, 480],
  h: [1280, 720],
  p: [1920, 1080],
  q: [1920, 1440],
  r: [3840, 2160],
  m: [4000, 3000],
  u: [8000, 6000],
};
const { IMPLEMENTATION_DEFINED: PRIV, YCBCR_420_888: YUV, BLOB, Y16 } = PIXEL_FORMATS;

const metadata = (json) => Metadata.fromJSON(json, { lenient: true });
const derive = (json, key) => deriveCharacteristics(metadata(json))[`android.${key}`];

const offers = (formats, sizes, direction = "OUTPUT") =>
  [...formats].flatMap((format) =>
    [...sizes].flatMap((size) => [PIXEL_FORMATS[FORMATS[format]], ...SIZES[size], direction])
  );

const camera = (level, ...capabilities) => ({
  "info.supportedHardwareLevel": level,
  "request.availableCapabilities": ["BACKWARD_COMPATIBLE", ...capabilities],
  "scaler.availableStreamConfigurations": [
    ...offers("PYTJ", "vhpqrm"),
    ...offers("R", "m"),
    ...offers("PY", "m", "INPUT"),
  ],
  "sensor.info.activeArraySizeMaximumResolution": [0, 0, ...SIZES.u],
  "scaler.availableStreamConfigurationsMaximumResolution": [
    ...offers("PYJR", "u"),
    ...offers("PYR", "u", "INPUT"),
  ],
});

const letterOf = (table, value) =>
  Object.keys(table).find((letter) => String(table[letter]) === String(value));

/** As "<Ym+Ym+Pp", where "<" marks the input and a use case follows a colon. */
const lettersOf = ({ streams }) =>
  streams.map(({ format, width, height, streamType, useCase }) =>
    (streamType === "INPUT" ? "<" : "") + letterOf(FORMATS, format) +
    letterOf(SIZES, [width, height]) + (useCase ? `:${useCase}` : "")
  ).join("+");

const combinations = (json, kind = "") => derive(json, `scaler.mandatory${kind}StreamCombinations`);

function assertRows(json, kind, ...expected) {
  const rows = expected.join(" ").trim().split(/\s+/);
  assert.deepEqual(combinations(json, kind).map(lettersOf).sort(), rows.sort());
}

const fedBy = (input, rows) => rows.split(" ").map((row) => `<${input}+${input}+${row}`).join(" ");

const LEGACY = "Pm Jm Ym Pp+Jm Yp+Jm Pp+Pp Pp+Yp Pp+Yp+Jm";
const LIMITED = `${LEGACY} Pp+Pr Pp+Yr Yp+Yr Pp+Pr+Jr Pp+Yr+Jr Yp+Yp+Jm`;
const BURST = "Pp+Pm Pp+Ym Yp+Ym";
const FULL = `${LIMITED} ${BURST} Pm+Pm Pm+Ym Ym+Ym Pp+Pp+Jm Yv+Pp+Ym Yv+Yp+Ym`;
const RAW = "Rm Pp+Rm Yp+Rm Pp+Pp+Rm Pp+Yp+Rm Yp+Yp+Rm Pp+Jm+Rm Yp+Jm+Rm";
const LEVEL_3 = `${FULL} ${RAW} Pp+Pv+Ym+Rm Pp+Pv+Jm+Rm`;
const LIMITED_FED = "Jm Pp+Jm Yp+Jm Yp+Yp+Jm";
const RAW_FED = "Yp+Rm Pp+Yp+Rm Yp+Yp+Rm Pp+Jm+Rm Yp+Jm+Rm";

Deno.test("every framework-only key is derived, but for the multi-resolution map", () => {
  const names = (isWanted) => TAGS.filter(isWanted).map(({ name }) => name);
  assert.deepEqual(names(({ id, name }) => id === null && !DERIVED_KEYS.includes(name)), [
    "android.scaler.multiResolutionStreamConfigurationMap",
  ]);
  assert.deepEqual(names(({ id, name }) => id !== null && DERIVED_KEYS.includes(name)), [
    "android.sensor.readoutTimestamp",
    "android.statistics.lensShadingCorrectionMap",
  ]);
  assert.equal(DERIVED_KEYS.length, 25);
});

Deno.test("each time of the lens's intrinsics gets its five values", () => {
  const samplesOf = (times) =>
    deriveResult(
      Metadata.fromJSON({
        "statistics.lensIntrinsicTimestamps": times,
        "statistics.lensIntrinsicSamples": [1, 2, 3, 4, 0, 5, 6, 7, 8, 0],
      }),
      new Metadata(),
    )["android.statistics.lensIntrinsicsSamples"];
  assert.deepEqual(samplesOf([10, 20])[1], { timestampNs: 20n, lensIntrinsics: [5, 6, 7, 8, 0] });
  assert.equal(samplesOf([10]), undefined);
});

Deno.test("a key is absent where its tags are", () => {
  assert.deepEqual(deriveCharacteristics(new Metadata()), {
    "android.sensor.readoutTimestamp": "NOT_SUPPORTED",
  });
  assert.deepEqual(deriveResult(new Metadata(), new Metadata()), {});
  for (
    const kind of ["MaximumResolution", "TenBitOutput", "PreviewStabilizationOutput", "UseCase"]
  ) {
    assert.equal(combinations(camera("3"), kind), undefined);
  }
});

Deno.test("the limits on regions and streams are split by name", () => {
  const limits = { "control.maxRegions": [3, 0, 1], "request.maxNumOutputStreams": [1, 4, 2] };
  assert.deepEqual(deriveCharacteristics(metadata(limits)), {
    "android.control.maxRegionsAe": 3,
    "android.control.maxRegionsAwb": 0,
    "android.control.maxRegionsAf": 1,
    "android.request.maxNumOutputRaw": 1,
    "android.request.maxNumOutputProc": 4,
    "android.request.maxNumOutputProcStalling": 2,
    "android.sensor.readoutTimestamp": "NOT_SUPPORTED",
  });
});

Deno.test("each extended scene mode has its own zoom range, and DISABLED the camera's", () => {
  const modes = derive({
    "control.availableExtendedSceneModeMaxSizes": [2, 1920, 1080, 0, 0, 0, 65, 640, 480],
    "control.availableExtendedSceneModeZoomRatioRanges": [1, 2, 1.5, 3],
    "control.zoomRatioRange": [0.5, 8],
  }, "control.availableExtendedSceneModeCapabilities");
  const mode = (mode, width, height, zoomRatioRange) => (
    { mode, maxStreamingSize: { width, height }, zoomRatioRange }
  );
  assert.deepEqual(modes, [
    mode("BOKEH_CONTINUOUS", 1920, 1080, [1, 2]),
    mode("DISABLED", 0, 0, [0.5, 8]),
    mode(65, 640, 480, [1.5, 3]),
  ]);
});

Deno.test("dynamic range profiles say what may share a request, with STANDARD implied", () => {
  const profiles = derive({
    "request.availableDynamicRangeProfilesMap": [2, 0, 0, 4, 4, 1, 8, 9, 0, 1 << 20, 0, 0],
  }, "request.availableDynamicRangeProfiles");
  const row = (profile, others, hasExtraLatency = false) => (
    { profile, sharesRequestWith: others.split(" "), hasExtraLatency }
  );
  assert.deepEqual(profiles, [
    row("STANDARD", "STANDARD HLG10 HDR10_PLUS"),
    row("HLG10", "STANDARD HLG10 HDR10 HDR10_PLUS"),
    row("HDR10", "HDR10", true),
    row("HDR10_PLUS", "STANDARD HDR10_PLUS"),
  ]);
});

Deno.test("device states are named bit by bit", () => {
  const states = { "info.deviceStateOrientations": [0, 90, 5, 270, 2 ** 32 + 2, 180] };
  assert.deepEqual(derive(states, "info.deviceStateSensorOrientationMap"), [
    { deviceState: [], sensorOrientation: 90 },
    { deviceState: ["BACK_COVERED", "FOLDED"], sensorOrientation: 270 },
    { deviceState: ["FRONT_COVERED", 2 ** 32], sensorOrientation: 180 },
  ]);
});

Deno.test("each pixel mode has its own map of outputs, inputs, reprocessing and high speed", () => {
  const json = {
    "scaler.availableStreamConfigurations": [...offers("J", "v"), ...offers("Y", "v", "INPUT")],
    "scaler.availableMinFrameDurations": [BLOB, 640, 480, 33e6],
    "scaler.availableStallDurations": [BLOB, 640, 480, 5e6],
    "scaler.availableInputOutputFormatsMap": [YUV, 2, BLOB, YUV],
    "control.availableHighSpeedVideoConfigurations": [640, 480, 30, 120, 4],
    "depth.availableDepthStreamConfigurations": [Y16, 320, 240, "OUTPUT"],
    "sensor.info.activeArraySizeMaximumResolution": [0, 0, 8000, 6000],
    "scaler.availableStreamConfigurationsMaximumResolution": offers("R", "u"),
    "scaler.availableMinFrameDurationsMaximumResolution": [PIXEL_FORMATS.RAW16, 8000, 6000, 1e8],
  };
  const output = (format, width, height, minFrameDurationNs, stallNs, isDepth = false) => (
    { format, width, height, minFrameDurationNs, stallNs, isDepth }
  );
  assert.deepEqual(derive(json, "scaler.streamConfigurationMap"), {
    outputs: [output("BLOB", 640, 480, 33e6, 5e6), output("Y16", 320, 240, 0, 0, true)],
    inputs: [{ format: "YCBCR_420_888", width: 640, height: 480 }],
    reprocessing: { YCBCR_420_888: ["BLOB", "YCBCR_420_888"] },
    highSpeed: [{ width: 640, height: 480, fps: [30, 120], maxBatch: 4 }],
  });
  assert.deepEqual(derive(json, "scaler.streamConfigurationMapMaximumResolution"), {
    outputs: [output("RAW16", 8000, 6000, 1e8, 0)],
    inputs: [],
    reprocessing: {},
    highSpeed: [],
  });
});

Deno.test("mandatory combinations grow with the level and the capabilities", () => {
  assertRows(camera("LEGACY"), "", LEGACY);
  assertRows(camera("LIMITED"), "", LIMITED);
  assertRows(camera("LIMITED", "BURST_CAPTURE", "RAW"), "", LIMITED, BURST, RAW);
  assertRows(camera("FULL"), "", FULL);
  assertRows(camera("3", "BURST_CAPTURE", "RAW"), "", LEVEL_3);
  assert.deepEqual(combinations(camera("LEGACY"))[3], {
    description: "LEGACY: PRIV preview + JPEG maximum",
    streams: [
      { id: 1003, format: "IMPLEMENTATION_DEFINED", width: 1920, height: 1080 },
      { id: 1004, format: "BLOB", width: 4000, height: 3000 },
    ],
  });
});

Deno.test("a reprocessing combination starts with an input and the output that feeds it", () => {
  assertRows(camera("LIMITED", "YUV_REPROCESSING"), "", LIMITED, fedBy("Ym", LIMITED_FED));
  assertRows(
    camera("3", "RAW", "PRIVATE_REPROCESSING", "YUV_REPROCESSING"),
    "",
    LEVEL_3,
    fedBy("Pm", `${LIMITED_FED} ${RAW_FED} Pp+Yr Pp+Ym Yp+Ym Pp+Yp+Jm Pp+Pv+Rm+Jm`),
    fedBy("Ym", `${LIMITED_FED} ${RAW_FED} Pp Yp Pp+Yr Pp+Yp+Jm Pp+Pv+Rm Pp+Pv+Rm+Jm`),
  );
});

Deno.test("an external camera records at up to 1080p, at a size that runs at 30 fps", () => {
  assertRows(camera("EXTERNAL"), "", LIMITED.replaceAll("r", "p"));
  const slow = { "scaler.availableMinFrameDurations": [PRIV, ...SIZES.p, 50e6] };
  assertRows({ ...camera("EXTERNAL"), ...slow }, "", LIMITED.replaceAll("r", "h"));
});

Deno.test("a combination that the camera has no size for is left out", () => {
  const sizes = { "scaler.availableStreamConfigurations": offers("PJ", "m") };
  assertRows({ ...camera("LIMITED"), ...sizes }, "", "Pm Jm");
});

Deno.test("concurrent combinations stop at 1440p, and a depth camera has one of its own", () => {
  assertRows(camera("LIMITED"), "Concurrent", "Yq Pq Jq Yh+Yq Yh+Pq Yh+Jq Ph+Yq Ph+Pq Ph+Jq");
  const depth = {
    "request.availableCapabilities": ["DEPTH_OUTPUT"],
    "depth.availableDepthStreamConfigurations": [Y16, 320, 240, "OUTPUT", Y16, 800, 600, "OUTPUT"],
  };
  assert.equal(combinations(depth), undefined);
  assert.deepEqual(combinations(depth, "Concurrent"), [{
    description: "CONCURRENT: DEPTH VGA",
    streams: [{ id: 2000, format: "Y16", width: 320, height: 240, dataSpace: "DEPTH" }],
  }]);
});

Deno.test("maximum-resolution combinations name each stream's pixel mode", () => {
  const plain = ["Yu", "Ju", "Ru"].flatMap((still) =>
    "Pp Yp Pp+Pr Pp+Yr Pp+Ym Pp+Jm Pp+Rm".split(" ").map((rest) => `${still}+${rest}`)
  );
  const ultraHigh = (...more) => camera("FULL", "ULTRA_HIGH_RESOLUTION_SENSOR", ...more);
  assertRows(ultraHigh(), "MaximumResolution", ...plain);
  const json = ultraHigh("REMOSAIC_REPROCESSING", "YUV_REPROCESSING", "PRIVATE_REPROCESSING");
  assertRows(
    json,
    "MaximumResolution",
    ...plain,
    fedBy("Ru", "Pp Yp Ju+Pp Ju+Yp Yu+Pp Yu+Yp"),
    fedBy("Yu", "Ju+Pp Ju+Yp Yu+Pp Yu+Yp"),
    fedBy("Pu", "Ju+Pp Ju+Yp"),
  );
  for (const stream of combinations(json, "MaximumResolution").flatMap(({ streams }) => streams)) {
    const mode = stream.width === 8000 ? "MAXIMUM_RESOLUTION" : "DEFAULT";
    assert.deepEqual(stream.sensorPixelModesUsed, [mode]);
  }
});

Deno.test("ten-bit combinations are HLG10 but for their JPEG", () => {
  const json = camera("FULL", "DYNAMIC_RANGE_TEN_BIT");
  assertRows(json, "TenBitOutput", "Pm Tm Pp+Jm Pp+Tm Tp+Tm Pp+Pr Pp+Pr+Tr Pp+Pr+Jr");
  for (const stream of combinations(json, "TenBitOutput").flatMap(({ streams }) => streams)) {
    assert.equal(stream.dynamicRangeProfile, stream.format === "BLOB" ? undefined : "HLG10");
  }
});

Deno.test("preview stabilization has combinations of its own", () => {
  const modes = { "control.availableVideoStabilizationModes": ["OFF", "PREVIEW_STABILIZATION"] };
  assertRows(
    { ...camera("LIMITED"), ...modes },
    "PreviewStabilizationOutput",
    "Pq Yq Pq+Jm Pq+Ym Yq+Jm Yq+Ym Pp+Pq Pp+Yq Yp+Pq Yp+Yq",
  );
});

Deno.test("use-case combinations give every stream a use case", () => {
  const [view, still, video] = [":PREVIEW", ":STILL_CAPTURE", ":VIDEO_RECORD"];
  const [all, call] = [":PREVIEW_VIDEO_STILL", ":VIDEO_CALL"];
  assertRows(
    camera("LIMITED", "STREAM_USE_CASE"),
    "UseCase",
    `Pp${view} Yp${view} Pr${video} Yr${video} Jm${still} Ym${still}`,
    `Pq${all} Yq${all} Pq${call} Yq${call}`,
    `Pp${view}+Jm${still} Pp${view}+Ym${still} Pp${view}+Pr${video} Pp${view}+Yr${video}`,
    `Pp${view}+Yp${view} Pp${view}+Pq${call} Pp${view}+Yq${call} Yp${still}+Jm${still}`,
    `Pq${all}+Jm${still} Pq${all}+Ym${still} Yq${all}+Jm${still} Yq${all}+Ym${still}`,
    `Pp${view}+Pr${video}+Jr${still} Pp${view}+Yr${video}+Jr${still}`,
    `Pp${view}+Yp${view}+Jm${still}`,
  );
});

Deno.test("a camera takes every one of its combinations, one after another", async () => {
  await using provider = await CameraProvider.create(SMALL);
  await using session = await CaptureSession.open(provider, "0");
  const all = Object.entries(deriveCharacteristics(session.device.characteristics))
    .flatMap(([key, value]) => key.includes(".mandatory") ? value : []);
  assert.ok(all.length > 70);
  for (const { streams } of all) await session.device.configureStreams({ streams });
});

Deno.test("a malformed entry costs only what is made from it", () => {
  const json = {
    ...camera("LEGACY", 99),
    "control.maxRegions": [1, 0],
    "control.availableHighSpeedVideoConfigurations": [640, 480],
    "scaler.availableStallDurationsMaximumResolution": [1],
  };
  assertRows(json, "", LEGACY);
  assert.equal(derive(json, "control.maxRegionsAe"), undefined);
  assert.deepEqual(derive(json, "scaler.streamConfigurationMap").highSpeed, []);
  const result = { "statistics.faceRectangles": [1, 2, 3], "jpeg.gpsCoordinates": [1, 2, 3] };
  assert.deepEqual(deriveResult(metadata(result), new Metadata()), {
    "android.jpeg.gpsLocation": { latitude: 1, longitude: 2, altitude: 3 },
  });
});

const SAMPLES = ["samples/dumpsys", "samples/characteristics"];
testWith({ shared: SAMPLES }, "real phones' derived characteristics are plain JSON", async () => {
  for (const folder of SAMPLES) {
    for (const { name } of Deno.readDirSync(sharedPath(folder))) {
      for (const { characteristics } of await readProfiles(sharedPath(`${folder}/${name}`))) {
        const derived = deriveCharacteristics(characteristics);
        assert.deepEqual(JSON.parse(JSON.stringify(derived)), derived, name);
        assert.ok(derived["android.scaler.streamConfigurationMap"], name);
        const hasColour = "android.scaler.mandatoryStreamCombinations" in derived;
        assert.equal(hasColour, !name.includes("depth"), name);
      }
    }
  }
});
