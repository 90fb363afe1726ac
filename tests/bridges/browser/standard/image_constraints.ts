// The constraints that MediaStream Image Capture adds to a track.

const ALL_CONTROLS = "colorTemperature exposureCompensation exposureMode exposureTime " +
  "focusDistance focusMode iso torch whiteBalanceMode zoom";

export const IMAGE_CONSTRAINTS = {
  "getUserMedia cannot require an image constraint": {
    run: () =>
      kit.tries(
        ["zoom", "pan", "tilt"].flatMap((name) =>
          ["min", "max", "exact"].map((bound) => ({ video: { [name]: { [bound]: 1 } } }))
        ),
      ),
    expected: Array(9).fill("TypeError"),
  },
  "getUserMedia cannot require a torch or a mode": {
    run: () =>
      kit.tries(
        [{ torch: { exact: true } }, { focusMode: { exact: "manual" } }, { brightness: { min: 1 } }]
          .map((video) => ({ video })),
      ),
    expected: Array(3).fill("TypeError"),
    both: [
      Array(3).fill("ok"),
      "Only `pan`, `tilt` and `zoom` are refused. Any other is passed over if it cannot be met.",
    ],
  },
  "getUserMedia may wish for what a camera lacks": {
    run: () =>
      kit.tries(
        [{ pan: true, tilt: true, zoom: true }, { torch: true }, { advanced: [{ torch: true }] }]
          .map((video) => ({ video })),
      ),
    expected: Array(3).fill("ok"),
  },
  "getUserMedia applies an ideal zoom": {
    run: async () => {
      const first = await kit.openMain({ zoom: true }), { max } = first.getCapabilities().zoom;
      first.stop();
      return (await kit.openMain({ zoom: max })).getSettings().zoom === max;
    },
    expected: true,
  },
  "a wish for a torch chooses a camera that has one": {
    run: async () => "torch" in (await tools.open({ torch: true })).getCapabilities(),
    expected: true,
    both: [false, "Image constraints have no say in which camera is chosen."],
  },
  "zoom is hidden from a page that did not ask for it": {
    run: async () => "zoom" in (await kit.openMain()).getSettings(),
    expected: false,
    both: [
      true,
      "Zoom is there once it is permitted. On the phone, the camera's permission covers it.",
    ],
  },
  "a phone's controls are there": {
    run: async () => {
      const can = (await kit.openMain({ zoom: true })).getCapabilities();
      const video = (await kit.devices("videoinput"))[0].getCapabilities();
      return Object.keys(can).filter((name) => !(name in video)).sort().join(" ");
    },
    expected: ALL_CONTROLS,
    fake: [
      "exposureMode exposureTime focusDistance focusMode pan tilt zoom",
      "The fake has pan and tilt, but no torch, ISO, exposure compensation or white balance.",
    ],
  },
  "each control has a setting within its capability": {
    run: async () => {
      const track = await kit.openMain({ zoom: true });
      const [can, is] = [track.getCapabilities(), track.getSettings()];
      const ranges = Object.keys(can).filter((name) => can[name].step > 0);
      const modes = ["exposureMode", "focusMode", "whiteBalanceMode"].filter((name) => can[name]);
      return [
        ranges.length >= 3 && modes.length >= 2,
        ranges.filter((name) => !(can[name].min <= is[name] && is[name] <= can[name].max)),
        modes.filter((name) => !can[name].includes(is[name])),
      ];
    },
    expected: [true, [], []],
  },
  "the torch is a list in the capabilities, and can be lit": {
    run: async () => {
      const track = await kit.openMain();
      await track.applyConstraints({ torch: true });
      return [track.getCapabilities().torch, track.getSettings().torch];
    },
    expected: [[false, true], true],
    phone: [
      [true, true],
      "`torch` is `true` in the capabilities, which is what apps written for Chrome test for.",
    ],
    fake: [[undefined, undefined], "The fake cameras have no torch."],
  },
  "zoom is set by a bare, exact, ideal or advanced value": {
    run: async () => {
      const track = await kit.openMain({ zoom: true }), { min } = track.getCapabilities().zoom;
      return await kit.each([
        { zoom: min + 1 },
        { zoom: { exact: min + 2 } },
        { zoom: { ideal: min + 5, max: min + 3 } },
        { advanced: [{ zoom: min + 4 }] },
        { zoom: -5 },
      ], async (given) => (await track.applyConstraints(given), track.getSettings().zoom - min));
    },
    expected: [1, 2, 3, 4, 0],
  },
  "manual exposure and focus are reported as set": {
    run: async () => {
      const track = await kit.openMain();
      const set = {
        exposureMode: "manual",
        exposureTime: 80,
        focusMode: "manual",
        focusDistance: 20,
      };
      await track.applyConstraints({ advanced: [set] });
      const is = track.getSettings();
      return [Object.keys(set).filter((name) => is[name] !== set[name]), track.getConstraints()];
    },
    expected: [[], {
      advanced: [{
        exposureMode: "manual",
        exposureTime: 80,
        focusMode: "manual",
        focusDistance: 20,
      }],
    }],
  },
  "white balance, compensation and ISO are reported as set": {
    run: async () => {
      const track = await kit.openMain();
      const set = {
        whiteBalanceMode: "manual",
        colorTemperature: 4000,
        exposureCompensation: 1,
        exposureMode: "manual",
        iso: 200,
      };
      await track.applyConstraints(set);
      return Object.keys(set).filter((name) => track.getSettings()[name] !== set[name]);
    },
    expected: [],
    fake: [
      ["whiteBalanceMode", "colorTemperature", "exposureCompensation", "iso"],
      "The fake cameras lack these controls.",
    ],
  },
  "points of interest are kept within the picture": {
    run: async () => {
      const track = await kit.openMain();
      await track.applyConstraints({ pointsOfInterest: [{ x: 0.25, y: 7 }] });
      return track.getSettings().pointsOfInterest;
    },
    expected: [{ x: 0.25, y: 1 }],
    fake: [undefined, "The fake cameras have no points of interest."],
  },
  "a required image constraint that cannot be met is named": {
    run: async () => {
      const track = await tools.open({ zoom: true }), { zoom } = track.getCapabilities();
      const outcomes = await kit.each([
        { zoom: { exact: zoom.max + 1 } },
        { zoom: { max: zoom.min - 0.5 } },
        { zoom: zoom.max, exposureMode: { exact: "single-shot" } },
        { torch: { exact: true } },
        { brightness: { min: 1 } },
      ], (given) => kit.outcome(track.applyConstraints(given)));
      return [outcomes, track.getSettings().zoom === zoom.min];
    },
    expected: [
      ["zoom", "zoom", "exposureMode", "torch", "brightness"].map((name) =>
        `OverconstrainedError: ${name}`
      ),
      true,
    ],
  },
  "a first advanced set that cannot be met is passed over": {
    run: async () => {
      const track = await tools.open({ zoom: true }), { max } = track.getCapabilities().zoom;
      return await kit.each(
        [{ torch: true }, { torch: false }, { zoom: max + 1 }, { focusMode: "single-shot" }, {
          sharpness: 1,
        }],
        (set) => kit.outcome(track.applyConstraints({ advanced: [set] })),
      );
    },
    expected: Array(5).fill("ok"),
    both: [
      ["torch", "torch", "zoom", "focusMode", "sharpness"].map((name) =>
        `OverconstrainedError: ${name}`
      ),
      "`applyConstraints` rejects, which is how apps find that there is no torch.",
    ],
  },
  "a first advanced set may hold a range": {
    run: async () => {
      const track = await tools.open({ zoom: true }), { min } = track.getCapabilities().zoom;
      await track.applyConstraints({ advanced: [{ zoom: { min: min + 1 } }] });
      return track.getSettings().zoom - min;
    },
    expected: 1,
    fake: [0, "Chrome ignores a range there, whatever the camera."],
  },
  "a later advanced set that cannot be met is passed over": {
    run: async () => {
      const track = await tools.open({ zoom: true }), { min } = track.getCapabilities().zoom;
      await track.applyConstraints({
        advanced: [{ zoom: min + 1 }, { zoom: min + 2 }, { torch: true }],
      });
      return track.getSettings().zoom - min;
    },
    expected: 1,
  },
  "an image constraint keeps the size, and a size keeps the zoom": {
    run: async () => {
      const track = await kit.openMain({ zoom: true, width: 300, height: 200 });
      const { max } = track.getCapabilities().zoom;
      await track.applyConstraints({ zoom: max });
      const size = kit.sizeOf(track);
      await track.applyConstraints({ width: 150, height: 100 });
      return [size, track.getSettings().zoom === max];
    },
    expected: ["300x200", true],
  },
  "image and size constraints may be mixed": {
    run: async () => {
      const track = await kit.openMain({ zoom: true }), { max } = track.getCapabilities().zoom;
      const outcome = await kit.outcome(track.applyConstraints({ zoom: max, width: 320 }));
      return [outcome, kit.sizeOf(track), track.getSettings().zoom === max];
    },
    expected: ["ok", "320x240", true],
    fake: [
      ["OverconstrainedError", "640x480", false],
      "Chrome refuses the mixture, whatever the camera.",
    ],
  },
  "getConstraints gives image constraints until they are cleared": {
    run: async () => {
      const track = await kit.openMain();
      await track.applyConstraints({ focusMode: "manual", contrast: 3, iso: { ideal: 100 } });
      const applied = track.getConstraints();
      await track.applyConstraints({});
      return [[applied.focusMode, applied.contrast, applied.iso], track.getConstraints()];
    },
    expected: [["manual", 3, { ideal: 100 }], {}],
  },
  "a clone has its original's image constraints, settings and capabilities": {
    run: async () => {
      const track = await kit.openMain({ zoom: true }), { max } = track.getCapabilities().zoom;
      await track.applyConstraints({ advanced: [{ zoom: max, focusMode: "manual" }] });
      const clone = track.clone();
      return ["getConstraints", "getSettings", "getCapabilities"].map((name) =>
        kit.isSame(clone[name](), track[name]())
      );
    },
    expected: [true, true, true],
  },
};
