import assert from "node:assert/strict";
import { homePage } from "../../../bridges/http/home_page.ts";
import { checkedOrigin } from "../../../bridges/http/origins.ts";
import { APP, openServer } from "./servers.ts";

const OTHER = "http://localhost:3001";
const BROWSER = { "user-agent": "Mozilla/5.0" };
const SOCKET = {
  connection: "Upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==",
};
const STRANGERS = {
  "another origin": { origin: OTHER },
  "an origin that only starts the same": { origin: `${APP}0` },
  "a sandbox": { origin: "null" },
  "a sandbox in an allowed page": { origin: "null", referer: `${APP}/` },
  "another page's picture": { "sec-fetch-site": "same-site", referer: `${OTHER}/${APP}` },
  "a picture with no referrer": { "sec-fetch-site": "cross-site" },
  "a prefetch": { "sec-fetch-site": "none", "sec-purpose": "prefetch" },
  "an old browser's picture": { ...BROWSER, referer: `${OTHER}/` },
  "a referrer that is no address": { referer: "nonsense" },
  "a name that was pointed here": { host: "app.test", "sec-fetch-site": "same-origin" },
  "a name that only starts as localhost": { host: "localhost.app.test", origin: APP },
};

Deno.test("a page that is not allowed can neither see nor control a camera", async () => {
  await using server = await openServer();
  for (const [who, headers] of Object.entries(STRANGERS)) {
    const replies = await Promise.all([
      ...["/", "/stream.mjpg", "/snapshot.jpg", "/tracks"].map((path) =>
        server.call(path, { headers })
      ),
      server.call("/scene", { headers, body: { lux: 1 } }),
      server.call("/scene", { headers, method: "OPTIONS" }),
      server.call("/socket", { headers: { ...SOCKET, ...headers } }),
    ]);
    for (const { status, headers } of replies) {
      assert.deepEqual([status, headers["access-control-allow-origin"]], [403, undefined], who);
    }
  }
  assert.equal((await server.json("/scene")).lux, 500);
  const { text } = await server.call("/tracks", { headers: { origin: OTHER } });
  assert.match(text, /--allow-origin http:\/\/localhost:3001 /);
});

Deno.test("a browser that says nothing of its page gets only what no page can read or send", async () => {
  await using server = await openServer();
  const statusOf = async (path, body, type = "text/plain") =>
    (await server.call(path, { headers: { ...BROWSER, "content-type": type }, body })).status;
  assert.equal(await statusOf("/snapshot.jpg"), 403);
  assert.equal(await statusOf("/scene", { lux: 1 }), 403);
  assert.equal(await statusOf("/scene", { lux: 1 }, "application/json;,text/plain"), 403);
  assert.equal(await statusOf("/scene", { lux: 1 }, "application/json"), 200);
  const { status, headers } = await server.call("/tracks", { headers: BROWSER });
  assert.deepEqual([status, headers["cross-origin-resource-policy"]], [200, "same-origin"]);
});

Deno.test("programs, a person and allowed pages are answered", async () => {
  await using server = await openServer();
  for (
    const headers of [
      { "user-agent": "curl/8.0" },
      { "user-agent": "node", "sec-fetch-mode": "cors" },
      { ...BROWSER, "sec-fetch-site": "none" },
      { ...BROWSER, "sec-fetch-site": "same-origin", host: "localhost:9" },
      { ...BROWSER, "sec-fetch-site": "cross-site", referer: `${APP}/scan` },
      { ...BROWSER, origin: APP },
    ]
  ) {
    const reply = await server.call("/stream.mjpg", { headers, method: "HEAD" });
    assert.equal(reply.status, 200);
    assert.equal(reply.headers["access-control-allow-origin"], headers.origin);
    assert.equal(
      (await server.call("/socket", { headers: { ...SOCKET, ...headers } })).status,
      101,
    );
  }
  const preflight = await server.call("/scene", { headers: { origin: APP }, method: "OPTIONS" });
  assert.match(preflight.headers["access-control-allow-methods"], /PUT/);
});

Deno.test("any page gets the script, which names the host that it came by", async () => {
  await using server = await openServer();
  const { text } = await server.call("/camera.js", {
    headers: { origin: OTHER, host: "localhost:9" },
  });
  assert.ok(text.endsWith('({"socket":"ws://localhost:9/socket"});\n'));
  assert.equal((await server.call("/camera.js", { headers: { host: "app.test" } })).status, 403);
});

Deno.test("an allowed origin is one http or https origin", () => {
  assert.equal(checkedOrigin("HTTPS://App.Test:443/"), "https://app.test");
  assert.equal(checkedOrigin("http://[::1]:3000"), "http://[::1]:3000");
  const bad = ["", "*", "null", "localhost:3000", "file:///a", "https://*.app.test", "http://a;b"];
  for (const text of [...bad, `${APP}/scan`, `${APP}?a`, "http://me@app.test"]) {
    assert.throws(() => checkedOrigin(text), { status: "ILLEGAL_ARGUMENT" }, text);
  }
});

Deno.test("names stay text on the home page", () => {
  const name = '"><b>';
  const page = homePage({
    host: "localhost",
    camera: name,
    cameras: [{ id: name, name }],
    origins: [],
  });
  assert.doesNotMatch(page, /<b>|<script/);
  assert.match(page, /script src=&#34;http:\/\/localhost\/camera.js/);
});
