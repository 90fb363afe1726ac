// The installed command. entries.ts puts a line of shell before it, which picks the runtime.
// deno-lint-ignore-file no-process-global

import { pathToFileURL } from "node:url";

// npm links to this file, and Deno would look for its imports beside the link.
const here = typeof Deno === "undefined"
  ? import.meta.url
  : pathToFileURL(Deno.realPathSync(new URL(import.meta.url)));

await import(new URL("./entries/node_version.cjs", here).href).catch(({ message }) => {
  console.error(message);
  process.exit(1);
});
await import(new URL("./cli.js", here).href);
