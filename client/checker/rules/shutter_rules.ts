// The shutter: one for a frame, in order, and with a timestamp that the rest of the frame agrees with.

import { quote } from "../../../hal/errors.ts";
import { type Fields, isSameTime, type Timestamp, timestampOf } from "../fields.ts";
import type { Frame } from "../frame.ts";
import { RequestOrder } from "../request_order.ts";
import type { Report } from "./rules.ts";

/** Call when the shutter or the final metadata comes: it judges once both have. */
export function compareTimestamps(frame: Frame, report: Report): void {
  const { shutterTime, reported: { timestamp } } = frame;
  if (!frame.hasFinal || shutterTime === undefined || timestamp === undefined) return;
  if (isSameTime(shutterTime, timestamp)) return;
  const message = `android.sensor.timestamp is ${timestamp}, and the shutter's is ${shutterTime}`;
  report("timestamp-mismatch", frame.number, message);
}

export class ShutterRules {
  readonly #report: Report;
  readonly #order = new RequestOrder();
  readonly #lastTimeOfStream = new Map<number | undefined, Timestamp>();

  constructor(report: Report) {
    this.#report = report;
  }

  check(frame: Frame, event: Fields): void {
    const [report, { number }] = [this.#report, frame];
    if (frame.hasErrorRequest) {
      return report("error-request-not-alone", number, "a shutter came after ERROR_REQUEST");
    }
    if (frame.hasShutter) return report("shutter-repeated", number, "a second shutter came");
    frame.hasShutter = true;

    const overtaker = this.#order.overtakerOf(frame);
    if (overtaker !== undefined) {
      report("shutter-order", number, `the shutter came after that of frame ${overtaker}`);
    }
    const time = timestampOf(event.timestamp);
    if (time === undefined) {
      return report("malformed-callback", number, `the timestamp is ${quote(event.timestamp)}`);
    }
    if (time <= 0) return report("timestamp-zero", number, `the shutter's timestamp is ${time}`);
    frame.shutterTime = time;
    compareTimestamps(frame, report);

    const inputTime = frame.settings.timestamp;
    if (frame.isReprocess && inputTime !== undefined && !isSameTime(time, inputTime)) {
      const message = `the shutter's timestamp is ${time}, and the input's is ${inputTime}`;
      report("reprocess-timestamp", number, message);
    }
    if (frame.track === "normal" && overtaker === undefined) this.#checkRise(frame, time);
  }

  #checkRise(frame: Frame, time: Timestamp): void {
    let message: string | undefined;
    for (const { streamId } of frame.loans) {
      const last = this.#lastTimeOfStream.get(streamId) ?? 0;
      if (time <= last) message ??= `timestamp ${time} follows ${last} on stream ${streamId}`;
    }
    for (const { streamId } of frame.loans) this.#lastTimeOfStream.set(streamId, time);
    if (message) this.#report("timestamp-order", frame.number, message);
  }
}
