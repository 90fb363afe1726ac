// `camhal serve` in this process, and clients that send exactly the headers that they are given.

import { Buffer } from "node:buffer";
import { once } from "node:events";
import { request } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { startServer } from "../../../bridges/http/server.ts";
import { encode } from "../../../deps/uqr.ts";
import { smallProfile } from "../../support/cameras.ts";
import { pngOf } from "../../support/images.ts";

export const APP = "http://localhost:3000";
export const TINY = { profiles: [smallProfile({ array: { width: 320, height: 240 } })] };
const PATIENCE_MS = 30_000;

export function qrPicture(text) {
  const [{ data, size }, side] = [encode(text, { border: 4 }), 8];
  const greyAt = (x, y) => data[Math.floor(y / side)][Math.floor(x / side)] ? 0 : 255;
  return pngOf(size * side, size * side, (x, y) => Array(3).fill(greyAt(x, y)));
}

export async function until(holds) {
  for (const end = performance.now() + PATIENCE_MS; !await holds(); await nextTurn()) {
    if (performance.now() > end) throw new Error(`It never came that ${holds}`);
  }
}

/** The JPEGs of an MJPEG response. */
async function* partsOf(response) {
  let bytes = Buffer.alloc(0);
  for await (const chunk of response) {
    for (bytes = Buffer.concat([bytes, chunk]);;) {
      const head = bytes.toString("latin1", 0, 120).match(/Content-Length: (\d+)\r\n\r\n/);
      const start = head && head.index + head[0].length, end = head && start + Number(head[1]);
      if (!head || bytes.length < end) break;
      yield bytes.subarray(start, end);
      bytes = bytes.subarray(end);
    }
  }
}

/** The page's end of a socket. A reply has the `bytes` that came before it. */
async function connect(url, origin) {
  const socket = new WebSocket(new URL("socket", url.replace("http", "ws")), {
    headers: { origin },
  });
  socket.binaryType = "arraybuffer";
  const [waiting, closed] = [new Map(), new Promise((resolve) => socket.onclose = resolve)];
  let [lastId, bytes] = [0];
  socket.onmessage = ({ data }) => {
    if (typeof data !== "string") return void (bytes = new Uint8Array(data));
    const { id, ...reply } = JSON.parse(data);
    waiting.get(id)?.({ ...reply, bytes });
    bytes = undefined;
  };
  await once(socket, "open");
  function call(name, given = {}) {
    socket.send(JSON.stringify({ id: ++lastId, name, given }));
    return new Promise((resolve) => waiting.set(lastId, resolve));
  }
  return {
    socket,
    closed,
    call,
    open: (constraints = {}, isPortrait = false) =>
      call("open", { track: lastId + 1, constraints, isPortrait }),
    [Symbol.asyncDispose]: () => (socket.close(), closed),
  };
}

export async function openServer(options = TINY) {
  const running = await startServer({ clock: "virtual", workers: 1, origins: [APP], ...options });
  function send(path, { body, method = body === undefined ? "GET" : "POST", headers } = {}) {
    const isJson = typeof body === "object" && !(body instanceof Uint8Array);
    return new Promise((resolve, reject) =>
      request(new URL(path, running.url), { method, headers, agent: false }, resolve)
        .on("upgrade", (response, socket) => (socket.destroy(), resolve(response)))
        .on("error", reject).end(isJson ? JSON.stringify(body) : body)
    );
  }
  async function call(path, init) {
    const response = await send(path, init), { statusCode: status, headers } = response;
    const bytes = Buffer.concat(status === 101 ? [] : await Array.fromAsync(response));
    return { status, headers, bytes, text: String(bytes) };
  }
  return {
    ...running,
    call,
    json: async (path, init) => JSON.parse((await call(path, init)).text),
    connect: (origin = APP) => connect(running.url, origin),
    async watch(query = "") {
      const response = await send(`/stream.mjpg${query}`), parts = partsOf(response);
      return {
        response,
        /** Nothing once the stream has ended. */
        next: async () => (await parts.next()).value,
        [Symbol.dispose]: () => response.destroy(),
      };
    },
    untilIdle: () =>
      until(() => running.handset.inTurn(() => running.handset.openCameras.length === 0)),
  };
}
