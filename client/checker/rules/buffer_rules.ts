// Buffer accounting: each comes back once, in order, and with a fence that makes it safe to use again.

import { quote } from "../../../hal/errors.ts";
import { type FenceId, fenceOf, SignalledFences } from "../fences.ts";
import { type Fields, integerOf, isFields, listOf, nameOf } from "../fields.ts";
import { describeLoan, type Frame, hasInputBuffer, type Loan, loanOf } from "../frame.ts";
import { RequestOrder } from "../request_order.ts";
import type { Report } from "./rules.ts";

function isSameBuffer(a: Loan, b: Loan): boolean {
  const isNamed = a.bufferId !== undefined && b.bufferId !== undefined;
  return a.isInput === b.isInput && a.streamId === b.streamId &&
    (!isNamed || a.bufferId === b.bufferId);
}

export class BufferRules {
  readonly #report: Report;
  readonly #order = new RequestOrder();
  readonly #signalled = new SignalledFences();
  readonly #heldByStream = new Map<number | undefined, Set<Loan>>();

  constructor(report: Report) {
    this.#report = report;
  }

  signal(event: Fields): void {
    const fence = integerOf(event.fence);
    if (fence !== undefined) this.#signalled.add(fence);
  }

  /** Buffers count from the shutter, since until then the camera may be holding the call back. */
  startFilling(frame: Frame): void {
    for (const loan of frame.loans.filter(({ status }) => !status)) {
      const held = this.#heldByStream.get(loan.streamId) ?? new Set();
      this.#heldByStream.set(loan.streamId, held.add(loan));
      const limit = frame.configuration.maxBuffers.get(loan.streamId) ?? Infinity;
      if (held.size <= limit) continue;
      const message = `stream ${loan.streamId} has ${held.size} buffers out, of at most ${limit}`;
      this.#report("max-buffers", frame.number, message);
    }
  }

  forget(loans: readonly Loan[]): void {
    for (const loan of loans) this.#heldByStream.get(loan.streamId)?.delete(loan);
  }

  /** Judges a result's buffers, and says whether it had any. */
  check(frame: Frame, event: Fields): boolean {
    const outputs = listOf(event.outputBuffers);
    for (const buffer of outputs) this.#takeBack(frame, buffer, false);
    if (hasInputBuffer(event)) this.#takeBack(frame, event.inputBuffer, true);
    return outputs.length > 0 || hasInputBuffer(event);
  }

  #takeBack(frame: Frame, buffer: unknown, isInput: boolean): void {
    const [report, { number }] = [this.#report, frame];
    const status = isFields(buffer) && (nameOf(buffer.status, ["OK", "ERROR"]) ?? "OK");
    if (!isFields(buffer) || (status !== "OK" && status !== "ERROR")) {
      return report("malformed-callback", number, `a buffer is ${quote(buffer)}`);
    }
    const returned = loanOf(buffer, isInput);
    const name = describeLoan(returned);
    const matches = frame.loans.filter((loan) => isSameBuffer(loan, returned));
    if (matches.length === 0) return report("buffer-unknown", number, `the request had no ${name}`);
    const loan = matches.find(({ status }) => !status);
    if (!loan) return report("buffer-returned-twice", number, `${name} was already back`);
    loan.status = status;
    this.forget([loan]);

    if (returned.acquireFence !== undefined) {
      report("acquire-fence-returned", number, `${name} came back with an acquire fence`);
    }
    if (status === "OK") this.#checkGood(frame, loan, fenceOf(buffer.releaseFence));
    else this.#checkFailed(frame, loan, fenceOf(buffer.releaseFence));
  }

  #isUnsignalled(fence: FenceId | undefined): boolean {
    return typeof fence === "number" && !this.#signalled.has(fence);
  }

  #checkGood(frame: Frame, loan: Loan, releaseFence: FenceId | undefined): void {
    const [report, { number }, name] = [this.#report, frame, describeLoan(loan)];
    if (releaseFence === undefined && this.#isUnsignalled(loan.acquireFence)) {
      const message = `${name} came back good before fence ${loan.acquireFence} signalled`;
      report("acquire-fence-ignored", number, message);
    }
    if (frame.hasErrorRequest) {
      if (loan.isInput) return;
      return report("error-request-with-output", number, `${name} is good after ERROR_REQUEST`);
    }
    if (loan.hasErrorBuffer) {
      report("error-buffer-mismatch", number, `${name} is good after its ERROR_BUFFER`);
    }
    const overtaker = this.#order.overtakerOf(
      frame,
      `${loan.streamId} ${loan.isInput} ${frame.offlineSession}`,
    );
    if (overtaker !== undefined) {
      report("buffer-order", number, `${name} came after the buffer of frame ${overtaker}`);
    }
  }

  #checkFailed(frame: Frame, loan: Loan, releaseFence: FenceId | undefined): void {
    const { acquireFence } = loan;
    const isRight = releaseFence === undefined
      ? !this.#isUnsignalled(acquireFence)
      : releaseFence === acquireFence ||
        (acquireFence !== undefined && [acquireFence, releaseFence].includes(true));
    if (isRight) return;
    const message = `the failed ${describeLoan(loan)} has release fence ${releaseFence ?? "none"}` +
      `, and its acquire fence was ${acquireFence ?? "none"}`;
    this.#report("release-fence", frame.number, message);
  }
}
