// A web app that scans QR codes with the library that its address names. It knows nothing of camhal.

const query = new URLSearchParams(location.search);
const show = (id, text) => void (document.getElementById(id).textContent = text);
const onAttempt = (text) => {
  if (text) show("code", text);
  globalThis.misses = text ? 0 : (globalThis.misses ?? 0) + 1;
};

/** The first back camera that can focus, since `environment` may find one that cannot. */
async function focusingCamera() {
  for (const { kind, deviceId } of await navigator.mediaDevices.enumerateDevices()) {
    if (kind !== "videoinput") continue;
    const stream = await navigator.mediaDevices.getUserMedia({
      video: { deviceId: { exact: deviceId } },
    });
    const [track] = stream.getTracks(), { facingMode, focusMode } = track.getCapabilities();
    track.stop();
    if (facingMode.includes("environment") && focusMode.includes("continuous")) {
      return { deviceId: { exact: deviceId } };
    }
  }
}

/** Each gives a way to light the torch. */
const SCANNERS = {
  async html5(camera) {
    const scanner = new Html5Qrcode("reader");
    await scanner.start(camera, { fps: 10 }, onAttempt, () => onAttempt());
    return () => scanner.getRunningTrackCameraCapabilities().torchFeature().apply(true);
  },
  async zxing(camera) {
    const video = document.getElementById("reader").appendChild(document.createElement("video"));
    const reader = new ZXingBrowser.BrowserQRCodeReader(undefined, {
      delayBetweenScanAttempts: 100,
    });
    const controls = await reader.decodeFromConstraints(
      { video: camera },
      video,
      (result) => onAttempt(result?.getText()),
    );
    return () => controls.switchTorch(true);
  },
};

document.getElementById("reader").style.width = "640px";
const camera = query.has("focusing") ? await focusingCamera() : { facingMode: "environment" };
const lightTorch = await SCANNERS[query.get("library") ?? "html5"](camera);
const [track] = document.querySelector("video").srcObject.getVideoTracks();
track.addEventListener("ended", () => show("state", "Camera lost"));
show("state", track.label);
Object.assign(document.querySelector("button"), { disabled: false, onclick: lightTorch });
