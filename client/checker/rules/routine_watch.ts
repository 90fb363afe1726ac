// Follows one 3A routine. Failed requests and lost or sparse metadata hide what it did, so this keeps
// every position that it could be in, and objects only to a result that fits none of them.

import type { Frame } from "../frame.ts";
import type { Report } from "./rules.ts";
import { reportedAs, type StateTable } from "./state_tables.ts";

interface Position {
  /** control.mode with its scene. A change resets every routine. */
  readonly context: string;
  readonly mode: string;
  readonly state: string;
  readonly hasDelayedTrigger: boolean;
}

/** One frame, as it bears on one routine. */
export interface Step {
  readonly frame: Frame;
  /** The request's own modes. While they stay the same, so do the modes that the camera uses. */
  readonly asked: string;
  readonly context: string;
  /** The modes that the frame may have been in. */
  readonly modes: readonly string[];
  readonly isModeReported: boolean;
  readonly isLocked: boolean;
  readonly trigger: string;
  readonly mayDropTrigger: boolean;
  readonly mayDelayTrigger: boolean;
  readonly isCompensating: boolean;
  /** False if the routine may never have seen this request. */
  readonly isApplied: boolean;
  readonly state: string | undefined;
}

const OPENED: Position = { context: "", mode: "", state: "INACTIVE", hasDelayedTrigger: false };

function distinct(positions: readonly Position[]): Position[] {
  if (positions.length < 2) return [...positions];
  return [...new Map(positions.map((at) => [Object.values(at).join(), at])).values()];
}

function listStates(positions: readonly Position[]): string {
  return [...new Set(positions.map(({ state }) => reportedAs(state)))].join(" or ");
}

export class RoutineWatch {
  readonly table: StateTable;
  readonly #report: Report;
  #positions: readonly Position[] = [OPENED];
  #asked: string | undefined;

  constructor(table: StateTable, report: Report) {
    this.table = table;
    this.#report = report;
  }

  get mayBeBusy(): boolean {
    return this.#positions.some(({ state }) => this.table.busyStates.includes(state));
  }

  follow(step: Step): void {
    const before = this.#positions;
    const isSameAsked = step.asked === this.#asked;
    const reachable = before.flatMap((from) => this.#reach(from, step, isSameAsked));
    this.#asked = step.isApplied || isSameAsked ? step.asked : undefined;
    const possible = step.isApplied ? reachable : [...before, ...reachable];
    const { state } = step;
    const fitting = possible.filter((at) => state === undefined || reportedAs(at.state) === state);
    this.#positions = distinct(fitting.length > 0 ? fitting : this.#object(step, state!, possible));
  }

  #reach(from: Position, step: Step, isSameAsked: boolean): Position[] {
    const keepsMode = isSameAsked && !step.isModeReported;
    const context = keepsMode ? from.context : step.context;
    return (keepsMode ? [from.mode] : step.modes).flatMap((mode) => {
      const mustReset = mode !== from.mode || context !== from.context;
      if (!mustReset && isSameAsked) return this.#move(from, step);
      const reset = { ...OPENED, context, mode };
      return [
        // A result may show the reset itself, unless a trigger moves on from it.
        ...step.trigger === "START" ? [] : [reset],
        ...this.#move(reset, step),
        // A camera that overrides a new mode with the old one may reset or not.
        ...mustReset ? [] : this.#move(from, step),
      ];
    });
  }

  #move({ context, mode, state, hasDelayedTrigger }: Position, step: Step): Position[] {
    const { isLocked, isCompensating } = step;
    const after = (trigger: string, hasDelayedTrigger: boolean): Position[] =>
      this.table.next(state, { mode, isLocked, trigger, isCompensating })
        .map((state) => ({ context, mode, state, hasDelayedTrigger }));
    const trigger = step.trigger === "IDLE" && hasDelayedTrigger ? "START" : step.trigger;
    return [
      ...after(trigger, false),
      ...trigger === "START" && step.mayDelayTrigger ? after("IDLE", true) : [],
      ...trigger !== "IDLE" && step.mayDropTrigger ? after("IDLE", false) : [],
    ];
  }

  /** Goes on from both the right states and the wrong one, so that one fault is reported once. */
  #object(step: Step, state: string, expected: readonly Position[]): Position[] {
    const { name } = this.table;
    const { number, reportedLines } = step.frame;
    const line = reportedLines[`${name}State`];
    const modes = [...new Set(expected.map(({ mode }) => mode))];
    const inMode = modes.length === 1 ? ` in mode ${modes[0]}` : "";
    const hosts = expected.filter(({ mode }) => this.table.statesOf(mode).includes(state));
    if (hosts.length === 0) {
      this.#report(`${name}-state`, number, `${name}State cannot be ${state}${inMode}`, line);
    } else {
      const causes = [
        ...name === "af" ? [] : [`the lock ${step.isLocked ? "on" : "off"}`],
        ...name === "awb" ? [] : [`trigger ${step.trigger}`],
      ];
      const message = `${name}State went from ${listStates(this.#positions)} to ${state}; with ` +
        `${causes.join(" and ")}${inMode} it can be ${listStates(expected)}`;
      this.#report(`${name}-transition`, number, message, line);
    }
    return [...expected, ...hosts.map((at) => ({ ...at, state }))];
  }
}
