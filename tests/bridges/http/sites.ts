// A web site of the test's own on loopback, and Firefox started by hand.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { listenOnLoopback } from "../../../platform/loopback_server.ts";
import { scratchFolder } from "../../support/environment.ts";

/** `pages` maps a path to its text. A page posts JSON to `/report`, and the first settles `report`. */
export async function openSite(pages = {}) {
  const report = Promise.withResolvers();
  const server = await listenOnLoopback(0, {
    async request(request, response) {
      if (request.url === "/report") {
        report.resolve(JSON.parse((await Array.fromAsync(request)).join("")));
      }
      response.setHeader(
        "content-type",
        request.url.endsWith(".js") ? "text/javascript" : "text/html",
      );
      response.end(pages[request.url] ?? "<!doctype html><body>");
    },
    upgrade: (_, socket) => socket.destroy(),
  }, Error);
  return { ...server, origin: new URL(server.url).origin, pages, report: report.promise };
}

/** Headless, with a fresh profile. `timeout` ends it and all that it started, even if the test dies. */
export function startFirefox(url, seconds = 180) {
  const profile = scratchFolder();
  // The proxy, which is the site itself, keeps Firefox's own traffic off the network.
  const { hostname, port } = new URL(url);
  const preferences = {
    "network.proxy.type": 1,
    ...Object.fromEntries(["http", "ssl"].flatMap((kind) => [
      [`network.proxy.${kind}`, hostname],
      [`network.proxy.${kind}_port`, Number(port)],
    ])),
  };
  profile.write(
    "user.js",
    Object.entries(preferences).map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`)
      .join(""),
  );
  const firefox = ["firefox-esr", "--headless", "--no-remote", "--profile", profile.path(), url];
  const child = spawn("timeout", ["--kill-after=5", String(seconds), ...firefox], {
    env: { ...process.env, HOME: profile.path() },
    stdio: ["ignore", "ignore", "pipe"],
  });
  // Its helpers share the pipe, so that closes only when all are gone.
  child.stderr.resume();
  const closed = once(child, "close");
  return {
    closed,
    async [Symbol.asyncDispose]() {
      child.kill();
      await closed;
      profile[Symbol.dispose]();
    },
  };
}
