// The rules that a trace is held to. Their ids are public, and stay as they are.

// deno-fmt-ignore
const RULES = [
  // Calls
  ["frame-number-order", "Each accepted request has a higher frame number than the one before", "camera3.h: camera3_capture_request"],
  ["request-settings", "The first accepted request after a configure has settings", "camera3.h: camera3_capture_request"],
  ["request-buffers", "An accepted request has output buffers, each of a different configured stream", "camera3.h: process_capture_request"],
  ["buffer-not-registered", "Before API 3.2, a request's buffers have been registered", "camera3.h: S2"],
  ["refused-after-callback", "A request that is refused as invalid has had no callback", "camera3.h: process_capture_request"],
  ["format-override", "Only an IMPLEMENTATION_DEFINED stream has its format overridden", "Camera framework"],
  ["call-after-end", "No call succeeds after close or ERROR_DEVICE, except close", "camera3.h: S6"],
  // Any callback
  ["malformed-callback", "A callback's frame number, timestamp, metadata and buffers are of the right types", "HIDL types 3.2"],
  ["frame-not-in-flight", "A callback names a frame that is in flight", "Camera framework"],
  ["empty-result", "A result has metadata or a buffer in it", "camera3.h: process_capture_result"],
  ["callback-after-close", "No callback follows close", "camera3.h: S2"],
  ["callback-after-device-error", "No callback follows ERROR_DEVICE", "camera3.h: S2"],
  // Shutters
  ["shutter-missing", "A frame that yields anything has a shutter", "camera3.h: S2"],
  ["shutter-repeated", "A frame has one shutter at most", "camera3.h: S2"],
  ["shutter-order", "Shutters come in request order within a track", "Camera framework"],
  ["shutter-late", "Before API 3.2, the shutter precedes every result of a frame that does not fail whole", "camera3.h: notify"],
  ["timestamp-zero", "A shutter's timestamp is above 0", "Camera framework"],
  ["timestamp-order", "The timestamps of normal requests rise on each stream", "Camera framework"],
  ["reprocess-timestamp", "A reprocess shutter has the timestamp that its request's settings give", "camera3.h: S2"],
  // Metadata
  ["metadata-missing", "A frame gets final metadata, ERROR_RESULT or ERROR_REQUEST", "camera3.h: process_capture_result"],
  ["metadata-after-final", "Final metadata comes once, and no metadata follows it", "Camera framework"],
  ["metadata-order", "Final metadata comes in request order within a track", "camera3.h: S10.3"],
  ["partial-index", "partialResult is from 1 to partialResultCount with metadata, and 0 without", "camera3.h: camera3_capture_result"],
  ["partial-repeated", "No two partials of a frame have the same index", "camera3.h: camera3_capture_result"],
  ["tag-repeated", "No two partials of a frame have the same tag", "camera3.h: camera3_capture_result"],
  ["timestamp-missing", "A frame's metadata includes android.sensor.timestamp", "Camera framework"],
  ["timestamp-mismatch", "android.sensor.timestamp equals the shutter's timestamp", "camera3.h: camera3_shutter_msg"],
  ["physical-metadata", "The final metadata, and no other, has one block for each physical camera whose streams the request had", "Camera framework"],
  ["physical-timestamp", "Each physical camera's metadata includes android.sensor.timestamp", "Camera framework"],
  ["batch-metadata", "In high speed mode, no whole batch goes without metadata", "HIDL types 3.2"],
  // Buffers
  ["buffer-not-returned", "Every buffer of a request comes back, the input buffer too", "camera3.h: process_capture_result"],
  ["buffer-returned-twice", "A buffer comes back only once", "camera3.h: process_capture_result"],
  ["buffer-unknown", "A returned buffer has the stream and id of one in its request", "Camera framework"],
  ["buffer-order", "A stream's good buffers come back in request order within a track", "camera3.h: process_capture_result"],
  ["max-buffers", "Frames that have had their shutter hold no more than a stream's maxBuffers", "camera3.h: camera3_stream"],
  ["acquire-fence-returned", "A returned buffer has no acquire fence", "camera3.h: camera3_stream_buffer"],
  ["acquire-fence-ignored", "A good buffer with no release fence comes back only after its acquire fence signals", "camera3.h: camera3_stream_buffer"],
  ["release-fence", "A failed buffer's release fence is its acquire fence, or none once that has signalled", "camera3.h: S6"],
  // Errors
  ["error-code", "An error has one of the four codes", "Camera framework"],
  ["error-repeated", "A failure is reported once", "camera3.h: S6"],
  ["error-buffer-missing", "A failed output buffer has an ERROR_BUFFER or ERROR_REQUEST", "camera3.h: S6"],
  ["error-buffer-mismatch", "ERROR_BUFFER names a stream whose buffer in that request fails", "camera3.h: S6"],
  ["error-result-after-final", "ERROR_RESULT does not follow the final metadata", "camera3.h: S6"],
  ["error-request-with-output", "A frame with ERROR_REQUEST yields no metadata and no good buffer", "camera3.h: flush"],
  ["error-request-not-alone", "ERROR_REQUEST is its frame's only error, and no shutter follows it", "camera3.h: flush"],
  // Emptying the pipeline
  ["outstanding-at-flush", "Nothing is in flight when flush returns", "camera3.h: flush"],
  ["outstanding-at-configure", "Nothing is in flight when a configure succeeds", "camera3.h: S2"],
  ["outstanding-at-device-error", "Nothing is in flight at ERROR_DEVICE", "camera3.h: S2"],
  ["outstanding-at-offline", "When switchToOffline returns, all that is in flight is the buffers that it lists", "HIDL types 3.6"],
  ["request-during-flush", "A request made during a flush fails with ERROR_REQUEST", "camera3.h: flush"],
  ["idle-flush", "A flush with nothing in flight causes no callback", "VTS"],
  // 3A
  ["ae-state", "aeState is one that the frame's AE mode has", "android.control.aeState"],
  ["ae-transition", "aeState changes only as its table allows, and when a mode, lock or trigger demands", "android.control.aeState"],
  ["af-state", "afState is one that the frame's AF mode has", "android.control.afState"],
  ["af-transition", "afState changes only as its table allows, and when a mode, trigger or cancel demands", "android.control.afState"],
  ["awb-state", "awbState is one that the frame's AWB mode has", "android.control.awbState"],
  ["awb-transition", "awbState changes only as its table allows, and when a mode, lock or unlock demands", "android.control.awbState"],
] as const;

/** The stable name of a rule. */
export type RuleId = typeof RULES[number][0];

/** One demand of the HAL contract. */
export interface ContractRule {
  readonly id: RuleId;
  readonly statement: string;
  /** The part of Android that states or enforces it. */
  readonly source: string;
}

/** Every rule that the checker knows. */
export const CONTRACT_RULES: readonly ContractRule[] = RULES.map(
  ([id, statement, source]) => ({ id, statement, source }),
);

/** One place where a trace breaks a rule. */
export interface Violation {
  readonly rule: RuleId;
  /** Absent where the fault is not one frame's. */
  readonly frameNumber?: number;
  /** From 1. For something that never came, it is the request's line. */
  readonly line: number;
  readonly message: string;
}

/** Notes a violation, by default at the line being read. */
export type Report = (
  rule: RuleId,
  frameNumber: number | undefined,
  message: string,
  line?: number,
) => void;
