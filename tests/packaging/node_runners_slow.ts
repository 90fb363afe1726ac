// The package inside Node's test runners and TypeScript, from ESM and CommonJS projects.

import assert from "node:assert/strict";
import { nodeProject, NODES } from "./node_project.ts";

const PACKAGES = ["@playwright/test@1.66.1", "vitest@5.1.2", "typescript@7.1.2", "@types/node@22"];

const BODY = `async () => {
  const camera = await Camera.open({ camera: "1", scene: { source: "grey" } });
  const { bytes } = await camera.takePhoto({ size: { width: 640, height: 480 } });
  await camera.close();
  if (bytes[0] !== 0xff) throw new Error("It is no JPEG");
}`;
const imported = (runner) =>
  `import { test } from "${runner}";
   import { Camera } from "@camhal/camhal";
   test("a photo", ${BODY});`;

const TYPED = `
  import { Camera, CameraProvider, type Metadata, type Photo } from "@camhal/camhal";
  import { attachCamera, type Phone } from "@camhal/camhal/browser";
  export const provider = (phone: Phone): CameraProvider => phone.provider;
  // @ts-expect-error
  export const unattached = () => attachCamera({});
  export async function take(): Promise<Photo> {
    await using camera = await Camera.open({ camera: "1" });
    for await (const frame of camera.frames({ count: 1 })) frame.width.toFixed();
    // @ts-expect-error
    await CameraProvider.create({ clock: "sundial" });
    // @ts-expect-error
    await CameraProvider.create({ inspect: (event) => event.noSuchField });
    return await camera.takePhoto();
  }
  // @ts-expect-error
  export const wrong = (result: Metadata): string | undefined => result.get("android.jpeg.quality");`;

const TYPED_WITH_PLAYWRIGHT = `
  import type { BrowserContext, Page } from "@playwright/test";
  import { attachCamera } from "@camhal/camhal/browser";
  export const attach = (target: BrowserContext | Page) => attachCamera(target, { seed: 2 });`;

let project;
Deno.test.beforeAll(async () => void (project = await nodeProject({ packages: PACKAGES })));
Deno.test.afterAll(() => project?.[Symbol.dispose]());

/** Runs `check` as an ESM project and as a CommonJS one, on each of `nodes` in turn. */
async function inEachProject(nodes, check) {
  for (const node of nodes) {
    for (const type of ["module", "commonjs"]) {
      project.write("package.json", { type });
      await check((program, line) => project.succeeds(program, line.split(" "), { node }), type);
    }
  }
}

Deno.test("it works in node:test", async () => {
  await inEachProject([NODES.oldest, NODES.newest], async (run, type) => {
    const required = imported("node:test").replace(
      /import (.*) from (".*")/g,
      "const $1 = require($2)",
    );
    project.write("node.js", type === "module" ? imported("node:test") : required);
    assert.match(await run("node", "--test --test-reporter=tap node.js"), /^# pass 1$/m);
  });
});

Deno.test("it works in Playwright Test", async () => {
  project.write("playwright.spec.ts", imported("@playwright/test"));
  await inEachProject([NODES.oldest, NODES.newest], async (run) => {
    assert.match(await run("playwright", "test playwright.spec.ts"), /1 passed/);
  });
});

Deno.test("it works in Vitest's threads and forks", async () => {
  project.write("vitest.test.ts", imported("vitest"));
  await inEachProject([NODES.oldest], async (run) => {
    for (const pool of ["threads", "forks"]) {
      const line = `run vitest.test.ts --pool=${pool} --testTimeout=60000`;
      assert.match(await run("vitest", line), /Tests +1 passed/);
    }
  });
});

Deno.test("its types pass tsc with every library checked, with Node's types or the DOM's", async () => {
  project.write("typed.ts", TYPED);
  project.write("with_playwright.ts", TYPED_WITH_PLAYWRIGHT);
  const settings = [
    { module: "nodenext", lib: ["es2022"], types: ["node"] },
    { module: "node16", lib: ["es2022", "dom"], types: ["node"], also: ["with_playwright.ts"] },
    { module: "preserve", moduleResolution: "bundler", types: [] },
  ];
  await inEachProject([NODES.oldest], async (run) => {
    for (const { also = [], ...options } of settings) {
      const compilerOptions = { strict: true, noEmit: true, target: "es2022", ...options };
      project.write("tsconfig.json", { compilerOptions, files: ["typed.ts", ...also] });
      await run("tsc", "-p .");
    }
  });
});
