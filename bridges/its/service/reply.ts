// ItsService's answers: a tag, with a string or an object, and perhaps bytes after the line.

import type { Json, Send } from "../line_server.ts";

export type Reply = (tag: string, value?: Json, bytes?: Uint8Array) => Promise<void>;

export function replyBy(send: Send): Reply {
  return (tag, value = "", bytes) =>
    send({
      tag,
      ...typeof value === "object" ? { objValue: value } : { strValue: String(value) },
      bufValueSize: bytes?.length,
    }, bytes);
}
