// Works out what each frame asked of AE, AF and AWB, and how much of that the trace leaves in doubt.

import type { CameraFacts } from "../camera_facts.ts";
import type { Controls } from "../controls.ts";
import type { Frame } from "../frame.ts";
import { RoutineWatch, type Step } from "./routine_watch.ts";
import type { Report } from "./rules.ts";
import { AE_TABLE, AF_TABLE, AWB_TABLE, type StateTable } from "./state_tables.ts";

// The longest pipeline that camera3.h allows: how late AE may start to act on new compensation.
const COMPENSATION_FRAMES = 8;

const TRIGGER_OF = { ae: "aePrecaptureTrigger", af: "afTrigger", awb: undefined } as const;
const LOCK_OF = { ae: "aeLock", af: undefined, awb: "awbLock" } as const;

function contextOf({ mode = "AUTO", sceneMode }: Controls): string {
  return mode === "USE_SCENE_MODE" ? `${mode} ${sceneMode}` : mode;
}

/** An answered request was seen by 3A, unless it failed or was served from an earlier exposure. */
function isApplied(frame: Frame): boolean {
  return !frame.hasErrorRequest && frame.track === "normal" &&
    (frame.hasShutter || frame.hasOutput);
}

export class ThreeARules {
  readonly #camera: CameraFacts;
  readonly #watches: readonly RoutineWatch[];
  /** The routines whose last reported mode was not the one asked for. */
  readonly #overriding = new Set<StateTable>();
  #compensation = 0;
  #compensatingFor = 0;

  constructor(camera: CameraFacts, report: Report) {
    this.#camera = camera;
    this.#watches = [AE_TABLE, AF_TABLE, AWB_TABLE].map((table) => new RoutineWatch(table, report));
  }

  /** Takes each frame in request order, once no more of its metadata is expected. */
  check(frame: Frame): void {
    if (frame.isReprocess) return;
    const { settings, configuration } = frame;
    // A ZSL still's metadata may be that of an earlier frame.
    const reported = frame.track === "normal" && !frame.hasErrorRequest ? frame.reported : {};
    const used = { ...settings, ...configuration.isHighSpeed && { mode: "AUTO" }, ...reported };
    if (used.mode === "OFF_KEEP_STATE") return;

    const { compensation = 0 } = used;
    if (compensation !== this.#compensation) this.#compensatingFor = COMPENSATION_FRAMES;
    this.#compensation = compensation;

    // A lock or trigger goes by the request, or a camera could ignore one by not echoing it.
    const orders = this.#camera.obeysAtOnce ? { ...reported, ...settings } : used;
    const isTriggered = ({ name }: StateTable): boolean =>
      name !== "awb" && orders[TRIGGER_OF[name]] === "START";
    const busy = this.#watches.filter((watch) => watch.mayBeBusy || isTriggered(watch.table));
    for (const watch of this.#watches) {
      const { name } = watch.table;
      const [trigger, lock] = [TRIGGER_OF[name], LOCK_OF[name]];
      watch.follow({
        frame,
        ...this.#modesOf(watch.table, frame, used, reported),
        isLocked: (lock && orders[lock]) ?? false,
        trigger: (trigger && orders[trigger]) ?? "IDLE",
        // Cameras differ on whether repeated settings fire again, and on AF while AE is off.
        mayDropTrigger: !isApplied(frame) || !frame.ownSettings ||
          (name === "af" && used.aeMode === "OFF"),
        // AE and AF may take their triggers one after the other.
        mayDelayTrigger: busy.some((other) => other !== watch),
        isCompensating: this.#compensatingFor > 0,
        isApplied: isApplied(frame),
        state: reported[`${name}State`],
      });
    }
    if (isApplied(frame) && this.#compensatingFor > 0) this.#compensatingFor--;
  }

  #modesOf(
    table: StateTable,
    { settings, configuration: { isHighSpeed } }: Frame,
    used: Controls,
    reported: Controls,
  ): Pick<Step, "asked" | "context" | "modes" | "isModeReported"> {
    const field = `${table.name}Mode` as const;
    const askedMode = isHighSpeed ? table.highSpeedMode : settings[field];
    const reportedMode = reported[field];
    if (reportedMode === askedMode) this.#overriding.delete(table);
    else if (reportedMode !== undefined) this.#overriding.add(table);

    const isSceneChoosing = used.mode === "USE_EXTENDED_SCENE_MODE" ||
      (used.mode === "USE_SCENE_MODE" && used.sceneMode !== "FACE_PRIORITY");
    const mayOverride = isSceneChoosing || this.#overriding.has(table) ||
      (table === AF_TABLE && this.#camera.isFixedFocus);
    const mode = used.mode === "OFF"
      ? "OFF"
      : reportedMode ?? (mayOverride ? undefined : askedMode);
    return {
      asked: `${contextOf(settings)} ${settings[field]} ${isHighSpeed}`,
      context: contextOf(used),
      // A vendor's own mode could behave as any of the standard ones.
      modes: mode !== undefined && table.modes.includes(mode) ? [mode] : table.modes,
      isModeReported: used.mode === "OFF" || table.modes.includes(reportedMode ?? ""),
    };
  }
}
