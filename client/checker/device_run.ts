// One camera from open to close. This finds the frame that each event is about, hands it to the
// rules, and holds the camera to the moments at which nothing may be left in flight.

import { quote } from "../../hal/errors.ts";
import {
  type CameraFacts,
  cameraFactsOf,
  type Configuration,
  configurationOf,
  UNCONFIGURED,
} from "./camera_facts.ts";
import { Chain } from "./chain.ts";
import { type Fields, integerOf, isFields, listOf, nameOf } from "./fields.ts";
import { Flight } from "./flight.ts";
import { Frame, type Loan } from "./frame.ts";
import { BufferRules } from "./rules/buffer_rules.ts";
import { checkError, errorCodeOf } from "./rules/error_rules.ts";
import { MetadataRules } from "./rules/metadata_rules.ts";
import { checkPhysicalMetadata } from "./rules/physical_rules.ts";
import { RequestRules } from "./rules/request_rules.ts";
import type { Report, RuleId } from "./rules/rules.ts";
import { ShutterRules } from "./rules/shutter_rules.ts";
import { ThreeARules } from "./rules/three_a_rules.ts";

// Metadata that this many later frames are waiting for is taken as lost.
const MAX_UNSETTLED = 512;

export class DeviceRun {
  readonly #report: Report;
  readonly #camera: CameraFacts;
  readonly #requests: RequestRules;
  readonly #shutters: ShutterRules;
  readonly #metadata: MetadataRules;
  readonly #buffers: BufferRules;
  readonly #threeA: ThreeARules;
  readonly #flight = new Flight();
  /** By the number of each offline session that is open. */
  readonly #offline = new Map<number | undefined, Flight>();
  readonly #failedOffline = new WeakSet<Flight>();
  /** Accepted frames, in request order, that 3A has not been judged on. */
  readonly #unsettled = new Set<Frame>();
  readonly #flushes = new Chain<{ isRefused: boolean; readonly isAfterEnd: boolean }>();
  #configuration: Configuration = UNCONFIGURED;
  #endedBy: "close" | "ERROR_DEVICE" | undefined;
  #isAfterIdleFlush = false;
  #line = 0;

  constructor(open: Fields, report: Report) {
    this.#report = report;
    this.#camera = cameraFactsOf(open);
    this.#requests = new RequestRules(this.#camera, report, (frame) => this.#unsettled.add(frame));
    this.#shutters = new ShutterRules(report);
    this.#metadata = new MetadataRules(this.#camera, report);
    this.#buffers = new BufferRules(report);
    this.#threeA = new ThreeARules(this.#camera, report);
  }

  record(kind: string, event: Fields, line: number): void {
    this.#line = line;
    if (kind === "shutter" || kind === "result" || kind === "error") this.#callback(kind, event);
    else if (kind === "request") this.#request(event);
    else if (kind === "fence") this.#buffers.signal(event);
    else if (kind === "register") this.#requests.register(event);
    else if (kind === "configure") this.#configure(event);
    else if (kind === "flush") this.#flush();
    else if (kind === "flushed") this.#flushed();
    else if (kind === "refused") this.#refused(event);
    else if (kind === "close") this.#close();
    else if (kind === "offline") this.#goOffline(event);
    else if (kind === "offlineclose") {
      this.#closeOffline(integerOf(event.offline), "the offline session closed");
    }
    this.#settle(MAX_UNSETTLED);
  }

