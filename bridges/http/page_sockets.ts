// Each WebSocket is one page's session. A call is JSON, and a reply's bytes go just before its JSON.

import type { Buffer } from "node:buffer";
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import * as v from "../../deps/valibot.ts";
import { type WebSocket, WebSocketServer } from "../../deps/ws.ts";
import { Refusal } from "../../platform/http_requests.ts";
import type { Handset } from "../browser/handset.ts";
import { PageSession } from "../browser/page_session.ts";
import type { Message, Reply } from "../browser/protocol.ts";

export const MAX_PAGES = 256;
export const MAX_CALL_BYTES = 64 * 2 ** 10;
/** A call counts until its reply has left, so a page that reads nothing cannot pile replies up. */
export const MAX_OPEN_CALLS = 1024;
/** A photo counts until the page has collected it. */
export const MAX_OPEN_PHOTOS = 16;
const POLICY_VIOLATION = 1008;

const whole = v.pipe(v.number(), v.safeInteger());
const CALL = v.object({
  id: whole,
  name: v.string(),
  given: v.looseObject({
    track: v.optional(whole),
    from: v.optional(whole),
    ticket: v.optional(whole),
    isPortrait: v.optional(v.boolean()),
  }),
});
type Call = v.InferOutput<typeof CALL>;

function callIn(text: string): Call | undefined {
  try {
    return v.parse(CALL, JSON.parse(text));
  } catch {
    return undefined;
  }
}

class PageSocket {
  readonly #socket: WebSocket;
  readonly #session: PageSession;
  #lastMessage: Promise<void> = Promise.resolve();
  #openCalls = 0;
  #openPhotos = 0;
  #lastTrack = 0;

  constructor(socket: WebSocket, session: PageSession) {
    [this.#socket, this.#session] = [socket, session];
    socket.on("message", (data, isBinary) => this.#receive(isBinary ? "" : String(data)));
    // After an error it waits for the page to agree to close, and the camera should not.
    socket.on("error", () => session.leave()).on("close", () => session.leave());
  }

  #receive(text: string): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    const call = callIn(text);
    if (call === undefined) return this.#hangUp("A call is JSON text: { id, name, given }");
    if (++this.#openCalls > MAX_OPEN_CALLS) {
      return this.#hangUp(`At most ${MAX_OPEN_CALLS} calls may wait for their replies`);
    }
    if (call.name === "open" || call.name === "clone") {
      const { track = 0 } = call.given;
      if (track <= this.#lastTrack) return this.#hangUp("Each new track takes a higher number");
      this.#lastTrack = track;
    }
    if (call.name !== "next") return void this.#answer(call);
    // No frame is taken until the last has left.
    this.#lastMessage = this.#lastMessage.then(() => this.#answer(call));
  }

  /** Resolves when the reply has left. */
  #answer({ id, name, given }: Call): Promise<void> {
    return new Promise((resolve) => {
      const reply = ({ bytes, value, refusal }: Reply) => {
        const isPhoto = (value as Message | undefined)?.type === "photo";
        if (isPhoto || name === "takePhoto" && refusal) this.#openPhotos--;
        // The next frame is written over these bytes.
        if (bytes) this.#socket.send(new Uint8Array(bytes), () => {});
        this.#socket.send(JSON.stringify({ id, value, refusal }), () => {
          this.#openCalls--;
          resolve();
        });
      };
      if (name === "takePhoto" && ++this.#openPhotos > MAX_OPEN_PHOTOS) {
        const message = `At most ${MAX_OPEN_PHOTOS} photos may be under way`;
        reply({ refusal: { name: "UnknownError", message } });
      } else this.#session.answer(name, given, reply);
    });
  }

  #hangUp(reason: string): void {
    this.#socket.close(POLICY_VIOLATION, reason);
    this.#session.leave();
  }
}

export class PageSockets implements Disposable {
  readonly #handset: Handset;
  readonly #server = new WebSocketServer({ noServer: true, maxPayload: MAX_CALL_BYTES });

  constructor(handset: Handset) {
    this.#handset = handset;
  }

  accept(request: IncomingMessage, connection: Duplex, head: Buffer): void {
    if (this.#server.clients.size >= MAX_PAGES) {
      throw new Refusal(503, `At most ${MAX_PAGES} pages may be connected`);
    }
    this.#server.handleUpgrade(request, connection, head, (socket) => {
      const session = new PageSession(this.#handset);
      session.origin = request.headers.origin ?? "";
      new PageSocket(socket, session);
    });
  }

  [Symbol.dispose](): void {
    for (const socket of this.#server.clients) socket.terminate();
  }
}
