// The script that gives a page the phone's cameras.

import { readFile } from "node:fs/promises";
import type { LinkOptions } from "./protocol.ts";

export async function pageScript(link: LinkOptions): Promise<string> {
  const url = new URL("./assets/camera.js", import.meta.url);
  const script = url.protocol === "file:"
    ? await readFile(url, "utf8")
    : await (await fetch(url)).text();
  return `((LINK) => {\n${script}\n})(${JSON.stringify(link)});\n`;
}
