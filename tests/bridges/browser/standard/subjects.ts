// The two cameras that every check is given to: a phone, and Chromium's fake device.

import { attachCamera } from "../../../../bridges/browser/mod.ts";
import { smallDevice } from "../../../support/cameras.ts";
import { launchChromium, newContext, SITE } from "../browsers.ts";

const CHECK_TIMEOUT_MS = 20_000;

/** What checks call in a page, on `globalThis`, beside `tools`. */
function pageKit() {
  const capture = (constraints) => navigator.mediaDevices.getUserMedia(constraints);
  const devices = async (kind) =>
    (await navigator.mediaDevices.enumerateDevices()).filter((device) => device.kind === kind);
  /** "ok", or the error's name with the constraint that it blames. */
  async function outcome(work) {
    try {
      await (typeof work === "function" ? work() : work);
      return "ok";
    } catch ({ name, constraint }) {
      return constraint ? `${name}: ${constraint}` : name;
    }
  }
  /** One after another, since a running camera limits further tracks. */
  async function each(list, work) {
    const results = [];
    for (const item of list) results.push(await work(item));
    return results;
  }
  const tries = (list) =>
    each(
      list,
      (given) => outcome(async () => (await capture(given)).getTracks().forEach((t) => t.stop())),
    );
  /** The camera that has the most controls. */
  async function openMain(more = {}) {
    const { deviceId } = (await devices("videoinput")).find(({ label }) =>
      /^camera 0|^fake_device_0/.test(label)
    );
    return await tools.open({ deviceId: { exact: deviceId }, ...more });
  }
  const sizeOf = (thing) => {
    const { width, height } = thing.getSettings?.() ?? thing;
    return `${width}x${height}`;
  };
  const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  globalThis.kit = { capture, devices, outcome, each, tries, openMain, sizeOf, isSame };
}

/** `?policy=` gives the page that Permissions-Policy header. */
async function subjectOf(browser, context, setPermission) {
  await context.addInitScript(pageKit);
  await context.exposeFunction("setPermission", setPermission);
  await context.route(/\.test\/\?policy=/, (route) =>
    route.fulfill({
      contentType: "text/html",
      headers: { "permissions-policy": new URL(route.request().url()).searchParams.get("policy") },
      body: "<!doctype html><body>",
    }));
  const [page, errors] = [await context.newPage(), []];
  page.on("pageerror", (error) => errors.push(error));

  /** In a new document, or in its frame if it has one. */
  async function runAt(url, run, permission) {
    await setPermission(permission);
    await page.goto(url);
    return await page.frames().at(-1).evaluate(run);
  }

  async function resultOf({ run, at = SITE, compare, permission = "granted" }) {
    const results = [];
    for (const url of [at].flat()) results.push(await runAt(url, run, permission));
    if (errors.length > 0) throw new Error(`the page had errors: ${errors.splice(0).join("; ")}`);
    return compare ? compare(...results) : results[0];
  }

  return {
    resultOf(check) {
      const { promise, reject } = Promise.withResolvers();
      const timer = setTimeout(reject, CHECK_TIMEOUT_MS, new Error("the check never finished"));
      return Promise.race([resultOf(check), promise]).finally(() => clearTimeout(timer));
    },
    version: browser.version(),
  };
}

/** So that the checks meet the phone's microphone, whether or not the machine has one. */
function hideOwnDevices() {
  const prototype = globalThis.MediaDevices?.prototype ?? {}, own = prototype.enumerateDevices;
  prototype.enumerateDevices = function enumerateDevices() {
    return own.call(this).then(() => []);
  };
}

export async function phoneSubject(stack) {
  const browser = stack.use(await launchChromium()), context = await newContext(browser);
  await context.addInitScript(hideOwnDevices);
  const phone = stack.use(
    await attachCamera(context, { ...smallDevice("wide-lens"), clock: "virtual" }),
  );
  return await subjectOf(browser, context, (state) => phone.setPermission(state));
}

export async function fakeSubject(stack) {
  const browser = stack.use(
    await launchChromium(["--use-fake-device-for-media-stream=device-count=2,fps=30"]),
  );
  const [context, session] = [await newContext(browser), await browser.newBrowserCDPSession()];
  const { browserContextIds: [browserContextId] } = await session.send("Target.getBrowserContexts");
  // Playwright's own call can neither deny a permission nor grant zoom.
  const permissions = [{ name: "camera" }, { name: "camera", panTiltZoom: true }, {
    name: "microphone",
  }];
  return await subjectOf(browser, context, async (setting) => {
    for (const permission of permissions) {
      await session.send("Browser.setPermission", { browserContextId, permission, setting });
    }
  });
}
