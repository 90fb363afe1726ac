// Files what the actors do under the frames that it is about: their messages, and their charts' moves.

import type { AnyMachineSnapshot, InspectionEvent, StateValue } from "../deps/xstate.ts";
import { compactInspection } from "../mod.ts";
import { type ChartName, type ChartPositions, ROUTINES } from "./protocol.ts";
import type { Recording } from "./recording.ts";

type Microstep = Extract<InspectionEvent, { type: "@xstate.microstep" }>;

const CHARTS: readonly string[] = [...ROUTINES, "device"];

/** `camera0/device` is `device`. */
const nameOf = (actor: unknown) => (actor as { id: string }).id.replace(/^.*\//, "");

function pathOf(value: StateValue): string {
  if (typeof value === "string") return value;
  const [[parent, child]] = Object.entries(value);
  return `${parent}.${pathOf(child!)}`;
}

export class ActorWatch {
  /** Where the charts stand now. */
  readonly positions: ChartPositions = {};
  readonly #recording: Recording;
  readonly #fileMessage = compactInspection((inspected) => {
    if (inspected.type !== "@xstate.event") return;
    const { actorRef, sourceRef = actorRef, event: { type, frameNumber, ...body } } = inspected;
    const [from, to] = [nameOf(sourceRef), nameOf(actorRef)];
    // The trace has the client's request already.
    if (to === "device" && type === "REQUEST") return;
    this.#recording.numbered(frameNumber)?.detail.messages.push({ from, to, type, body });
  });

  constructor(recording: Recording) {
    this.#recording = recording;
  }

  observe(inspected: InspectionEvent): void {
    if (inspected.type === "@xstate.microstep") this.#step(inspected);
    if (inspected.type === "@xstate.event" && "frameNumber" in inspected.event) {
      this.#fileMessage(inspected);
    }
  }

  #step({ actorRef, event, snapshot, _transitions }: Microstep): void {
    const name = nameOf(actorRef) as ChartName;
    if (!CHARTS.includes(name)) return;
    const taken = _transitions.find(({ target }) => target !== undefined);
    const last = taken && {
      from: taken.source.path.join("."),
      to: taken.target![0].path.join("."),
      event: event.type.startsWith("xstate.after") ? "timer" : event.type,
    };
    const position = this.positions[name] = {
      state: pathOf((snapshot as AnyMachineSnapshot).value),
      last: last ?? this.positions[name]?.last,
    };
    const frame = this.#recording.numbered(event.frameNumber);
    if (frame) frame.summary.charts[name] = position;
    else if (name === "device") this.#recording.publish();
  }
}
