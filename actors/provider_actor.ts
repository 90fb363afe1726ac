// The root of the actor system. Every camera's actors hang under it, so one observer sees them all.

import {
  type AnyActorRef,
  type AnyStateMachine,
  createActor,
  enqueueActions,
  type InspectionEvent,
  type Observer,
  setup,
} from "../deps/xstate.ts";
import { type Clock, NS_PER_MS } from "../hal/clock.ts";
import { addressOf } from "./mail.ts";

/** XState's inspection observer. */
export type Inspector = Observer<InspectionEvent> | ((event: InspectionEvent) => void);

export type ProviderMail =
  | { type: "OPEN"; cameraId: string; logic: AnyStateMachine }
  | { type: "CLOSED"; cameraId: string };

const providerMachine = setup({ types: { events: {} as ProviderMail } }).createMachine({
  id: "provider",
  on: {
    OPEN: {
      actions: enqueueActions(({ event: { cameraId, logic }, enqueue }) => {
        const id = addressOf(cameraId, "device");
        enqueue.spawnChild(logic as never, { id, systemId: id } as never);
      }),
    },
    CLOSED: {
      actions: enqueueActions(({ event, enqueue }) =>
        enqueue.stopChild(addressOf(event.cameraId, "device"))
      ),
    },
  },
});

export function startProviderActor(clock: Clock, inspect?: Inspector): AnyActorRef {
  return createActor(providerMachine, {
    id: "provider",
    inspect,
    clock: {
      setTimeout: (callback, ms) => clock.schedule(ms * NS_PER_MS, callback),
      clearTimeout: (cancel) => cancel(),
    },
  }).start();
}
