import assert from "node:assert/strict";
import { visitRoutes } from "../../tools/release_record/routes.ts";
import { ROOT } from "../support/environment.ts";
import { losses } from "./losses.ts";
import { RELEASES } from "./releases.ts";

for (const { name, read, stored } of RELEASES) {
  const { args, answers } = read("routes.json");

  Deno.test(`every route of ${name}'s inspector keeps its status, type and fields`, async () => {
    const today = await visitRoutes(ROOT, args, Object.keys(answers), stored);
    assert.deepEqual(losses(answers, today), []);
  });
}

Deno.test("the guard names the routes that an inspector does not serve", async () => {
  const [{ read, stored }] = RELEASES;
  const { args, answers } = read("routes.json");
  const [kept, ...removed] = ["GET /", "GET /stately/url", "WEBSOCKET /stately/feed"];
  const withoutStately = args.toSpliced(args.indexOf("--stately"), 2);
  const today = await visitRoutes(ROOT, withoutStately, [kept, ...removed], stored);
  assert.deepEqual(losses(answers[kept], today[kept]), []);
  assert.deepEqual(removed.map((route) => losses(answers[route], today[route])[0]), [
    "status was 200 and is 404",
    "status was 101 and is 0",
  ]);
});
