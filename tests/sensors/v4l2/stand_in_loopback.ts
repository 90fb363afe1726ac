// What v4l2loopback 0.12 does differently from a camera's driver, for a node of the stand-in kernel.

import { ERRNO } from "../../../ffi/system_calls.ts";
import { fourccOf, textOfFourcc, V4L2 } from "../../../ffi/videodev2.ts";

/** `formats` has the one that a producer set, if any did. `isFed` says that it is still writing. */
export function actAsLoopback(node) {
  const [format] = node.formats;
  const instead = (name, answer) => {
    const [layout, usual] = node[name];
    node[name] = [layout, (given) => answer(given, usual)];
  };
  const { CAP_VIDEO_CAPTURE: CAPTURE, CAP_VIDEO_OUTPUT: OUTPUT } = V4L2;
  const directions = node.isExclusive ? (format ? CAPTURE : OUTPUT) : CAPTURE | OUTPUT;
  node.capabilities = V4L2.CAP_STREAMING | directions;
  node.frameUs = 33_333;

  instead("VIDIOC_REQBUFS", (given, usual) => {
    if (given.get("count") > 0) {
      given.set("count", Math.min(given.get("count"), node.maxBuffers));
      node.log("ring", given.get("count"));
    }
    return usual(given);
  });
  instead("VIDIOC_S_PARM", (given, usual) => {
    usual(given);
    node.log("rate", Math.round(1e6 / node.frameUs));
  });
  instead("VIDIOC_S_FMT", (given, usual) => {
    if (given.get("type") !== V4L2.BUF_TYPE_VIDEO_OUTPUT) return usual(given);
    const fourcc = textOfFourcc(given.get("fmt.pix.pixelformat"));
    if (format === undefined) {
      return node.log("format", fourcc, given.get("fmt.pix.width"), given.get("fmt.pix.height"));
    }
    given.set("fmt.pix.pixelformat", fourccOf(format.fourcc));
    given.set("fmt.pix.width", format.sizes[0].width);
    given.set("fmt.pix.height", format.sizes[0].height);
  });
  instead("VIDIOC_STREAMON", () => node.log("on"));
  let stamps = 0;
  instead("VIDIOC_QUERYBUF", (given, usual) => {
    if (given.get("index") > node.maxBuffers) return -ERRNO.EINVAL;
    given.set("timestamp.tv_usec", node.isFed ? ++stamps : 0);
    return usual(given);
  });
  instead("VIDIOC_DQBUF", (given, usual) => {
    if (node.sequence === node.otherReaderAt) [node.isUnmapped, node.otherReaderAt] = [true];
    return node.isUnmapped ? -ERRNO.EINVAL : usual(given);
  });
  node.write = (bytes) => {
    Deno.writeFileSync(`${node.path}.frames`, bytes, { append: true });
    return bytes.length;
  };
}
