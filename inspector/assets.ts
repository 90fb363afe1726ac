// The page's files. Each is named in full, so that a packer can find them.

const HTML = "text/html; charset=utf-8";
const SCRIPT = "text/javascript; charset=utf-8";

export const ASSETS: ReadonlyMap<string, readonly [URL, string]> = new Map([
  ["/", [new URL("./assets/index.html", import.meta.url), HTML]],
  ["/page.css", [new URL("./assets/page.css", import.meta.url), "text/css; charset=utf-8"]],
  ["/page.js", [new URL("./assets/page.js", import.meta.url), SCRIPT]],
  ["/stately", [new URL("./assets/stately.html", import.meta.url), HTML]],
  ["/stately.js", [new URL("./assets/stately.js", import.meta.url), SCRIPT]],
]);
