// The root of the actor system. Every camera's actors hang under it, so one observer sees them all.

import {
  type AnyActorRef,
  type AnyStateMachine,
  createActor,
  enqueueActions,
  type InspectionEvent,
  type Observer,
  setup,
} from "../../deps/xstate.ts";
import { messageOf } from "../../hal/errors.ts";
import { type Clock, NS_PER_MS } from "../../hal/time/clock.ts";
import type { CallbackErrorHandler } from "../client_calls.ts";
import { addressOf } from "../mail.ts";

/** XState's inspection observer. */
export type Inspector = Observer<InspectionEvent> | ((event: InspectionEvent) => void);

type ProviderMail =
  | { type: "START"; id: string; logic: () => AnyStateMachine }
  | { type: "STOP"; id: string }
  | { type: `xstate.error.actor.${string}` };

const providerMachine = setup({ types: { events: {} as ProviderMail } }).createMachine({
  id: "provider",
  on: {
    START: {
      actions: enqueueActions(({ event: { id, logic }, enqueue }) =>
        enqueue.spawnChild(logic() as never, { id, systemId: id } as never)
      ),
    },
    STOP: { actions: enqueueActions(({ event, enqueue }) => enqueue.stopChild(event.id)) },
    // Each child has a watcher that deals with its error. Unhandled, it would stop every camera.
    "xstate.error.actor.*": {},
  },
});

export interface TreeOptions {
  readonly inspect?: Inspector;
  /** Hears what `inspect` throws, which inside XState would stop an actor. */
  readonly onCallbackError: CallbackErrorHandler;
  readonly onNotice: (notice: string) => void;
}

export class ActorTree implements Disposable {
  /** The time that the actors' delays follow. */
  readonly clock: Clock;
  readonly #options: TreeOptions;
  #root: AnyActorRef;

  constructor(clock: Clock, options: TreeOptions) {
    this.clock = clock;
    this.#options = options;
    this.#root = this.#startRoot();
  }

  spawn(cameraId: string, name: string, logic: AnyStateMachine): AnyActorRef {
    const [id, root] = [addressOf(cameraId, name), this.#root];
    // As a function, so that an inspector does not serialise the whole machine with the message.
    const mail = { type: "START", id, logic: () => logic };
    root.send(mail);
    if (this.#root !== root) this.#root.send(mail);
    return this.#root.getSnapshot().children[id];
  }

  stop(cameraId: string, name: string): void {
    this.#root.send({ type: "STOP", id: addressOf(cameraId, name) });
  }

  [Symbol.dispose](): void {
    this.#root.stop();
  }

  #startRoot(): AnyActorRef {
    const { inspect, onCallbackError, onNotice } = this.#options;
    const root = createActor(providerMachine, {
      id: "provider",
      inspect: inspect && ((event) => {
        try {
          if (typeof inspect === "function") inspect(event);
          else inspect.next?.(event);
        } catch (error) {
          queueMicrotask(() => onCallbackError(error));
        }
      }),
      clock: {
        setTimeout: (callback, ms) => this.clock.schedule(ms * NS_PER_MS, callback),
        clearTimeout: (cancel) => cancel(),
      },
    });
    root.subscribe({
      // The root only starts and stops the others, so they run on without it.
      error: (cause) => {
        this.#root = this.#startRoot();
        onNotice(`the provider actor threw, and was started again: ${messageOf(cause)}`);
      },
    });
    return root.start();
  }
}
