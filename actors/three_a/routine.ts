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
import type { Controls } from "../controls.ts";
import { type Decisions, keepsState, type Statistics } from "../frames.ts";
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
  const stagesFrom = (first: number, state: State) =>
    act((args) => {
      const { context, context: { request }, enqueue } = args;
      let { memory } = context;
      for (let at = first; at < STAGES.length; at++) {
        const now = situation({ ...context, memory }, state), name = STAGES[at];
        if (name === "decide") {
          report(args, now);
          break;
        }
        const { memory: change, causes = [] } = routine[name](now);
        if (change) memory = { ...memory, ...change };
        if (causes.length === 0) continue;
        for (const cause of [...causes, { type: `frame.${STAGES[at + 1]}` }]) {
          enqueue.raise({ ...cause, frameNumber: request!.frameNumber } as EventObject);
        }
        break;
      }
      if (memory !== context.memory) enqueue.assign({ memory });
    });
  // Each state of the table handles the stages itself, which is how a routine learns its state.
  const stagesIn = (state: State) =>
    Object.fromEntries(STAGES.map((name, at) => [`frame.${name}`, stagesFrom(at, state)]));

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
        REQUEST: act<Mail<"REQUEST">>((args) => {
          const { context, event: request, enqueue } = args;
          if (keepsState(request.controls)) {
            return report(args, situation({ ...context, request }, "INACTIVE"));
          }
          const hasModeChanged = context.request === undefined ||
            modesOf(routine.name, context.request) !== modesOf(routine.name, request);
          const mode = request.controls.settings.get(`android.control.${routine.name as Name}Mode`);
          const { frameNumber } = request;
          enqueue.assign({ request, hasModeChanged });
          if (hasModeChanged) {
            enqueue.raise({ type: "MODE_CHANGE", mode, frameNumber } as EventObject);
          }
          enqueue.raise({ type: "frame.obey", frameNumber } as EventObject);
        }),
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
