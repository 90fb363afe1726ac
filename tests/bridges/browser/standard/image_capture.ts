// ImageCapture: frames and photos.

export const IMAGE_CAPTURE = {
  "ImageCapture takes only a video track, and keeps it": {
    run: async () => {
      const [audio, video] = (await kit.capture({ audio: true, video: true })).getTracks();
      const outcomes = await kit.each(
        [undefined, null, "track", {}, audio],
        (given) => kit.outcome(() => new ImageCapture(given)),
      );
      return [outcomes, new ImageCapture(video).track === video];
    },
    expected: [[...Array(4).fill("TypeError"), "NotSupportedError"], true],
  },
  "grabFrame gives a picture of the track's size": {
    run: async () => {
      const capture = new ImageCapture(await tools.open({ width: 300, height: 200 }));
      const bitmap = await capture.grabFrame(),
        context = new OffscreenCanvas(1, 1).getContext("2d");
      context.drawImage(bitmap, 0, 0, 1, 1);
      return [String(bitmap), kit.sizeOf(bitmap), context.getImageData(0, 0, 1, 1).data[1] > 0];
    },
    expected: ["[object ImageBitmap]", "300x200", true],
  },
  "grabFrame works on a canvas's track": {
    run: async () => {
      const canvas = Object.assign(document.createElement("canvas"), { width: 16, height: 8 });
      const context = canvas.getContext("2d");
      const grabbed = new ImageCapture(canvas.captureStream().getTracks()[0]).grabFrame();
      context.fillRect(0, 0, 16, 8);
      return kit.sizeOf(await grabbed);
    },
    expected: "16x8",
  },
  "every call on an ended track is an InvalidStateError": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      capture.track.stop();
      return await kit.each(
        ["grabFrame", "takePhoto", "getPhotoCapabilities", "getPhotoSettings"],
        (name) => kit.outcome(capture[name]()),
      );
    },
    expected: Array(4).fill("InvalidStateError"),
  },
  "a disabled track gives no picture": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      capture.track.enabled = false;
      return await kit.each(["grabFrame", "takePhoto"], (name) => kit.outcome(capture[name]()));
    },
    expected: Array(2).fill("InvalidStateError"),
  },
  "a disabled track still tells of its photos": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      capture.track.enabled = false;
      return await kit.each(
        ["getPhotoCapabilities", "getPhotoSettings"],
        (name) => kit.outcome(capture[name]()),
      );
    },
    expected: ["ok", "ok"],
    both: [Array(2).fill("InvalidStateError"), "Both calls are an `InvalidStateError`."],
  },
  "a track that ends while its photo capabilities are read is an OperationError": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      const calls = [capture.getPhotoCapabilities(), capture.getPhotoSettings()];
      capture.track.stop();
      return await Promise.all(calls.map(kit.outcome));
    },
    expected: Array(2).fill("OperationError"),
  },
  "the photo settings lie within the photo capabilities": {
    run: async () => {
      const capture = new ImageCapture(await kit.openMain());
      const [can, is] = [await capture.getPhotoCapabilities(), await capture.getPhotoSettings()];
      return [
        ...["imageWidth", "imageHeight"].map((name) =>
          can[name].min <= is[name] && is[name] <= can[name].max && can[name].step > 0
        ),
        ["never", "always", "controllable"].includes(can.redEyeReduction),
      ];
    },
    expected: [true, true, true],
  },
  "a camera with no flash lists no fill light": {
    run: async () =>
      (await new ImageCapture(await tools.open()).getPhotoCapabilities()).fillLightMode,
    expected: undefined,
  },
  "a flash is listed, and can be fired": {
    run: async () => {
      const capture = new ImageCapture(await kit.openMain());
      return [
        (await capture.getPhotoCapabilities()).fillLightMode?.sort(),
        await kit.outcome(capture.takePhoto({ fillLightMode: "flash" })),
      ];
    },
    expected: [["auto", "flash", "off"], "ok"],
    fake: [[undefined, "ok"], "The fake cameras have no flash."],
  },
  "takePhoto gives an image of the size in the photo settings": {
    run: async () => {
      const capture = new ImageCapture(await tools.open({ width: 320, height: 240 }));
      const { imageWidth: width, imageHeight: height } = await capture.getPhotoSettings();
      return await kit.each(
        [undefined, null, {}],
        async (given) =>
          kit.sizeOf(await createImageBitmap(await capture.takePhoto(given))) ===
            kit.sizeOf({ width, height }),
      );
    },
    expected: [true, true, true],
  },
  "a photo is a JPEG of the camera's full size": {
    run: async () => {
      const capture = new ImageCapture(await tools.open({ width: 320, height: 240 }));
      const [photo, can] = [await capture.takePhoto(), await capture.getPhotoCapabilities()];
      return [photo.type, (await createImageBitmap(photo)).width === can.imageWidth.max];
    },
    expected: ["image/jpeg", true],
    fake: [
      ["image/png", false],
      "The fake's photo is a PNG of the video's size. The standard allows either.",
    ],
  },
  "takePhoto takes the size nearest to its settings": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      const photo = await capture.takePhoto({ imageWidth: 320, imageHeight: 240 });
      return [kit.sizeOf(await createImageBitmap(photo)), kit.sizeOf(capture.track)];
    },
    expected: ["320x240", "640x480"],
    fake: [["640x480", "640x480"], "The fake ignores a photo's size."],
  },
  "photo settings beyond the capabilities are a NotSupportedError": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      const { imageWidth, imageHeight } = await capture.getPhotoCapabilities();
      return await kit.each([
        { imageWidth: imageWidth.min - 1 },
        { imageWidth: imageWidth.max + 1 },
        { imageHeight: imageHeight.min - 1 },
        { imageHeight: imageHeight.max + 1 },
        { redEyeReduction: true },
      ], (given) => kit.outcome(capture.takePhoto(given)));
    },
    expected: Array(5).fill("NotSupportedError"),
  },
  "a fill light that is absent, and red-eye reduction that is off, are ignored": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      await capture.getPhotoCapabilities();
      return await kit.each(
        [{ fillLightMode: "flash" }, { redEyeReduction: false }],
        (given) => kit.outcome(capture.takePhoto(given)),
      );
    },
    expected: ["ok", "ok"],
    fake: [
      ["ok", "NotSupportedError"],
      "The fake refuses `redEyeReduction` even when it is `false`.",
    ],
  },
  "photo settings that WebIDL cannot convert are a TypeError": {
    run: async () => {
      const capture = new ImageCapture(await tools.open());
      return await kit.each(
        [7, { imageWidth: NaN }, { imageHeight: "tall" }, { fillLightMode: "strobe" }],
        (given) => kit.outcome(capture.takePhoto(given)),
      );
    },
    expected: Array(4).fill("TypeError"),
  },
  "photos may be asked for together, and of a clone": {
    run: async () => {
      const track = await tools.open(), capture = new ImageCapture(track.clone());
      track.stop();
      const photos = await Promise.all([capture.takePhoto(), capture.takePhoto()]);
      return await kit.each(photos, async (photo) => kit.sizeOf(await createImageBitmap(photo)));
    },
    expected: ["640x480", "640x480"],
  },
};
