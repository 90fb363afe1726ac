// The root of the actor system. Every camera's actors hang under it, so one observer sees them all.

import {
  type AnyActorRef,
  type AnyStateMachine,
  createActor,
  enqueueActions,
  type InspectionEvent,
  type Observer,
  setup,
  waitFor,
} from "../../deps/xstate.ts";
import { type Clock, NS_PER_MS } from "../../hal/time/clock.ts";
import type { CallbackErrorHandler } from "../client_calls.ts";
import { addressOf } from "../mail.ts";

/** XState's inspection observer. */
export type Inspector = Observer<InspectionEvent> | ((event: InspectionEvent) => void);

type ProviderMail = { type: "START"; id: string; logic: () => AnyStateMachine } | {
  type: "STOP";
  id: string;
};

const providerMachine = setup({ types: { events: {} as ProviderMail } }).createMachine({
  id: "provider",
  on: {
    START: {
      actions: enqueueActions(({ event: { id, logic }, enqueue }) =>
        enqueue.spawnChild(logic() as never, { id, systemId: id } as never)
      ),
    },
    STOP: { actions: enqueueActions(({ event, enqueue }) => enqueue.stopChild(event.id)) },
  },
});

export class ActorTree implements Disposable {
  readonly #root: AnyActorRef;

  /** What `inspect` throws goes to `onError`, since inside XState it would stop an actor. */
  constructor(clock: Clock, inspect: Inspector | undefined, onError: CallbackErrorHandler) {
    this.#root = createActor(providerMachine, {
      id: "provider",
      inspect: inspect && ((event) => {
        try {
          if (typeof inspect === "function") inspect(event);
          else inspect.next?.(event);
        } catch (error) {
          queueMicrotask(() => onError(error));
        }
      }),
      clock: {
        setTimeout: (callback, ms) => clock.schedule(ms * NS_PER_MS, callback),
        clearTimeout: (cancel) => cancel(),
      },
    }).start();
  }

  spawn(cameraId: string, name: string, logic: AnyStateMachine): AnyActorRef {
    const id = addressOf(cameraId, name);
    // As a function, so that an inspector does not serialise the whole machine with the message.
    this.#root.send({ type: "START", id, logic: () => logic });
    return this.#root.system.get(id);
  }

  stop(cameraId: string, name: string): void {
    this.#root.send({ type: "STOP", id: addressOf(cameraId, name) });
  }

  [Symbol.dispose](): void {
    this.#root.stop();
  }
}

/** Asks a device or an offline session to close, and resolves when it has ended. */
export async function closeActor(actor: AnyActorRef): Promise<void> {
  if (actor.getSnapshot().status === "active") actor.send({ type: "CLOSE" });
  await waitFor(actor, ({ status }) => status === "done");
}
