import assert from "node:assert/strict";
import { checkTrace, CONTRACT_RULES } from "../../../mod.ts";
import { range } from "../../support/numbers.ts";
import {
  answer,
  back,
  buffer,
  CLOSE,
  configure,
  controlled,
  delay,
  earlyRun,
  error,
  failed,
  failure,
  fence,
  fenced,
  final,
  FLUSH,
  FLUSHED,
  highSpeedRun,
  inputBack,
  metadata,
  partial,
  refused,
  replace,
  reprocess,
  request,
  run,
  shutter,
  stream,
  timeOf,
  verdictOn,
} from "./traces.ts";

const TWO = run(request(0), request(1), answer(0), answer(1));
const FAILED = run(request(0), failure(0));
const LOST_BUFFER = run(request(0), shutter(0), final(0), error(0, "ERROR_BUFFER", 0), failed(0));
const FENCED = run(fenced(0, 3), shutter(0), final(0), fence(3), back(0));
const FENCED_FAILED = run(fenced(0, 3), error(0, "ERROR_REQUEST"), failed(0, { releaseFence: 3 }));
const FLUSHING = run(request(0), FLUSH, request(1), failure(1), answer(0), FLUSHED);
const EARLY = earlyRun(request(0), shutter(0), final(0), back(0));
const DEAD = error(0, "ERROR_DEVICE");
const DYING = run(request(0), failure(0), DEAD);
const REPROCESS = run(reprocess(0, 5), shutter(0, 5), final(0, 5), back(0), inputBack(0));
const BATCH = highSpeedRun(
  range(4).map((n) => [request(n), shutter(n), n < 3 ? metadata(n, 2, {}) : final(n), back(n)]),
);

const retimed = (trace, frame, from, to) =>
  replace(
    replace(trace, shutter(frame, from), shutter(frame, to)),
    final(frame, from),
    final(frame, to),
  );

function stateCase(routine, mode, good, bad) {
  const trace = (state) =>
    run(controlled({ [`${routine}Mode`]: mode }, [[{}, { [`${routine}State`]: state }]]));
  return [trace(good), () => trace(bad)];
}

// Each is what the checker must say, a good trace, and the damage.
const LENS = { physicalCameraId: "2", metadata: final(0).result };
const withLenses = (...physicalCameraMetadata) => ({ ...final(0), physicalCameraMetadata });
const PHYSICAL = run(
  configure([stream(0, { physicalCameraId: "2" })]),
  replace([request(0), ...answer(0)], final(0), withLenses(LENS)),
);
const offline = (pendingStreams) => ({
  event: "offline",
  offline: 1,
  offlineRequests: [{ frameNumber: 0, pendingStreams }],
});
const offlineBack = (frameNumber) => ({ ...back(frameNumber), offline: 1 });
/** The offline buffer comes after a later one of the same stream id, and after the close. */
const OFFLINE = [
  ...run(request(0), answer(0).slice(0, -1), offline([0]), configure(), request(1), answer(1)),
  offlineBack(0),
  { event: "offlineClose", offline: 1 },
];

