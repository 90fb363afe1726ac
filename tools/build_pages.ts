// Bundles the code that runs in a browser: the inspector's page, with the statecharts laid out, and the
// script that gives a page a phone's cameras.
// With --check it writes nothing, and fails if a bundle differs from what the source gives.

import * as esbuild from "esbuild";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { drawCharts } from "./chart_layout.ts";

const INSPECTOR = fileURLToPath(new URL("../inspector", import.meta.url));
const PREACT = Deno.readTextFileSync(new URL("../deps/preact.ts", import.meta.url))
  .match(/npm:preact@[\d.]+/)![0];

/** esbuild knows nothing of `npm:` specifiers or Deno's cache, so Deno finds the files. */
const preactFromDeno: esbuild.Plugin = {
  name: "preact",
  setup(build) {
    build.onResolve({ filter: /^(npm:)?preact/ }, async ({ path }) => {
      const specifier = path.replace(/^preact/, PREACT);
      await import(specifier);
      return { path: fileURLToPath(import.meta.resolve(specifier)) };
    });
  },
};

const inspector = await esbuild.build({
  absWorkingDir: INSPECTOR,
  entryPoints: { page: "page/main.tsx", stately: "page/stately_bridge.ts" },
  outdir: "assets",
  jsx: "automatic",
  jsxImportSource: "preact",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  write: false,
  define: { DRAWINGS: JSON.stringify(await drawCharts()) },
  banner: {
    js: "// Built from inspector/page/ by: deno task pages. page.js includes Preact (MIT).",
  },
  plugins: [preactFromDeno],
});
const bridge = await esbuild.build({
  absWorkingDir: fileURLToPath(new URL("../bridges/browser/", import.meta.url)),
  entryPoints: { camera: "page/main.ts" },
  outdir: "assets",
  bundle: true,
  minify: true,
  format: "iife",
  target: "es2022",
  write: false,
  banner: { js: "// Built from bridges/browser/page/ by: deno task pages." },
});
await esbuild.stop();

for (const { path, text } of [...inspector.outputFiles, ...bridge.outputFiles]) {
  if (!Deno.args.includes("--check")) {
    Deno.writeTextFileSync(path, text);
  } else if (await Deno.readTextFile(path).catch(() => "") !== text) {
    console.error(`${relative(".", path)} does not match its source; run: deno task pages`);
    Deno.exitCode = 1;
  }
}
