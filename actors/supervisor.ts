// Watches a device or an offline session to its end. An exception in any actor under it stops them all,
// since none can trust the others' state any more. The clean-up is then done from outside.

import type { AnyActorRef } from "../deps/xstate.ts";
import { HalError, messageOf } from "../hal/errors.ts";

export interface Supervision {
  /** Frees what the stopped actors had, and answers for them. It must not fail. */
  recover(error: HalError): Promise<void>;
  /** Called once, after the actor's own end or after `recover`. */
  onEnd(): void;
}

export function actorError({ id }: AnyActorRef, cause: unknown): HalError {
  const name = id.slice(id.lastIndexOf("/") + 1);
  return new HalError("INTERNAL_ERROR", `the ${name} actor threw: ${messageOf(cause)}`, { cause });
}

/** XState leaves the children of an actor that threw running, and keeps their addresses. */
function stopChildren(parent: AnyActorRef, known: readonly AnyActorRef[]): void {
  const addressed = Object.values<AnyActorRef | undefined>(parent.system.getAll());
  // One that the failed step spawned is not known yet, and reads no mail until it is started.
  const unstarted = addressed.filter((actor) =>
    actor?._parent === parent && !known.includes(actor)
  );
  for (const child of unstarted) child!.start();
  for (const child of [...known, ...unstarted]) child!.send({ type: "xstate.stop" });
}

export class Supervisor {
  readonly actor: AnyActorRef;
  readonly ended: Promise<void>;
  #exception: HalError | undefined;

  constructor(actor: AnyActorRef, { recover, onEnd }: Supervision) {
    this.actor = actor;
    let { children = {} } = actor.getSnapshot();
    this.ended = new Promise((resolve) => {
      const end = () => {
        resolve();
        onEnd();
      };
      actor.subscribe({
        // The snapshot of an actor that has failed no longer lists them.
        next: (snapshot) => children = snapshot.children,
        complete: end,
        error: async (cause) => {
          const known = Object.values<AnyActorRef>(children);
          const thrower = known.find((child) => child.getSnapshot().status === "error") ?? actor;
          const error = this.#exception = actorError(thrower, cause);
          // The actors that are in mid-step finish it first.
          await Promise.resolve();
          stopChildren(actor, known);
          await recover(error);
          end();
        },
      });
    });
  }

  /** Set from the moment that an actor throws. */
  get exception(): HalError | undefined {
    return this.#exception;
  }

  send(event: { type: string }): void {
    if (this.actor.getSnapshot().status === "active") this.actor.send(event);
  }

  async close(): Promise<void> {
    this.send({ type: "CLOSE" });
    await this.ended;
  }
}