  end(): void {
    this.#callInDebts(this.#flight, "the trace ended");
    for (const session of this.#offline.keys()) this.#closeOffline(session, "the trace ended");
    this.#requests.acceptAll();
    this.#settle(0);
  }

  #configure(event: Fields): void {
    if (this.#endedBy) this.#reportLateCall("a configure");
    this.#expectNoneOf(this.#flight.takeOverdue(), "outstanding-at-configure");
    this.#configuration = configurationOf(event, this.#camera, this.#report);
    this.#requests.configure(this.#configuration);
  }

  #request(event: Fields): void {
    const frame = new Frame(event, this.#line, this.#camera, this.#configuration);
    frame.flush = this.#flushes.first;
    this.#isAfterIdleFlush = false;
    this.#flight.add(frame, { isOwed: !this.#endedBy });
    this.#requests.add(frame);
    if (!this.#endedBy) return;
    const message = `a request was accepted after ${this.#endedBy}`;
    this.#requests.blame(frame, { rule: "call-after-end", message, line: this.#line });
  }

  #flush(): void {
    this.#flushes.add({ isRefused: false, isAfterEnd: this.#endedBy !== undefined });
    this.#isAfterIdleFlush = this.#flight.isEmpty;
  }

  #flushed(): void {
    const flush = this.#flushes.first;
    if (flush) this.#flushes.delete(flush);
    if (flush?.isAfterEnd) this.#reportLateCall("a flush");
    this.#expectNoneOf(this.#flight.takeOverdue(), "outstanding-at-flush");
  }

