// Lists a node's controls. uvcvideo asks the camera about each one and passes on its errors, without
// saying which control failed. So that one is found by its id, and stepped over.

import { Struct } from "../../ffi/struct.ts";
import { ERRNO } from "../../ffi/system_calls.ts";
import { QUERY_CONTROL, V4L2 } from "../../ffi/videodev2.ts";
import type { DeviceNode } from "./device_node.ts";

type Answer = Struct<keyof typeof QUERY_CONTROL.fields>;

/** The standard controls of a class are numbered from 0x900 in it. */
const CLASSES = { first: 0x98_0900, last: 0xa5_0900, stride: 0x1_0000, controls: 0x100 };

const isAbsent = (errno: number) => errno === ERRNO.EINVAL || errno === ERRNO.ENOTTY;

/** Where the control after `id` may be, in order. */
function* idsAfter(id: number): Generator<number> {
  for (let step = 1; step <= CLASSES.controls; step++) yield id + step;
  for (let base = CLASSES.first; base <= CLASSES.last; base += CLASSES.stride) {
    for (let at = 0; at < CLASSES.controls; at++) if (base + at > id) yield base + at;
  }
}

export function* queryControls(node: DeviceNode): Generator<Answer> {
  const query = (id: number) => {
    const answer = new Struct(QUERY_CONTROL, { id });
    return { answer, errno: node.offer("VIDIOC_QUERY_EXT_CTRL", answer) };
  };
  for (let id = 0;;) {
    const { answer, errno } = query(id | V4L2.CTRL_FLAG_NEXT_CTRL);
    if (isAbsent(errno)) return;
    // An id that no control has is refused by the driver, which costs the camera nothing.
    const found = errno === 0
      ? { answer, errno }
      : idsAfter(id).map(query).find(({ errno }) => !isAbsent(errno));
    if (found === undefined) return;
    id = found.answer.get("id");
    if (found.errno === 0) yield found.answer;
  }
}
