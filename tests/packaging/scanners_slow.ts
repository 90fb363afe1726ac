// Real QR scanners in Chromium, under Playwright Test in a fresh Node project.

import assert from "node:assert/strict";
import { join } from "node:path";
import sharp from "../../deps/sharp.ts";
import { renderSVG } from "../../deps/uqr.ts";
import { programPath, ROOT, testWith } from "../support/environment.ts";
import { nodeProject } from "./node_project.ts";

const PACKAGES = [
  "@playwright/test@1.66.1",
  "html5-qrcode@2.3.9",
  "@zxing/browser@0.2.1",
  "uqr@0.1.3",
];
const PAGE =
  `<!doctype html><button disabled>Torch</button><p id="state"></p><p id="code"></p><div id="reader"></div>
  <script src="/html5.js"></script><script src="/zxing.js"></script><script type="module" src="/app.js"></script>`;

const programText = (name) => Deno.readTextFileSync(join(import.meta.dirname, "programs", name));

function serveApp(project) {
  const scripts = {
    "/html5.js": Deno.readFileSync(project.path("node_modules/html5-qrcode/html5-qrcode.min.js")),
    "/zxing.js": Deno.readFileSync(
      project.path("node_modules/@zxing/browser/umd/zxing-browser.min.js"),
    ),
    "/app.js": programText("scanner_app.js"),
  };
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const script = scripts[new URL(url).pathname];
    const headers = {
      "content-type": `text/${script ? "javascript" : "html"}; charset=utf-8`,
      "content-security-policy": "default-src 'none'; script-src 'self'",
    };
    return new Response(script ?? PAGE, { headers });
  });
}

testWith(
  { programs: ["chromium"] },
  "html5-qrcode and zxing read the phone's codes, and the README's test passes",
  async () => {
    using project = await nodeProject({ packages: PACKAGES });
    await using server = serveApp(project);
    const use = {
      baseURL: `http://127.0.0.1:${server.addr.port}`,
      launchOptions: { executablePath: programPath("chromium") },
    };
    const config = { use, workers: 2, timeout: 120_000, expect: { timeout: 60_000 } };
    project.write("playwright.config.js", `export default ${JSON.stringify(config)};`);
    project.write("scanner.spec.js", programText("scanner.spec.js"));
    const [, example] = Deno.readTextFileSync(join(ROOT, "README.md")).match(
      /```ts ignore\n([^`]*attachCamera[^`]*)```/,
    );
    project.write("readme.spec.ts", example);
    project.write(
      "ticket.png",
      await sharp(new TextEncoder().encode(renderSVG("TICKET-42", { border: 4 }))).png().toBuffer(),
    );
    assert.match(await project.succeeds("playwright", ["test"]), /4 passed/);
  },
);
