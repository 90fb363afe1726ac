// Gives each check to the phone and to Chromium's fake device.

import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { testWith } from "../../../support/environment.ts";
import { NEEDS_CHROMIUM } from "../browsers.ts";
import { CHECKS } from "./checks.ts";
import { fakeSubject, phoneSubject } from "./subjects.ts";

/** As in: deno test -A --no-check standard_slow.ts -- takePhoto */
const wanted = new RegExp(Deno.args[0] ?? "");

testWith(NEEDS_CHROMIUM, "the phone and the fake device meet the web's standards", async (t) => {
  await using stack = new AsyncDisposableStack();
  const subjects = { phone: await phoneSubject(stack), fake: await fakeSubject(stack) };
  for (const [name, check] of CHECKS.filter(([name]) => wanted.test(name))) {
    await t.step(name, async () => {
      const [phone, fake] = await Promise.all(
        [subjects.phone, subjects.fake].map((subject) => subject.resultOf(check).catch(String)),
      );
      const { expected, both = [expected] } = check;
      const recorded = { phone: (check.phone ?? both)[0], fake: (check.fake ?? both)[0] };
      // A newer Chromium that has come round to the standard is no fault of the phone's.
      if (isDeepStrictEqual(fake, expected) && !isDeepStrictEqual(fake, recorded.fake)) {
        console.warn(`Chromium ${subjects.fake.version} no longer differs in: ${name}`);
        recorded.fake = expected;
      }
      assert.deepEqual({ phone, fake }, recorded);
    });
  }
});
