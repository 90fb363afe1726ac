// Holds any way of starting `camhal inspect --port 0` to serving the page and what it loads.

import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, ROOT } from "../support/environment.ts";

export function inspectorTest(name, fn) {
  const ignore = !exists(join(ROOT, "inspector"));
  Deno.test({ name: name + (ignore ? " (skipped: needs inspector/)" : ""), ignore, fn });
}

export async function printedUrl(stdout) {
  let text = "";
  for await (const chunk of stdout.values({ preventCancel: true })) {
    text += new TextDecoder().decode(chunk);
    const [, url] = text.match(/(http:\/\/(127\.0\.0\.1|localhost):\d+\S*)\s/) ?? [];
    if (url) return url;
  }
  assert.fail(`no URL was printed: ${text}`);
}

async function download(url, type) {
  const reply = await fetch(url);
  const text = await reply.text();
  assert.equal(reply.status, 200, String(url));
  assert.match(reply.headers.get("content-type"), type);
  return text;
}

export async function assertServesPage(program, options) {
  const signal = AbortSignal.timeout(60_000);
  const server = new Deno.Command(program, { ...options, stdout: "piped", signal }).spawn();
  try {
    const url = await printedUrl(server.stdout);
    const page = await download(url, /html/);
    const scripts = [...page.matchAll(/<script[^>]* src="([^"]+)"/g)].map(([, name]) => name);
    let bytes = page.length;
    for (const name of scripts) bytes += (await download(new URL(name, url), /javascript/)).length;
    for (const [, name] of page.matchAll(/<link[^>]* href="([^"]+\.css)"/g)) {
      await download(new URL(name, url), /css/);
    }
    assert.ok(bytes > 10_000, `the page and its scripts are only ${bytes} bytes`);
  } finally {
    await server[Symbol.asyncDispose]();
    await server.stdout.cancel();
  }
}
