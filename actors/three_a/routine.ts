// The one shape of AE, AF and AWB. A routine is pure functions over a memory. Its actor is its chart,
// which for each request takes the request's causes, then the algorithm's, and reports where it stands.

import {
  type AnyStateMachine,
  assign,
  createMachine,
  enqueueActions,
  type EventObject,
} from "../../deps/xstate.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { type Decisions, keepsState, type Statistics } from "../../requests/plan/frames.ts";
import type { Controls } from "../../requests/settings/controls.ts";
import { postFrom, type RoutineMail, type RoutineRequest, type Sender } from "../mail.ts";

const STAGES = ["obey", "run", "decide"] as const;

type Name = keyof Decisions;

/** What a routine knows when it works on a frame. */
export interface Situation<N extends Name, Memory> extends RoutineRequest {
  readonly settings: Metadata;
  readonly state: Decisions[N]["state"];
  readonly memory: Memory;
  /** Of the frame a fixed distance back. Absent for the first frames. */
  readonly statistics: Statistics | undefined;
  readonly hasModeChanged: boolean;
}

export interface Step<Memory, Cause> {
  /** The fields that change. */
  readonly memory?: Partial<Memory>;
  readonly causes?: readonly Cause[];
}

export interface Routine<N extends Name, Memory, Cause extends EventObject> {
  readonly name: N;
  readonly chart: AnyStateMachine;
  readonly initial: Memory;
  /** Turns the request's locks and triggers into causes. */
  obey(now: Situation<N, Memory>): Step<Memory, Cause>;
  /** Runs the algorithm on the statistics. */
  run(now: Situation<N, Memory>): Step<Memory, Cause>;
  decide(now: Situation<N, Memory>): Omit<Decisions[N], "state">;
}

interface Context<Memory> {
  readonly memory: Memory;
  readonly statistics?: Statistics;
  readonly request?: RoutineRequest;
  readonly hasModeChanged: boolean;
}

/** A change in any of these resets a routine, as does a change in its own mode. */
function modesOf(name: Name, { controls: { settings } }: RoutineRequest): string {
  const top = settings.get("android.control.mode");
  const scene = top === "USE_SCENE_MODE" && settings.get("android.control.sceneMode");
  return `${top} ${scene} ${settings.get(`android.control.${name}Mode`)}`;
}

function modesDiffer(name: Name, a: RoutineRequest, b: RoutineRequest): boolean {
  return a.controls.settings !== b.controls.settings && modesOf(name, a) !== modesOf(name, b);
}

/** Just after a change of lens the statistics are still the old one's, and need its weights. */
function controlsOf({ request, statistics }: Context<unknown>): Controls {
  const { controls } = request!;
  const isStale = statistics !== undefined && statistics.seenBy.lens?.id !== controls.lens?.id;
  return isStale ? { ...controls, weights: statistics.seenBy.weights } : controls;
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

export function routineMachine<N extends Name, Memory, Cause extends EventObject>(
  routine: Routine<N, Memory, Cause>,
  cameraId: string,
): AnyStateMachine {
  type State = Decisions[N]["state"];
  type Mail<Type> = Extract<RoutineMail, { type: Type }>;
  const act = <Event extends EventObject>(
    body: Parameters<typeof enqueueActions<Context<Memory>, Event, undefined, EventObject>>[0],
  ) => ({ actions: enqueueActions<Context<Memory>, Event, undefined, EventObject>(body) });
  type Args = Parameters<Parameters<typeof act<EventObject>>[0]>[0];
  const situation = (context: Context<Memory>, state: State): Situation<N, Memory> => ({
    ...context.request!,
    controls: controlsOf(context),
    settings: context.request!.controls.settings,
    state,
    memory: context.memory,
    statistics: context.statistics,
    hasModeChanged: context.hasModeChanged,
  });

  const report = (sender: Sender, now: Situation<N, Memory>) => {
    const decision = { [routine.name]: { ...routine.decide(now), state: now.state } };
    postFrom(sender, cameraId)("queue", {
      type: "DECISION",
      frameNumber: now.frameNumber,
      decision,
    });
  };

  /** Goes straight on to the next stage, unless there are causes for the chart to take first. */
  function workFrom(first: number, state: State, args: Args, start: Context<Memory>): void {
    let context = start;
    for (let at = first; at < STAGES.length; at++) {
      const now = situation(context, state), name = STAGES[at];
      if (name === "decide") {
        report(args, now);
        break;
      }
      const { memory, causes = [] } = routine[name](now);
      if (memory) context = { ...context, memory: { ...context.memory, ...memory } };
      if (causes.length === 0) continue;
      for (const cause of [...causes, { type: `frame.${STAGES[at + 1]}` }]) {
        args.enqueue.raise({ ...cause, frameNumber: now.frameNumber } as EventObject);
      }
      break;
    }
    args.enqueue.assign(() => context);
  }

  function take(request: Mail<"REQUEST">, state: State, args: Args): void {
    const { context, enqueue } = args;
    const { frameNumber, controls } = request;
    if (keepsState(controls)) return report(args, situation({ ...context, request }, "INACTIVE"));
    const hasModeChanged = !context.request || modesDiffer(routine.name, context.request, request);
    if (!hasModeChanged) return workFrom(0, state, args, { ...context, request, hasModeChanged });
    const mode = controls.settings.get(`android.control.${routine.name as Name}Mode`);
    enqueue.assign({ request, hasModeChanged });
    enqueue.raise({ type: "MODE_CHANGE", mode, frameNumber } as EventObject);
    enqueue.raise({ type: "frame.obey", frameNumber } as EventObject);
  }

  // Each state of the table handles the request and the stages itself, which is how a routine learns its state.
  const stagesIn = (state: State) => ({
    REQUEST: act<Mail<"REQUEST">>((args) => take(args.event, state, args as unknown as Args)),
    ...Object.fromEntries(STAGES.map((name, at) => [
      `frame.${name}`,
      act((args) => workFrom(at, state, args, args.context)),
    ])),
  });

  const { config, implementations } = routine.chart;
  return createMachine(
    {
      ...config,
      context: { memory: routine.initial, hasModeChanged: false },
      on: {
        ...config.on,
        STATISTICS: {
          actions: assign({ statistics: ({ event }) => (event as Mail<"STATISTICS">).statistics }),
        },
      },
      states: mapValues(config.states!, (mode) => ({
        ...mode,
        states: mapValues(mode.states!, (node, state) => ({
          ...node,
          on: { ...node.on, ...stagesIn(state as State) },
        })),
      })),
    } as typeof config,
    implementations as never,
  );
}
