#!/usr/bin/env -S deno run -A --no-config --node-modules-dir=manual
// npm links to this file, and Deno would look for its imports beside the link.

import { pathToFileURL } from "node:url";

await import(new URL("./cli.js", pathToFileURL(Deno.realPathSync(new URL(import.meta.url)))).href);
