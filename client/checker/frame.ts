// One request, and all that has come back for it so far.

import type { CameraFacts, Configuration } from "./camera_facts.ts";
import { type Controls, controlsOf } from "./controls.ts";
import { type FenceId, fenceOf } from "./fences.ts";
import {
  type Fields,
  integerOf,
  isFields,
  listOf,
  nameOf,
  tagsOf,
  type Timestamp,
} from "./fields.ts";
import type { RuleId } from "./rules/rules.ts";

/** Requests are in order within a track, and tracks may overtake one another. */
export type Track = "normal" | "reprocess" | "zsl";

/** A buffer that a request lends to the camera. */
export interface Loan {
  readonly streamId: number | undefined;
  readonly bufferId: string | undefined;
  readonly isInput: boolean;
  readonly acquireFence: FenceId | undefined;
  /** Set once it is back. */
  status?: "OK" | "ERROR";
  hasErrorBuffer?: boolean;
}

/** A fault that counts only if its request turns out not to be refused. */
export interface Finding {
  readonly rule: RuleId;
  readonly message: string;
  readonly line: number;
}

export function loanOf(buffer: unknown, isInput: boolean): Loan {
  const { streamId, bufferId, acquireFence }: Fields = isFields(buffer) ? buffer : {};
  return {
    streamId: integerOf(streamId),
    // An id has 64 bits, which a number cannot hold.
    bufferId: typeof bufferId === "string" ? bufferId.trim() : nameOf(bufferId),
    isInput,
    acquireFence: fenceOf(acquireFence),
  };
}

/** HIDL writes "no input buffer" as one of stream -1. */
export function hasInputBuffer({ inputBuffer }: Fields): boolean {
  return isFields(inputBuffer) && integerOf(inputBuffer.streamId) !== -1;
}

export function describeLoan({ isInput, bufferId, streamId }: Loan): string {
  const id = bufferId === undefined ? "" : ` ${bufferId}`;
  return `${isInput ? "input buffer" : "buffer"}${id} of stream ${streamId}`;
}

export class Frame {
  readonly number: number | undefined;
  /** The request's line, which also gives the order of requests. */
  readonly line: number;
  readonly configuration: Configuration;
  readonly loans: readonly Loan[];
  readonly isReprocess: boolean;
  /** Undefined where the request repeats the last one's. */
  readonly ownSettings: Controls | undefined;
  settings: Controls = {};

  readonly findings: Finding[] = [];
  /** The oldest flush under way when the request was made. If it is refused, so were the rest. */
  flush: { readonly isRefused: boolean } | undefined;
  /** The offline session that has taken it over. */
  offlineSession: number | undefined;
  /** A callback has named it. */
  isAnswered = false;
  /** It is known, or taken, not to be refused. */
  isAccepted = false;

  hasShutter = false;
  shutterTime: Timestamp | undefined;
  lineBeforeShutter: number | undefined;

  readonly partials = new Set<number>();
  readonly tags = new Set<string>();
  readonly reported: Controls = {};
  /** Where each of `reported` was. */
  readonly reportedLines: Record<string, number> = {};
  hasMetadata = false;
  hasFinal = false;
  hasEmptyFinal = false;

  hasErrorRequest = false;
  hasErrorResult = false;

  readonly #camera: CameraFacts;

  constructor(request: Fields, line: number, camera: CameraFacts, configuration: Configuration) {
    this.number = integerOf(request.frameNumber);
    this.line = line;
    this.configuration = configuration;
    this.isReprocess = hasInputBuffer(request);
    this.loans = [
      ...listOf(request.outputBuffers).map((buffer) => loanOf(buffer, false)),
      ...this.isReprocess ? [loanOf(request.inputBuffer, true)] : [],
    ];
    // A trace writes repeated settings as null, so {} is settings with every tag left out.
    if (isFields(request.settings)) this.ownSettings = controlsOf(tagsOf(request.settings));
    this.#camera = camera;
  }

  get track(): Track {
    if (this.isReprocess) return "reprocess";
    const { enableZsl, captureIntent } = this.settings;
    return enableZsl && captureIntent === "STILL_CAPTURE" ? "zsl" : "normal";
  }

  get hasOutput(): boolean {
    return this.hasMetadata || this.loans.some((loan) => !loan.isInput && loan.status === "OK");
  }

  get isMetadataOver(): boolean {
    return this.hasFinal || this.hasErrorResult || this.hasErrorRequest;
  }

  /** Whether something may still come that the frame did not have to wait for. */
  get hasOptionalRest(): boolean {
    return this.loans.some(({ status }) => !status) ||
      (!this.hasErrorRequest && !(this.hasShutter && this.isMetadataOver));
  }

  /** What the camera still owes, each with the rule that is broken if it never comes. */
  debts(): [rule: RuleId, what: string][] {
    const debts: [RuleId, string][] = [];
    for (const loan of this.loans) {
      // Before 3.2 a result has no place for an input buffer.
      if (!loan.status && !(loan.isInput && this.#camera.isEarlyApi)) {
        debts.push(["buffer-not-returned", describeLoan(loan)]);
      }
    }
    if (this.hasErrorRequest) return debts;
    for (const loan of this.loans) {
      if (loan.status === "ERROR" && !loan.isInput && !loan.hasErrorBuffer) {
        debts.push(["error-buffer-missing", `an error for the failed ${describeLoan(loan)}`]);
      }
    }
    if (!this.hasShutter && (this.hasOutput || !this.hasErrorResult)) {
      debts.push(["shutter-missing", "the shutter"]);
    }
    if (!this.isMetadataOver && !this.configuration.isHighSpeed) {
      debts.push(
        this.hasEmptyFinal
          ? ["timestamp-missing", "android.sensor.timestamp"]
          : ["metadata-missing", "the final metadata"],
      );
    }
    return debts;
  }
}
