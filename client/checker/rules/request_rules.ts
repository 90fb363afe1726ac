// The client's side of the contract. A request is in the trace before its fate is known, and a refused
// one was never made, so each waits here, in order, until a callback shows that the camera took it.

import type { CameraFacts, Configuration } from "../camera_facts.ts";
import { Chain } from "../chain.ts";
import { type Fields, integerOf, listOf } from "../fields.ts";
import { describeLoan, type Finding, type Frame, loanOf } from "../frame.ts";
import type { Report } from "./rules.ts";

// A refusal comes soon. A request that this many later ones have overtaken was accepted, and lost.
const MAX_OVERTAKEN_BY = 256;

export class RequestRules {
  readonly #camera: CameraFacts;
  readonly #report: Report;
  readonly #onAccepted: (frame: Frame) => void;
  readonly #waiting = new Chain<Frame>();
  readonly #registered = new Map<number | undefined, Set<string | undefined>>();
  #answeredWaiting = 0;
  #lastAccepted: Frame | undefined;

  /** `onAccepted` is given the requests in the order that they were made. */
  constructor(camera: CameraFacts, report: Report, onAccepted: (frame: Frame) => void) {
    this.#camera = camera;
    this.#report = report;
    this.#onAccepted = onAccepted;
  }

  get latestUnanswered(): Frame | undefined {
    return this.#waiting.backwards().find((frame) => !frame.isAnswered);
  }

  configure({ maxBuffers }: Configuration): void {
    for (const id of this.#registered.keys()) if (!maxBuffers.has(id)) this.#registered.delete(id);
  }

  register({ streamId, bufferIds }: Fields): void {
    const ids = this.#registered.get(integerOf(streamId)) ?? new Set();
    for (const bufferId of listOf(bufferIds)) ids.add(loanOf({ bufferId }, false).bufferId);
    this.#registered.set(integerOf(streamId), ids);
  }

  add(frame: Frame): void {
    this.#waiting.add(frame);
    this.#inheritSettings(frame);
    const { line, loans, configuration } = frame;
    const wrongBuffers = (message: string): void =>
      this.blame(frame, { rule: "request-buffers", message, line });
    if (loans.every(({ isInput }) => isInput)) wrongBuffers("the request has no output buffer");
    const outputStreams = new Set<number | undefined>();
    for (const loan of loans) {
      const { streamId, bufferId, isInput } = loan;
      if (!configuration.maxBuffers.has(streamId)) {
        wrongBuffers(`stream ${streamId} is not configured`);
      } else if (!isInput && outputStreams.has(streamId)) {
        wrongBuffers(`the request has two buffers of stream ${streamId}`);
      } else if (this.#camera.isEarlyApi && !this.#registered.get(streamId)?.has(bufferId)) {
        const message = `${describeLoan(loan)} was not registered`;
        this.blame(frame, { rule: "buffer-not-registered", message, line });
      }
      outputStreams.add(streamId);
    }
  }

  /** Reports a fault now, or once the request is known to have been accepted. */
  blame(frame: Frame, finding: Finding): void {
    if (frame.isAccepted) this.#report(finding.rule, frame.number, finding.message, finding.line);
    else frame.findings.push(finding);
  }

  answer(frame: Frame): void {
    if (frame.isAnswered) return;
    frame.isAnswered = true;
    if (!this.#waiting.has(frame)) return;
    this.#answeredWaiting++;
    this.#acceptAnswered();
  }

  refuse(frame: Frame): void {
    let heir = frame.ownSettings && this.#waiting.after(frame);
    this.#waiting.delete(frame);
    for (; heir && !heir.ownSettings; heir = this.#waiting.after(heir)) this.#inheritSettings(heir);
    this.#acceptAnswered();
  }

  /** For when no more refusals can come. */
  acceptAll(): void {
    for (const frame of this.#waiting.forwards()) this.#accept(frame);
  }

  #inheritSettings(frame: Frame): void {
    const before = this.#waiting.before(frame) ?? this.#lastAccepted;
    frame.settings = frame.ownSettings ?? before?.settings ?? {};
  }

  #acceptAnswered(): void {
    for (const frame of this.#waiting.forwards()) {
      if (!frame.isAnswered && this.#answeredWaiting < MAX_OVERTAKEN_BY) return;
      this.#accept(frame);
    }
  }

  #accept(frame: Frame): void {
    const { number, line } = frame;
    const last = this.#lastAccepted;
    this.#waiting.delete(frame);
    this.#lastAccepted = frame;
    if (frame.isAnswered) this.#answeredWaiting--;
    frame.isAccepted = true;

    if (number === undefined || number < 0) {
      this.#report("frame-number-order", number, "the request has no valid frame number", line);
    } else if (last?.number !== undefined && number <= last.number) {
      this.#report("frame-number-order", number, `the request follows frame ${last.number}`, line);
    }
    if (!frame.ownSettings && frame.configuration !== last?.configuration) {
      this.#report("request-settings", number, "there are no settings for it to repeat", line);
    }
    for (const finding of frame.findings.splice(0)) this.blame(frame, finding);
    this.#onAccepted(frame);
  }
}