  #close(): void {
    this.#callInDebts(this.#flight, "the camera closed");
    this.#endedBy = "close";
  }

  /** The frames in flight move to a flight of their own, whose callbacks may follow a close. */
  #goOffline(event: Fields): void {
    const [session, flight] = [integerOf(event.offline), new Flight()];
    const listed = new Map(
      listOf(event.offlineRequests).filter(isFields).map((request) => [
        integerOf(request.frameNumber),
        listOf(request.pendingStreams).map(integerOf),
      ]),
    );
    for (const frame of this.#flight.takeForOffline()) {
      const pending = listed.get(frame.number);
      const isListed = (loan: Loan) =>
        loan.status || loan.isInput || pending?.includes(loan.streamId);
      const owesOnlyBuffers = frame.debts().every(([rule]) => rule === "buffer-not-returned");
      if (!pending || !owesOnlyBuffers || !frame.loans.every(isListed)) {
        this.#expectNoneOf([frame], "outstanding-at-offline");
      }
      if (!pending) continue;
      frame.offlineSession = session;
      this.#flight.remove(frame);
      this.#buffers.forget(frame.loans);
      flight.add(frame, { isOwed: true });
    }
    this.#flight.takeOverdue();
    this.#offline.set(session, flight);
  }

  #closeOffline(session: number | undefined, when: string): void {
    this.#callInDebts(this.#offline.get(session) ?? new Flight(), when);
    this.#offline.delete(session);
  }

  #refused(event: Fields): void {
    const call = nameOf(event.call);
    const flush = call === "FLUSH" && this.#flushes.last;
    if (flush) {
      flush.isRefused = true;
      this.#flushes.delete(flush);
    }
    if (call !== "REQUEST") return;
    const number = integerOf(event.frameNumber);
    const unanswered = this.#flight.findRefusable(number) ??
      (number === undefined ? this.#requests.latestUnanswered : undefined);
    const frame = unanswered ?? this.#flight.find(number) ?? this.#flight.findFinished(number);
    if (!frame) return;
    this.#flight.remove(frame);
    this.#buffers.forget(frame.loans);
    if (unanswered) return this.#requests.refuse(frame);
    // A device that dies during the call both fails the request and gives up on the call.
    if (nameOf(event.status, ["OK", "ILLEGAL_ARGUMENT"]) !== "ILLEGAL_ARGUMENT") return;
    this.#report("refused-after-callback", number, "the camera had begun to answer the request");
  }

  #callback(kind: "shutter" | "result" | "error", event: Fields): void {
    const report = this.#report;
    const code = kind === "error" ? errorCodeOf(event) : undefined;
    const number = code === "ERROR_DEVICE" ? undefined : integerOf(event.frameNumber);
    const what = code ?? (kind === "error" ? "an error" : `a ${kind}`);
    const isOffline = event.offline !== undefined;
    const flight = isOffline ? this.#offline.get(integerOf(event.offline)) : this.#flight;
    const offlineEnd = flight && this.#failedOffline.has(flight) ? "ERROR_DEVICE" : undefined;
    const endedBy = flight === undefined ? "close" : isOffline ? offlineEnd : this.#endedBy;
    if (flight === undefined || endedBy) {
      const rule = endedBy === "close" ? "close" : "device-error";
      return report(`callback-after-${rule}`, number, `${what} came after ${endedBy}`);
    }
    if (code === "ERROR_DEVICE") {
      // An offline session fails alone, and the camera that it came from goes on.
      if (isOffline) this.#failedOffline.add(flight);
      else this.#endedBy = code;
      return this.#expectNoneOf(flight.abandon(), "outstanding-at-device-error");
    }
    if (kind === "error" && !code) {
      return report("error-code", number, `the code is ${quote(event.errorCode)}`);
    }
    if (number === undefined) {
      const message = `${what} has frame number ${quote(event.frameNumber)}`;
      return report("malformed-callback", number, message);
    }

    const inFlight = flight.find(number);
    const frame = inFlight ?? flight.findFinished(number);
    if (!inFlight && !isOffline && this.#isAfterIdleFlush) {
      report("idle-flush", number, `${what} came of a flush with nothing in flight`);
    } else if (!inFlight && !frame?.hasOptionalRest) {
      const why = frame ? "the frame was finished" : "there is no such request";
      report("frame-not-in-flight", number, `${what} came, but ${why}`);
    }
    if (!frame) return;
    this.#requests.answer(frame);
    if (kind === "error") checkError(frame, event, report);
    else if (kind === "shutter") this.#shutter(frame, event);
    else this.#result(frame, event);
    if (inFlight && frame.debts().length === 0) this.#finish(frame, flight);
  }

  #shutter(frame: Frame, event: Fields): void {
    if (!frame.hasShutter && !frame.hasErrorRequest) this.#buffers.startFilling(frame);
    this.#shutters.check(frame, event);
  }

  #result(frame: Frame, event: Fields): void {
    if (!frame.hasShutter) frame.lineBeforeShutter ??= this.#line;
    const hadFinal = frame.hasFinal;
    const hasMetadata = this.#metadata.check(frame, event, this.#line);
    checkPhysicalMetadata(frame, event, frame.hasFinal && !hadFinal, this.#report);
    if (this.#buffers.check(frame, event) || hasMetadata) return;
    this.#report("empty-result", frame.number, "the result has no metadata and no buffer");
  }

  /** Two rules wait for this, since ERROR_REQUEST satisfies them whenever it comes. */
  #finish(frame: Frame, flight: Flight): void {
    const { number, lineBeforeShutter } = frame;
    flight.finish(frame);
    this.#buffers.forget(frame.loans);
    if (frame.hasErrorRequest) return;
    if (this.#camera.isEarlyApi && lineBeforeShutter !== undefined) {
      this.#report("shutter-late", number, "a result came before the shutter", lineBeforeShutter);
    }
    if (frame.flush?.isRefused === false) {
      this.#report("request-during-flush", number, "it was not failed whole", frame.line);
    }
  }

  #settle(mayWait: number): void {
    for (const frame of this.#unsettled) {
      const isOver = frame.isMetadataOver || frame.isReprocess ||
        (frame.hasEmptyFinal && frame.configuration.isHighSpeed);
      if (!isOver && this.#unsettled.size <= mayWait) return;
      this.#unsettled.delete(frame);
      this.#metadata.checkBatch(frame);
      this.#threeA.check(frame);
    }
  }

  #reportLateCall(call: string): void {
    this.#report("call-after-end", undefined, `${call} succeeded after ${this.#endedBy}`);
  }

  #expectNoneOf(frames: readonly Frame[], rule: RuleId): void {
    for (const frame of frames) {
      const message = `still to come: ${frame.debts().map(([, what]) => what).join(", ")}`;
      this.#requests.blame(frame, { rule, message, line: this.#line });
    }
  }

  #callInDebts(flight: Flight, when: string): void {
    for (const frame of flight.abandon()) {
      for (const [rule, what] of frame.debts()) {
        this.#requests.blame(frame, { rule, message: `${when} without ${what}`, line: frame.line });
      }
    }
  }
}
