// Calls through a Playwright binding. Large replies come by a file that the test gives the page as an upload.

import { type BindingReply, DETACHED, STAMP_BYTES } from "../protocol.ts";
import type { Link } from "./phone_line.ts";

export function bindingLink(binding: string, hook: { id: string; input?: HTMLInputElement }): Link {
  let prepared: Promise<void> | undefined;

  async function send(name: string, given: object): Promise<BindingReply> {
    try {
      return await Reflect.get(globalThis, binding)({ id: hook.id, name, given });
    } catch (error) {
      return { refusal: { name: DETACHED, message: String(error) } };
    }
  }

  /** Nothing if the file is only a copy, as it is for a browser on another machine. */
  async function read({ filed }: BindingReply): Promise<Uint8Array | undefined> {
    const part = filed && hook.input?.files?.[0]?.slice(0, STAMP_BYTES + filed.length);
    const buffer = await part?.arrayBuffer().catch(() => {});
    const isFresh = buffer?.byteLength && new Float64Array(buffer, 0, 1)[0] === filed!.stamp;
    return isFresh ? new Uint8Array(buffer, STAMP_BYTES) : undefined;
  }

  async function prepare(): Promise<void> {
    hook.input = Object.assign(document.createElement("input"), { type: "file" });
    if (!await read(await send("offerFile", {}))) await send("refuseFile", {});
  }

  return {
    prepare: () => prepared ??= prepare(),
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
