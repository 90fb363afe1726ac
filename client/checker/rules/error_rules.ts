// The errors about one frame. Each must agree with what the frame yields, and with the others.

import { quote } from "../../../hal/errors.ts";
import { type Fields, integerOf, nameOf } from "../fields.ts";
import { describeLoan, type Frame } from "../frame.ts";
import type { Report, RuleId } from "./rules.ts";

// The numbers start at 1.
const ERROR_CODES = ["", "ERROR_DEVICE", "ERROR_REQUEST", "ERROR_RESULT", "ERROR_BUFFER"];

type Fault = [rule: RuleId, message: string] | undefined;

export function errorCodeOf({ errorCode }: Fields): string | undefined {
  const name = nameOf(errorCode, ERROR_CODES);
  return name && ERROR_CODES.includes(name) ? name : undefined;
}

function failRequest(frame: Frame): Fault {
  if (frame.hasErrorRequest) return ["error-repeated", "ERROR_REQUEST came twice"];
  frame.hasErrorRequest = true;
  if (frame.hasOutput) {
    return ["error-request-with-output", "ERROR_REQUEST came after metadata or a good buffer"];
  }
  if (frame.hasErrorResult || frame.loans.some((loan) => loan.hasErrorBuffer)) {
    return ["error-request-not-alone", "ERROR_REQUEST came after another error"];
  }
}

function failResult(frame: Frame): Fault {
  if (frame.hasErrorResult) return ["error-repeated", "ERROR_RESULT came twice"];
  frame.hasErrorResult = true;
  if (frame.hasFinal) return ["error-result-after-final", "the metadata was already complete"];
}

function failBuffer(frame: Frame, errorStreamId: unknown): Fault {
  const loan = frame.loans.find(({ streamId }) => streamId === integerOf(errorStreamId));
  if (!loan) {
    return ["error-buffer-mismatch", `the request had no buffer of stream ${quote(errorStreamId)}`];
  }
  const name = describeLoan(loan);
  if (loan.hasErrorBuffer) return ["error-repeated", `ERROR_BUFFER came twice for ${name}`];
  loan.hasErrorBuffer = true;
  if (loan.status === "OK") return ["error-buffer-mismatch", `${name} had come back good`];
}

/** Judges an ERROR_REQUEST, ERROR_RESULT or ERROR_BUFFER. */
export function checkError(frame: Frame, event: Fields, report: Report): void {
  const code = errorCodeOf(event);
  let fault: Fault;
  if (code === "ERROR_REQUEST") fault = failRequest(frame);
  else if (frame.hasErrorRequest) {
    fault = ["error-request-not-alone", `${code} came after ERROR_REQUEST`];
  } else if (code === "ERROR_RESULT") fault = failResult(frame);
  else fault = failBuffer(frame, event.errorStreamId);
  if (fault) report(fault[0], frame.number, fault[1]);
}
