// Calls over a WebSocket to `camhal serve`. A reply's bytes come just before it.

import type { Reply } from "../protocol.ts";
import type { Link } from "./phone_line.ts";

export function socketLink(url: string): Link {
  const refusal = {
    name: "NotAllowedError",
    message:
      `Cannot reach camhal serve at ${url}. It must be running, with --allow-origin ${location.origin}`,
  };
  const socket = Object.assign(new WebSocket(url), { binaryType: "arraybuffer" });
  const waiting = new Map<number, (reply: Reply) => void>();
  const settled = new Promise((resolve) =>
    ["open", "close"].forEach((type) => socket.addEventListener(type, resolve))
  );
  let [lastId, bytes] = [0, undefined as Uint8Array | undefined];
  socket.addEventListener("message", ({ data }) => {
    if (typeof data !== "string") return void (bytes = new Uint8Array(data));
    const { id, ...reply } = JSON.parse(data);
    waiting.get(id)?.({ ...reply, bytes });
    waiting.delete(id);
    bytes = undefined;
  });
  socket.addEventListener("close", () => waiting.forEach((resolve) => resolve({ refusal })));
  // A page that is kept for the back button would otherwise keep its camera.
  addEventListener("pagehide", () => socket.close());
  return {
    async call(name, given) {
      await settled;
      if (socket.readyState !== WebSocket.OPEN) return { refusal };
      socket.send(JSON.stringify({ id: ++lastId, name, given }));
      return await new Promise((resolve) => waiting.set(lastId, resolve));
    },
  };
}