// deno-fmt-ignore
const CASES = [
  ["frame-number-order 0", run(request(0), request(1), failure(0), failure(1)), (t) => delay(t, request(0), request(1))],
  ["request-settings 0", TWO, (t) => replace(t, request(0), request(0, null))],
  ["request-settings 1", run(request(0), answer(0), request(1, null), answer(1)), (t) => replace(t, back(0), back(0), configure())],
  ["request-settings 0", run(request(0), answer(0)), (t) => replace(t, request(0), request(0), refused("request", 0), request(0, null))],
  ["request-buffers 0", FAILED, (t) => replace(t, configure(), configure([stream(1)]))],
  ["request-buffers 0", FAILED, (t) => replace(replace(t, failed(0)), request(0), request(0, {}, { outputBuffers: [] }))],
  ["request-buffers 0", FAILED, (t) => replace(replace(t, failed(0), failed(0), failed(0, { bufferId: 9 })), request(0), request(0, {}, { outputBuffers: [buffer(0), buffer(8)] }))],
  ["buffer-not-registered 0", EARLY, (t) => t.filter(({ event }) => event !== "register")],
  ["buffer-not-registered 0", EARLY, (t) => replace(t, request(0), configure([stream(1)]), configure(), request(0))],
  ["refused-after-callback 0", FAILED, (t) => replace(t, failed(0), failed(0), refused("request", 0))],
  ["format-override", TWO, (t) => replace(t, configure(), configure([stream(0, { overrideFormat: "YV12" })]))],
  ["call-after-end 2", TWO, (t) => [...t, request(2)]],
  ["call-after-end", DYING, (t) => replace(t, DEAD, DEAD, FLUSH, FLUSHED)],
  ["call-after-end", DYING, (t) => replace(t, DEAD, DEAD, configure())],

  ["malformed-callback 1", TWO, (t) => replace(t, shutter(1), shutter(1, "soon"))],
  ["malformed-callback 1", TWO, (t) => replace(t, partial(1), partial(1, "text"))],
  ["malformed-callback 1", TWO, (t) => replace(t, partial(1), back(1, { status: "FINE" }))],
  ["malformed-callback", TWO, (t) => replace(t, partial(1), partial(null))],
  ["frame-not-in-flight 7", TWO, (t) => replace(t, back(1), back(1), shutter(7))],
  ["frame-not-in-flight 7", TWO, (t) => replace(t, back(1), back(1), error(7, "ERROR_RESULT"))],
  ["frame-not-in-flight 2", TWO, (t) => replace(t, back(1), back(1), request(2), refused("request", 2), back(2))],
  ["empty-result 1", TWO, (t) => replace(t, partial(1), metadata(1, 0, null))],
  ["callback-after-close 1", TWO, (t) => [...t, back(1)]],
  ["callback-after-device-error 0", DYING, (t) => replace(t, DEAD, DEAD, shutter(0))],

  ["shutter-missing 1", TWO, (t) => replace(t, shutter(1))],
  ["shutter-repeated 1", TWO, (t) => replace(t, shutter(1), shutter(1), shutter(1))],
  ["shutter-order 0", TWO, (t) => delay(t, shutter(0), shutter(1))],
  ["shutter-late 0", EARLY, (t) => delay(t, shutter(0), final(0))],
  ["timestamp-zero 0", TWO, (t) => retimed(t, 0, timeOf(0), 0)],
  ["timestamp-order 1", TWO, (t) => retimed(t, 1, timeOf(1), timeOf(0))],
  ["reprocess-timestamp 0", REPROCESS, (t) => retimed(t, 0, 5, 6)],

  ["metadata-missing 1", TWO, (t) => replace(t, final(1))],
  ["metadata-after-final 1", TWO, (t) => replace(t, final(1), final(1), final(1))],
  ["metadata-after-final 1", TWO, (t) => delay(t, partial(1), final(1))],
  ["metadata-after-final 0", EARLY, (t) => replace(t, final(0), final(0), partial(0))],
  ["metadata-order 0", TWO, (t) => delay(t, final(0), final(1))],
  ["partial-index 1", TWO, (t) => replace(t, partial(1), { ...partial(1), partialResult: 3 })],
  ["partial-index 1", TWO, (t) => replace(t, partial(1), { ...partial(1), partialResult: 0 })],
  ["partial-index 1", TWO, (t) => replace(t, back(1), { ...back(1), partialResult: 1 })],
  ["partial-repeated 1", TWO, (t) => replace(t, partial(1), partial(1), partial(1, { "lens.aperture": 2 }))],
  ["tag-repeated 1", TWO, (t) => replace(t, partial(1), partial(1, { "sensor.timestamp": timeOf(1) }))],
  ["timestamp-missing 1", TWO, (t) => replace(t, final(1), metadata(1, 2, { "lens.aperture": 2 }))],
  ["timestamp-missing 1", TWO, (t) => replace(t, final(1), metadata(1, 2, {}))],
  ["timestamp-mismatch 1", TWO, (t) => replace(t, final(1), final(1, timeOf(1) + 1))],
  ["timestamp-mismatch 0", run(request(0), final(0, "9007199254740993"), shutter(0, "9007199254740993"), back(0)), (t) => replace(t, t[4], shutter(0, "9007199254740992"))],
  ["batch-metadata 3", BATCH, (t) => replace(t, final(3), metadata(3, 2, {}))],

  ["buffer-not-returned 0", TWO, (t) => replace(t, back(0))],
  ["buffer-not-returned 0", FAILED, (t) => replace(replace(t, failed(0)), CLOSE)],
  ["buffer-not-returned 0", REPROCESS, (t) => replace(t, inputBack(0))],
  ["buffer-returned-twice 1", TWO, (t) => replace(replace(t, back(1)), partial(1), back(1), back(1))],
  ["buffer-unknown 1", TWO, (t) => replace(t, partial(1), back(1, { bufferId: 9 }))],
  ["buffer-unknown 1", TWO, (t) => replace(t, partial(1), back(1, { streamId: 1 }))],
  ["buffer-unknown 1", TWO, (t) => replace(t, partial(1), inputBack(1))],
  ["buffer-order 0", TWO, (t) => delay(t, back(0), back(1))],
  ["max-buffers 1", replace(TWO, configure(), configure([stream(0, { maxBuffers: 1 })])), (t) => delay(t, back(0), shutter(1))],
  ["acquire-fence-returned 0", FENCED, (t) => replace(t, back(0), back(0, { acquireFence: 3 }))],
  ["acquire-fence-ignored 0", FENCED, (t) => delay(t, fence(3), back(0))],
  ["release-fence 0", FENCED_FAILED, (t) => replace(t, t[4], failed(0))],
  ["release-fence 0", FENCED_FAILED, (t) => replace(t, t[4], failed(0, { releaseFence: 4 }))],

  ["error-code 1", TWO, (t) => replace(t, partial(1), error(1, "ERROR_LENS"))],
  ["error-repeated 0", FAILED, (t) => replace(t, failed(0), failure(0))],
  ["error-repeated 0", LOST_BUFFER, (t) => replace(t, failed(0), error(0, "ERROR_BUFFER", 0), failed(0))],
  ["error-repeated 0", TWO, (t) => replace(t, final(0), error(0, "ERROR_RESULT"), error(0, "ERROR_RESULT"))],
  ["error-buffer-missing 0", LOST_BUFFER, (t) => replace(t, error(0, "ERROR_BUFFER", 0))],
  ["error-buffer-mismatch 0", LOST_BUFFER, (t) => replace(t, failed(0), back(0))],
  ["error-buffer-mismatch 0", TWO, (t) => replace(t, partial(0), error(0, "ERROR_BUFFER", 1))],
  ["error-buffer-mismatch 0", TWO, (t) => replace(replace(t, back(0)), partial(0), back(0), error(0, "ERROR_BUFFER", 0))],
  ["error-result-after-final 0", TWO, (t) => replace(t, final(0), final(0), error(0, "ERROR_RESULT"))],
  ["error-request-with-output 0", FAILED, (t) => replace(t, failed(0), back(0))],
  ["error-request-with-output 0", FAILED, (t) => replace(t, failed(0), partial(0), failed(0))],
  ["error-request-with-output 0", FAILED, (t) => replace(t, request(0), request(0), partial(0))],
  ["error-request-not-alone 0", FAILED, (t) => replace(t, failed(0), shutter(0), failed(0))],
  ["error-request-not-alone 0", FAILED, (t) => replace(t, failed(0), error(0, "ERROR_BUFFER", 0), failed(0))],
  ["error-request-not-alone 0", FAILED, (t) => replace(t, request(0), request(0), error(0, "ERROR_RESULT"))],

  ["outstanding-at-flush 0", FLUSHING, (t) => delay(t, back(0), FLUSHED)],
  ["outstanding-at-flush 0", FAILED, (t) => replace(t, request(0), request(0), FLUSH, FLUSHED, FLUSH, FLUSHED)],
  ["outstanding-at-configure 1", TWO, (t) => replace(t, back(1), configure(), back(1))],
  ["outstanding-at-device-error 0", DYING, (t) => replace(t, failed(0))],
  ["outstanding-at-offline 0", OFFLINE, (t) => replace(t, offline([0]), offline([1]))],
  ["buffer-not-returned 0", OFFLINE, (t) => replace(t, offlineBack(0))],
  ["physical-metadata 0", PHYSICAL, (t) => replace(t, withLenses(LENS), withLenses())],
  ["physical-metadata 0", PHYSICAL, (t) => replace(t, partial(0), { ...partial(0), physicalCameraMetadata: [LENS] })],
  ["physical-timestamp 0", PHYSICAL, (t) => replace(t, withLenses(LENS), withLenses({ ...LENS, metadata: {} }))],
  ["request-during-flush 1", FLUSHING, (t) => replace(replace(replace(t, failed(1)), error(1, "ERROR_REQUEST")), FLUSHED, answer(1), FLUSHED)],
  ["request-during-flush 0", run(FLUSH, FLUSH, FLUSHED, FLUSHED, request(0), answer(0)), (t) => delay(t, FLUSHED, back(0))],
  ["idle-flush 7", run(FLUSH, FLUSHED), (t) => replace(t, FLUSHED, error(7, "ERROR_REQUEST"), FLUSHED)],

  ["ae-state 0", ...stateCase("ae", "OFF", "INACTIVE", "CONVERGED")],
  ["ae-transition 0", ...stateCase("ae", "ON", "CONVERGED", "LOCKED")],
  ["af-state 0", ...stateCase("af", "AUTO", "INACTIVE", "PASSIVE_SCAN")],
  ["af-transition 0", ...stateCase("af", "AUTO", "INACTIVE", "FOCUSED_LOCKED")],
  ["awb-state 0", ...stateCase("awb", "DAYLIGHT", "INACTIVE", "CONVERGED")],
  ["awb-transition 0", ...stateCase("awb", "AUTO", "CONVERGED", "LOCKED")],
];

