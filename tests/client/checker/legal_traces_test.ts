import assert from "node:assert/strict";
import { range } from "../../support/numbers.ts";
import {
  answer,
  back,
  buffer,
  CLOSE,
  configure,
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
  open,
  partial,
  refused,
  reprocess,
  request,
  run,
  shutter,
  stream,
  verdictOn,
} from "./traces.ts";

const ZSL = { "control.enableZsl": true, "control.captureIntent": "STILL_CAPTURE" };
const old = (frame) => [shutter(frame, 5), final(frame, 5), back(frame)];
const JUNK = [null, "text", -1, 1.5, [], [null, 3], {}, [{ streamId: {} }], true];

// deno-fmt-ignore
const LEGAL = {
  "buffers and metadata before the shutter": run(request(0), back(0), partial(0), final(0), shutter(0)),
  "gaps in frame numbers, and repeated settings": run(request(3), request(9, null), answer(3), answer(9)),
  "a shutter, then ERROR_REQUEST": run(request(0), shutter(0), failure(0)),
  "a failed buffer before its ERROR_REQUEST": run(request(0), failure(0).reverse()),
  "a failed buffer before its ERROR_BUFFER": run(request(0), shutter(0), final(0), failed(0), error(0, "ERROR_BUFFER", 0)),
  "failed buffers out of turn": run(range(3).map((n) => request(n)), failure(2), answer(1), failure(0)),
  "streams that overtake one another": run(request(0), request(1, {}, { outputBuffers: [buffer(1, 1)] }), shutter(0), shutter(1), back(1, { streamId: 1 }), final(0), final(1), back(0)),
  "ERROR_RESULT between two partials": run(request(0), shutter(0), partial(0), error(0, "ERROR_RESULT"), final(0, 5), back(0)),
  "a shutter after all else has failed": run(request(0), error(0, "ERROR_RESULT"), error(0, "ERROR_BUFFER", 0), failed(0), shutter(0)),
  "empty metadata before its ERROR_RESULT": run(request(0), shutter(0), { ...back(0), result: {}, partialResult: 2 }, error(0, "ERROR_RESULT")),
  "empty metadata after ERROR_REQUEST": run(request(0), error(0, "ERROR_REQUEST"), { ...failed(0), result: {}, partialResult: 1 }),
  "a timestamp in the first partial": run(request(0), shutter(0, 5), partial(0, { "sensor.timestamp": 5 }), metadata(0, 2, {}), back(0)),
  "a reprocess that overtakes": run(request(0), reprocess(1, 5), inputBack(1), old(1), answer(0)),
  "a failed reprocess": run(reprocess(0, 5), failure(0), inputBack(0, "ERROR")),
  "ZSL stills that overtake, one with repeated settings": run(request(0), request(1, ZSL), request(2, null), old(1), old(2), answer(0)),
  "more requests than maxBuffers, held back": run(range(9).map((n) => request(n)), range(9).map(answer)),
  "a fence that signalled before the request, used twice": run(fence(0), fenced(0, 0), answer(0), fenced(1, 0), answer(1)),
  "fences that signal in any order": run([5, 1, 3, 2, 7, 4, 4].map(fence), [1, 2, 3, 4, 5, 7].map((n) => [fenced(n, n), answer(n)])),
  "a good buffer with a release fence, early": run(fenced(0, 1), shutter(0), final(0), back(0, { releaseFence: 2 })),
  "a failed buffer whose fence was waited for": run(fenced(0, 1), fence(1), failure(0)),
  "fences without numbers, and -1 for none": run(fenced(0, true), failure(0), fenced(1, -1), shutter(1), final(1), back(1, { acquireFence: -1 })),
  "overlapping flushes": run(request(0), FLUSH, FLUSH, answer(0), FLUSHED, request(1), failure(1), FLUSHED),
  "a request beside a refused flush": run(FLUSH, request(0), refused("flush"), answer(0)),
  "a refused number used again": run(request(0, null), refused("request", 0), request(0), answer(0)),
  "a refused twin of a frame in flight": run(request(0), request(0, ZSL, { outputBuffers: [buffer(7)] }), shutter(0), refused("request", 0), final(0), back(0)),
  "a refused twin that came first": run(request(0, {}, { outputBuffers: [] }), request(0), shutter(0), refused("request", 0), final(0), back(0)),
  "a refusal after a later request's callbacks": run(request(9), request(0), failure(0), refused("request", 9)),
  "a refusal after the flush returns": run(FLUSH, request(0), FLUSHED, refused("request", 0)),
  "a refusal with no frame number": run(request(4), refused("request"), request(0), answer(0)),
  "refusals after ERROR_DEVICE and close": [...run(request(0), error(0, "ERROR_DEVICE"), refused("request", 0), FLUSH, refused("flush")), request(1), refused("request", 1)],
  "a call that fails with its device": run(request(0), failure(0), error(0, "ERROR_DEVICE"), refused("request", 0, "INTERNAL_ERROR")),
  "refused junk": run(JUNK.map((junk) => [request(junk, junk, { outputBuffers: junk, inputBuffer: junk }), refused("request", junk)]), request(0), answer(0)),
  "API 3.1, with a failed frame that has no shutter": earlyRun(request(0), failure(0).reverse(), request(1), shutter(1), { ...final(1), partialResult: 1 }, back(1)),
  "API 3.1, with streams kept across a configure": earlyRun(configure(), request(0), failure(0)),
  "high speed batches": highSpeedRun(range(8).map((n) => [request(n), shutter(n), back(n), n % 4 === 3 ? final(n) : n < 4 ? metadata(n, 2, {}) : []])),
  "an overridden private format": run(configure([stream(0, { format: "IMPLEMENTATION_DEFINED", overrideFormat: "YV12" })])),
  "two runs in one file": [...run(request(0), answer(0)), ...run(request(0), answer(0))],
  "a trace that stops before close": run(request(0), answer(0)).slice(0, -1),
  "unknown events and fields": run({ event: "fault", kind: "request" }, { event: "thermal", frameNumber: 4 }, request(0, { "com.acme.mode": [1] }, { note: 1 }), answer(0)),
  "other spellings": [
    open({ characteristics: { "request.partialResultCount": ["2"] } }), configure(undefined, 0),
    { ...request(0), frameNumber: "0" }, shutter(0, "9007199254740993"), final("0", [9007199254740992]), error(0, 4, "0"), back(0, { status: 1, bufferId: "1" }),
    request(1), error(1, "error_request"), back(1, { status: "error" }), CLOSE,
  ],
  "hardly any fields": [
    { event: "open" }, { event: "configure", streams: [{ id: 0 }] },
    { event: "request", frameNumber: 0, settings: {}, outputBuffers: [{ streamId: 0 }] }, shutter(0, 5),
    { event: "result", frameNumber: 0, result: { "sensor.timestamp": 5 }, outputBuffers: [{ streamId: 0 }] },
  ],
};

for (const [name, trace] of Object.entries(LEGAL)) {
  Deno.test(`the checker is silent on ${name}`, () => assert.deepEqual(verdictOn(trace), []));
}

Deno.test("junk in any field of any event never makes the checker throw", () => {
  const good = run(reprocess(0, 5), old(0), inputBack(0), fence(1), request(1), failure(1));
  let noticed = 0;
  good.forEach((event, index) => {
    for (const field of Object.keys(event)) {
      for (const junk of JUNK) {
        noticed += verdictOn(good.with(index, { ...event, [field]: junk })).length;
      }
    }
  });
  assert.ok(noticed > 100);
});
