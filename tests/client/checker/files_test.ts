import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { checkTraceFile } from "../../../mod.ts";
import { camhal, scratchFolder } from "../../support/environment.ts";
import { range } from "../../support/numbers.ts";
import { answer, back, replace, request, run, shutter, toJsonl } from "./traces.ts";

const frames = (count) => run(range(count).map((n) => [request(n), answer(n)]));

Deno.test("a trace reads the same in every encoding and line ending, blank lines counted", async () => {
  using folder = scratchFolder();
  // Long enough to take several reads.
  const trace = replace(frames(400), back(399));
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const windows = `\r\n${toJsonl(trace, "\r\n")}`;
  const forms = [`\n${toJsonl(trace).trim()}`, `\r${toJsonl(trace, "\r")}`, `\ufeff${windows}`];
  for (const text of [windows, `\ufeff${windows}`]) forms.push(utf16(text), utf16(text).swap16());
  for (const form of forms) {
    const found = await checkTraceFile(folder.write("trace.jsonl", form));
    assert.deepEqual(found.map(({ rule, line }) => [rule, line]), [["buffer-not-returned", 1999]]);
  }
});

Deno.test("a file that is no trace is refused, by name and line", async () => {
  using folder = scratchFolder();
  const cases = [
    [toJsonl(frames(1)).slice(0, -5), /bad: line 8 is not JSON/],
    ['{"event":"open"}\n\n[1]', /bad: line 3 is not an object with an "event"/],
    ['{"streams":[]}', /bad: line 1 is not an object/],
    ['{"event":"click"}', /bad: no line of it is a camera event/],
    ["", /bad: no line/],
    ["x".repeat(2 ** 24 + 1), /bad: line 1 is too long/],
  ];
  for (const [text, message] of cases) {
    await assert.rejects(checkTraceFile(folder.write("bad", text)), {
      status: "ILLEGAL_ARGUMENT",
      message,
    });
  }
  await assert.rejects(checkTraceFile(folder.path()), { message: /it is a folder/ });
});

Deno.test("camhal check exits 0 with one line for a good trace", async () => {
  using folder = scratchFolder();
  const path = folder.write("good.jsonl", toJsonl(frames(2)));
  assert.deepEqual(await camhal(["check", path]), {
    code: 0,
    stdout: `${path}: 2 requests, no violations\n`,
    stderr: "",
  });
});

Deno.test("camhal check exits 1, and lists a few frames of every broken rule", async () => {
  using folder = scratchFolder();
  const trace = replace(frames(20), shutter(19)).filter(({ partialResult }) => partialResult !== 2);
  const path = folder.write("bad.jsonl", toJsonl(trace));
  const { code, stdout, stderr } = await camhal(["check", path]);
  assert.equal(code, 1);
  assert.match(stdout, /^metadata-missing: .*\n {2}.*bad.jsonl:3: frame 0: /);
  assert.match(stdout, /and 15 more.*\nshutter-missing: .*\n.*frame 19: /);
  assert.match(stderr, /has 21 violations of 2 rules\n$/);

  const json = await camhal(["check", path, "--json"]);
  assert.equal(json.code, 1);
  assert.deepEqual(JSON.parse(json.stdout), {
    ok: false,
    requests: 20,
    violations: await checkTraceFile(path),
  });
});

Deno.test("camhal check exits 2 with one message for a missing file", async () => {
  using folder = scratchFolder();
  const path = folder.path("none.jsonl");
  assert.deepEqual(await camhal(["check", path]), {
    code: 2,
    stdout: "",
    stderr: `camhal: Cannot read trace ${path}: no such file or folder\n`,
  });
});