CASES.forEach(([expected, good, damage], index) => {
  Deno.test(`damage ${index} to a good trace is named as ${expected}, and as nothing else`, () => {
    assert.deepEqual(verdictOn(good), []);
    assert.deepEqual(verdictOn(damage(good)), [expected]);
  });
});

Deno.test("every rule has a trace that breaks it", () => {
  const broken = new Set(CASES.map(([expected]) => expected.split(" ")[0]));
  assert.deepEqual([...broken].sort(), CONTRACT_RULES.map(({ id }) => id).sort());
});

Deno.test("a violation has the line of the fault, or of the request for what never came", () => {
  assert.deepEqual(checkTrace(replace(replace(TWO, back(0)), final(1), final(1, 5))), [
    {
      rule: "buffer-not-returned",
      frameNumber: 0,
      line: 3,
      message: "the camera closed without buffer 1 of stream 0",
    },
    {
      rule: "timestamp-mismatch",
      frameNumber: 1,
      line: 10,
      message: "android.sensor.timestamp is 5, and the shutter's is 1033000000",
    },
  ]);
});

Deno.test("a stray callback for a finished frame is also told what it repeats", () => {
  assert.deepEqual(verdictOn(replace(TWO, back(1), back(1), back(0))), [
    "frame-not-in-flight 0",
    "buffer-returned-twice 0",
  ]);
});

Deno.test("a request that is never answered owes everything", () => {
  assert.deepEqual(verdictOn(run(request(0), request(1), answer(1))), [
    "buffer-not-returned 0",
    "shutter-missing 0",
    "metadata-missing 0",
  ]);
});
