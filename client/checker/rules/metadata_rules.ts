// Result metadata: partials that do not overlap, then one final part, in order and with a timestamp.

import { quote } from "../../../hal/errors.ts";
import type { CameraFacts } from "../camera_facts.ts";
import { controlsOf } from "../controls.ts";
import { type Fields, integerOf, isFields, tagsOf } from "../fields.ts";
import type { Frame } from "../frame.ts";
import { RequestOrder } from "../request_order.ts";
import type { Report } from "./rules.ts";
import { compareTimestamps } from "./shutter_rules.ts";

export class MetadataRules {
  readonly #camera: CameraFacts;
  readonly #report: Report;
  readonly #order = new RequestOrder();
  #framesWithout = 0;

  constructor(camera: CameraFacts, report: Report) {
    this.#camera = camera;
    this.#report = report;
  }

  /** Judges a result's metadata, and says whether it had any. */
  check(frame: Frame, { result, partialResult }: Fields, line: number): boolean {
    const [report, { number }] = [this.#report, frame];
    const { isEarlyApi, partialCount } = this.#camera;
    if (result !== undefined && result !== null && !isFields(result)) {
      report("malformed-callback", number, `the metadata is ${quote(result)}`);
      return true;
    }
    const tags = tagsOf(result);
    // Before 3.2 there are no partials, so the index means nothing.
    const given = isEarlyApi ? undefined : partialResult ?? undefined;
    const index = given === undefined ? (isFields(result) ? partialCount : 0) : integerOf(given);
    if (tags.size === 0 && index === 0) return false;
    if (!isFields(result) && !frame.configuration.isHighSpeed) {
      report("partial-index", number, `partialResult is ${quote(given)} with no metadata`);
      return false;
    }
    if (index === undefined || index < 1 || index > partialCount) {
      const message = `partialResult is ${quote(given)}, and partialResultCount is ${partialCount}`;
      report("partial-index", number, message);
    } else if (tags.size === 0) {
      if (index === partialCount && !frame.isMetadataOver) this.#endEmpty(frame);
    } else if (frame.hasErrorRequest) {
      report("error-request-with-output", number, "metadata came after ERROR_REQUEST");
    } else if (frame.hasFinal) {
      report("metadata-after-final", number, "more metadata came after the final metadata");
    } else if (!frame.hasErrorResult) {
      this.#merge(frame, tags, index, line);
    }
    return true;
  }

  /** Takes each frame in request order, once no more of its metadata is expected. */
  checkBatch(frame: Frame): void {
    const isExcused = !frame.configuration.isHighSpeed || frame.hasErrorRequest ||
      frame.hasErrorResult || frame.reported.timestamp !== undefined;
    this.#framesWithout = isExcused ? 0 : this.#framesWithout + 1;
    if (this.#framesWithout < this.#camera.maxBatchSize) return;
    const message =
      `${this.#framesWithout} frames in a row had no metadata, which is a whole batch`;
    this.#report("batch-metadata", frame.number, message, frame.line);
    this.#framesWithout = 0;
  }

  #endEmpty(frame: Frame): void {
    // With no timestamp so far, it may stand in for metadata whose error is yet to come.
    if (frame.reported.timestamp !== undefined) this.#end(frame);
    else frame.hasEmptyFinal = true;
  }

  #merge(frame: Frame, tags: Map<string, unknown>, index: number, line: number): void {
    if (frame.partials.has(index)) {
      return this.#report("partial-repeated", frame.number, `partial ${index} came twice`);
    }
    frame.partials.add(index);
    frame.hasMetadata = true;
    const repeated = [...tags.keys()].filter((tag) => frame.tags.has(tag));
    if (repeated.length > 0) {
      const others = repeated.length > 1 ? ` and ${repeated.length - 1} more` : "";
      this.#report("tag-repeated", frame.number, `an earlier partial had ${repeated[0]}${others}`);
    }
    const controls = controlsOf(tags);
    Object.assign(frame.reported, controls);
    for (const field of Object.keys(controls)) frame.reportedLines[field] = line;
    if (index === this.#camera.partialCount) this.#end(frame);
    else for (const tag of tags.keys()) frame.tags.add(tag);
  }

  #end(frame: Frame): void {
    const [report, { number }] = [this.#report, frame];
    frame.hasFinal = true;
    frame.tags.clear();
    const overtaker = this.#order.overtakerOf(frame);
    if (overtaker !== undefined) {
      report("metadata-order", number, `the final metadata came after that of frame ${overtaker}`);
    }
    if (frame.reported.timestamp === undefined) {
      report("timestamp-missing", number, "no partial had android.sensor.timestamp");
    }
    compareTimestamps(frame, report);
  }
}
