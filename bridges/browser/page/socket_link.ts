// Calls over a WebSocket to `camhal serve`. A reply's bytes come just before it.

import type { Refusal, Reply } from "../protocol.ts";
import type { Link } from "./phone_line.ts";

// A test's own stand-in comes later, and must not take the camera's traffic.
const { WebSocket } = globalThis;

/** One socket, which is one session of the server's. */
class Connection {
  readonly #socket: WebSocket | undefined;
  readonly #waiting = new Map<number, (reply: Reply) => void>();
  readonly #unsent: string[] = [];
  readonly #refusal: () => Refusal;
  #lastId = 0;
  #bytes: Uint8Array | undefined;
  #isDropped = false;

  constructor(url: string, onOpen: () => void, refusal: () => Refusal) {
    this.#refusal = refusal;
    try {
      this.#socket = new WebSocket(url);
    } catch {
      // Some browsers throw for what a page's policy forbids.
      this.drop();
      return;
    }
    const socket = this.#socket;
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      onOpen();
      for (const text of this.#unsent.splice(0)) socket.send(text);
    };
    socket.onmessage = ({ data }) => this.#receive(data);
    socket.onclose = socket.onerror = () => this.drop();
  }

  call(name: string, given: object): Promise<Reply> {
    if (this.#isDropped) return Promise.resolve({ refusal: this.#refusal() });
    const [id, socket] = [++this.#lastId, this.#socket!],
      text = JSON.stringify({ id, name, given });
    if (socket.readyState === socket.CONNECTING) this.#unsent.push(text);
    else if (socket.readyState === socket.OPEN) socket.send(text);
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  /** Frees the cameras. The page is not told, since it might ask for them again as it leaves. */
  hangUp(): void {
    if (this.#socket) Object.assign(this.#socket, { onclose: null, onerror: null }).close();
  }

  /** Refuses every call, those that wait too. */
  drop(): void {
    this.#isDropped = true;
    for (const resolve of this.#waiting.values()) resolve({ refusal: this.#refusal() });
    this.#waiting.clear();
  }

  #receive(data: string | ArrayBuffer): void {
    if (typeof data !== "string") return void (this.#bytes = new Uint8Array(data));
    const { id, ...reply } = JSON.parse(data);
    this.#waiting.get(id)?.({ ...reply, bytes: this.#bytes });
    this.#waiting.delete(id);
    this.#bytes = undefined;
  }
}

export function socketLink(url: string): Link {
  let [wasReached, wasLogged] = [false, false];
  let connection: Connection | undefined;

  /** A browser does not tell a page why its socket was refused. */
  function refusal(): Refusal {
    if (wasReached) return { name: "NotReadableError", message: `camhal serve at ${url} has gone` };
    const message = `Cannot reach camhal serve at ${url}. It must be running with ` +
      `--allow-origin ${location.origin}, and the page's Content-Security-Policy must allow it`;
    // Apps seldom show why getUserMedia failed.
    if (!wasLogged) console.error(message);
    wasLogged = true;
    return { name: "NotAllowedError", message };
  }

  // A page that is kept for the back button would otherwise keep its camera.
  addEventListener("pagehide", ({ isTrusted }) => isTrusted && connection?.hangUp());
  addEventListener("pageshow", (event) => event.isTrusted && event.persisted && connection?.drop());
  return {
    call(name, given) {
      if (name === "hello") connection = new Connection(url, () => wasReached = true, refusal);
      return connection!.call(name, given);
    },
  };
}
