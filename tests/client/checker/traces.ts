// Small traces with only the fields that any HAL would write, and ways to damage them.

import { checkTrace } from "../../../mod.ts";

export const timeOf = (frameNumber) => 1_000_000_000 + frameNumber * 33_000_000;

export const open = (fields = {}, tags = {}) => ({
  event: "open",
  camera: "0",
  characteristics: { "android.request.partialResultCount": 2, ...tags },
  ...fields,
});

export const stream = (id, fields = {}) => ({
  id,
  format: "YCBCR_420_888",
  width: 640,
  height: 480,
  maxBuffers: 4,
  ...fields,
});

export const configure = (streams = [stream(0), stream(1)], operationMode = "NORMAL_MODE") => ({
  event: "configure",
  operationMode,
  streams,
});

export const buffer = (frameNumber, streamId = 0, fields = {}) => ({
  streamId,
  bufferId: frameNumber + 1,
  ...fields,
});

export const request = (
  frameNumber,
  settings = { "android.control.mode": "AUTO" },
  fields = {},
) => ({
  event: "request",
  frameNumber,
  settings,
  outputBuffers: [buffer(frameNumber)],
  ...fields,
});

export const shutter = (frameNumber, timestamp = timeOf(frameNumber)) => ({
  event: "shutter",
  frameNumber,
  timestamp,
});

export const metadata = (frameNumber, partialResult, result) => ({
  event: "result",
  frameNumber,
  partialResult,
  result,
  outputBuffers: [],
});

export const partial = (frameNumber, tags = { "android.lens.state": "STATIONARY" }) =>
  metadata(frameNumber, 1, tags);

export const final = (frameNumber, timestamp = timeOf(frameNumber)) =>
  metadata(frameNumber, 2, { "android.sensor.timestamp": timestamp });

export const back = (frameNumber, fields = {}) => ({
  ...metadata(frameNumber, 0, null),
  outputBuffers: [buffer(frameNumber, 0, { status: "OK", ...fields })],
});

export const failed = (frameNumber, fields = {}) =>
  back(frameNumber, { status: "ERROR", ...fields });

export const error = (frameNumber, errorCode, errorStreamId = -1) => ({
  event: "error",
  frameNumber,
  errorCode,
  errorStreamId,
});

export const refused = (call, frameNumber, status = "ILLEGAL_ARGUMENT") => ({
  event: "refused",
  call,
  frameNumber,
  status,
});

export const fence = (fence) => ({ event: "fence", fence });

export const [FLUSH, FLUSHED, CLOSE] = ["flush", "flushed", "close"].map((event) => ({ event }));

export const answer = (
  frameNumber,
) => [shutter(frameNumber), partial(frameNumber), final(frameNumber), back(frameNumber)];

export const failure = (frameNumber) => [error(frameNumber, "ERROR_REQUEST"), failed(frameNumber)];

export const fenced = (frameNumber, acquireFence) =>
  request(frameNumber, undefined, { outputBuffers: [buffer(frameNumber, 0, { acquireFence })] });

export const reprocess = (frameNumber, timestamp, tags = {}) =>
  request(frameNumber, { "android.sensor.timestamp": timestamp, ...tags }, {
    inputBuffer: buffer(frameNumber, 1),
  });

export const inputBack = (frameNumber, status = "OK") => ({
  ...metadata(frameNumber, 0, null),
  inputBuffer: buffer(frameNumber, 1, { status }),
});

export const run = (...events) => [open(), configure(), ...events.flat(Infinity), CLOSE];

export const earlyRun = (...events) => [
  open({ apiVersion: "3.1" }),
  configure(),
  { event: "register", streamId: 0, bufferIds: [1, 2] },
  ...events.flat(Infinity),
  CLOSE,
];

export const highSpeedRun = (...events) => [
  open({}, { "android.control.availableHighSpeedVideoConfigurations": [640, 480, 120, 120, 4] }),
  configure([stream(0)], "CONSTRAINED_HIGH_SPEED_MODE"),
  ...events.flat(Infinity),
  CLOSE,
];

const inControl = (tags) =>
  Object.fromEntries(
    Object.entries(tags).map(([name, value]) => [`android.control.${name}`, value]),
  );

/** A frame for each `[asked, reported]`. In place of `reported` there may be an error code. */
export const controlled = (base, steps, first = 0) =>
  steps.flatMap(([asked, reported], index) => {
    const frame = first + index;
    const sent = request(frame, asked && inControl({ ...base, ...asked }));
    if (reported === "ERROR_REQUEST") return [sent, ...failure(frame)];
    if (reported === "ERROR_RESULT") {
      return [sent, shutter(frame), error(frame, reported), back(frame)];
    }
    return [sent, shutter(frame), partial(frame, inControl(reported)), final(frame), back(frame)];
  });

/** The trace with the one event that equals `target` replaced. */
export function replace(trace, target, ...events) {
  const index = trace.findIndex((event) => JSON.stringify(event) === JSON.stringify(target));
  if (index < 0) throw new Error(`The trace has no ${JSON.stringify(target)}`);
  return trace.toSpliced(index, 1, ...events.flat());
}

export const delay = (trace, event, until) => replace(replace(trace, event), until, until, event);

export const verdictOn = (trace) =>
  checkTrace(trace).map(({ rule, frameNumber }) =>
    frameNumber === undefined ? rule : `${rule} ${frameNumber}`
  );

export const toJsonl = (trace, end = "\n") =>
  trace.map((event) => JSON.stringify(event) + end).join("");
