import { expect, test } from "@playwright/test";
import { attachCamera } from "@camhal/camhal/browser";
import { renderSVG } from "uqr";

const codeOf = (text) => new TextEncoder().encode(renderSVG(text, { border: 4 }));

async function failsToRead(page, text) {
  await page.evaluate(() => void (globalThis.misses = 0));
  await page.waitForFunction(() => globalThis.misses >= 25);
  await expect(page.locator("#code")).not.toHaveText(text);
}

for (const library of ["html5", "zxing"]) {
  test(`${library} reads a code, a second, a third by torch, and sees an unplug`, async ({ context, page }) => {
    const phone = await attachCamera(context, {
      scene: { source: codeOf("first"), width: 0.04, distance: 0.15 },
    });
    await page.goto(`/scan?library=${library}`);
    await expect(page.locator("#code")).toHaveText("first");
    await phone.setScene(codeOf("second"));
    await expect(page.locator("#code")).toHaveText("second");
    await phone.setScene({ source: codeOf("third"), lux: 0.01 });
    await failsToRead(page, "third");
    await page.getByRole("button", { name: "Torch" }).click();
    await expect(page.locator("#code")).toHaveText("third");
    expect(await phone.openTracks()).toMatchObject([{ camera: "0", settings: { torch: true } }]);
    await phone.injectFault({ kind: "disconnect" });
    await expect(page.locator("#state")).toHaveText("Camera lost");
    expect(await phone.openTracks()).toEqual([]);
  });
}

test("a small code defeats the wide lens that `environment` finds, and not the one that focuses", async ({ context, page }) => {
  await attachCamera(context, {
    profile: "wide-lens",
    scene: { source: codeOf("small"), width: 0.015, distance: 0.11 },
  });
  await page.goto("/scan");
  await expect(page.locator("#state")).toHaveText("camera 2, facing back");
  await failsToRead(page, "small");
  await page.goto("/scan?focusing");
  await expect(page.locator("#state")).toHaveText("camera 0, facing back");
  await expect(page.locator("#code")).toHaveText("small");
});
