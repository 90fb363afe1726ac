// Calls through a Playwright binding. Large replies come by a file that the test gives the page as an upload.

import { type BindingReply, DETACHED, STAMP_BYTES } from "../protocol.ts";
import type { Link } from "./phone_line.ts";

export function bindingLink(
  binding: string,
  hook: { id: string; input?: HTMLInputElement; reader?: object },
): Link {
  /** Fresh memory for each frame would cost a fifth more. */
  let buffer = new ArrayBuffer(0);
  const input = hook.input = Object.assign(document.createElement("input"), { type: "file" });

  async function send(name: string, given: object): Promise<BindingReply> {
    try {
      return await Reflect.get(globalThis, binding)({ id: hook.id, name, given });
    } catch (error) {
      return { refusal: { name: DETACHED, message: String(error) } };
    }
  }

  /** Nothing if the file is only a copy, as it is for a browser on another machine. */
  async function read({ filed }: BindingReply): Promise<Uint8Array | undefined> {
    if (filed === undefined) return undefined;
    const length = STAMP_BYTES + filed.length;
    try {
      if (buffer.byteLength < length) buffer = new ArrayBuffer(length);
      const reader = input.files![0].slice(0, length).stream().getReader({ mode: "byob" });
      // Chromium collects a reader that only its own read refers to, and that read never ends.
      hook.reader = reader;
      for (let at = 0; at < length;) {
        const { value, done } = await reader.read(new Uint8Array(buffer, at));
        if (done) return undefined;
        [buffer, at] = [value.buffer, at + value.length];
      }
      const isFresh = new Float64Array(buffer, 0, 1)[0] === filed.stamp;
      return isFresh ? new Uint8Array(buffer, STAMP_BYTES, filed.length) : undefined;
    } catch {
      return undefined;
    }
  }

  return {
    async call(name, given) {
      for (;;) {
        const reply = await send(name, given), { value, refusal, base64 } = reply;
        const bytes = base64 === undefined ? await read(reply) : bytesOf(base64);
        if (bytes || !reply.filed) return { value, refusal, bytes };
        await send("refuseFile", {});
      }
    },
  };
}

function bytesOf(base64: string): Uint8Array {
  return Uint8Array.fromBase64?.(base64) ??
    Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
}
