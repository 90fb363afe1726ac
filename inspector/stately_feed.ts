// The actors' doings in Stately's inspection protocol, for WebSocket clients.

import type { Buffer } from "node:buffer";
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { createInspector } from "../deps/stately_inspect.ts";
import { type WebSocket, WebSocketServer } from "../deps/ws.ts";
import type { InspectionEvent } from "../deps/xstate.ts";
import { compactInspection } from "../mod.ts";

type Kind = InspectionEvent["type"];

const KINDS: readonly Kind[] = ["@xstate.actor", "@xstate.event", "@xstate.snapshot"];
/** A client that is this far behind hears only of new actors until it catches up. */
const MAX_BACKLOG_BYTES = 2 ** 20;

export class StatelyFeed implements Disposable {
  /** Each running actor's latest event of each kind, to bring a new client up to date. */
  readonly #latest = new Map<unknown, Map<Kind, InspectionEvent>>();
  readonly #clients = new Map<WebSocket, (event: InspectionEvent) => void>();
  readonly #server = new WebSocketServer({ noServer: true, clientTracking: false });

  observe(event: InspectionEvent): void {
    const { type, actorRef } = event;
    if (!KINDS.includes(type)) return;
    if (type === "@xstate.actor") this.#latest.set(actorRef, new Map());
    this.#latest.get(actorRef)?.set(type, event);
    if (type === "@xstate.snapshot" && event.snapshot.status !== "active") {
      this.#latest.delete(actorRef);
    }
    for (const [socket, tell] of this.#clients) {
      if (type === "@xstate.actor" || socket.bufferedAmount < MAX_BACKLOG_BYTES) tell(event);
    }
  }

  accept(request: IncomingMessage, connection: Duplex, head: Buffer): void {
    this.#server.handleUpgrade(request, connection, head, (socket) => {
      const { inspect } = createInspector({
        send: (message) =>
          socket.readyState === socket.OPEN && socket.send(JSON.stringify(message)),
      });
      const tell = compactInspection(inspect);
      for (const kind of KINDS) {
        for (const events of this.#latest.values()) if (events.has(kind)) tell(events.get(kind)!);
      }
      this.#clients.set(socket, tell);
      // An error closes it.
      socket.on("error", () => {}).on("close", () => this.#clients.delete(socket));
    });
  }

  [Symbol.dispose](): void {
    for (const socket of this.#clients.keys()) socket.close();
    this.#clients.clear();
  }
}
