// Tells a V4L2 node from a file by its path, so that one which is missing is not made as a file.

import { resolve } from "node:path";
import { IS_LINUX } from "./runtime.ts";
import { files } from "./files.ts";

function followed(path: string): string {
  try {
    return files.realPathSync(path);
  } catch {
    return path.startsWith("/") ? resolve(path) : path;
  }
}

export function isVideoNode(path: string): boolean {
  return IS_LINUX && /^\/dev\/(video\d+$|v4l\/)/.test(followed(path));
}
