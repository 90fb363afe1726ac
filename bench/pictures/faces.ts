// Faces as the back camera reports them, beside OpenCV's Haar cascade on the same frames.
// CAMHAL_FACES names a folder of photos with labels in dlib's XML, such as its examples/faces.
// CAMHAL_ITS names CameraITS's folder, whose scene 2 has three people in each picture.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import sharp from "../../deps/sharp.ts";
import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { type Rect, rectOf, sumOf } from "../../hal/geometry.ts";
import { overlap } from "../../imaging/faces/overlap.ts";
import { Camera } from "../../mod.ts";
import { outputOf, temporaryFolder } from "../../tools/packaging/commands.ts";
import { report } from "../report.ts";

/** Each photo is shown whole, on grey. All boxes are in pixels of this frame. */
const FRAME = { width: 640, height: 480 };
const SCENE_SCALE = 2;
const MIN_WIDTH = 0.05 * FRAME.width;
/** Loose, since every detector and every set of labels draws a face's box in its own way. */
const MATCH_OVERLAP = 0.3;
/** As many as CameraITS allows. */
const SETTLING_FRAMES = 20;
const DARK_PICTURES = 8;
const FRAMES_PER_SEARCH = 4;
/** From left to right in each of CameraITS's scenes. Model-labelled. */
const SKIN_TONES = {
  a: ["medium", "dark", "light"],
  b: ["medium", "light", "medium"],
  c: ["dark", "medium", "medium"],
  d: ["dark", "light", "light"],
  e: ["light", "light", "dark"],
  f: ["light", "dark", "dark"],
};

const HAAR = `
import cv2, json, sys
cascade = cv2.CascadeClassifier("/usr/share/opencv4/haarcascades/haarcascade_frontalface_default.xml")
find = lambda file: cascade.detectMultiScale(cv2.imread(file, cv2.IMREAD_GRAYSCALE), 1.1, 5)
print(json.dumps([[box.tolist() for box in find(file)] for file in sys.argv[1:]]))`;

type Label = Rect & { readonly isIgnored: boolean };
/** For each picture, the boxes that a detector gave. */
type Findings = readonly (readonly Rect[])[];

/** Points the camera at pictures, and keeps its frames for the peer. */
class Sitting implements AsyncDisposable {
  readonly found: Rect[][] = [];
  readonly #camera: Camera;
  readonly #folder = temporaryFolder();

  constructor(camera: Camera) {
    this.#camera = camera;
  }

  static async open(): Promise<Sitting> {
    const camera = await Camera.open({ clock: "virtual" });
    camera.set({ metadata: { "android.statistics.faceDetectMode": "FULL" } });
    return new Sitting(camera);
  }

  async show(file: string, count: number = 1, lux: number = 500): Promise<void> {
    const [width, height] = [SCENE_SCALE * FRAME.width, SCENE_SCALE * FRAME.height];
    const data = await sharp(file).flatten()
      .resize(width, height, { fit: "contain", background: "#767676" }).ensureAlpha().raw()
      .toBuffer();
    await this.#camera.setScene({ source: { data, width, height }, lux });
    const [, , arrayWidth] = this.#camera.characteristics.require(
      "android.sensor.info.activeArraySize",
    );
    const end = this.found.length + count;
    let due = SETTLING_FRAMES;
    for await (const frame of this.#camera.frames({ size: FRAME })) {
      if (--due > 0) continue;
      const corners = frame.metadata.require("android.statistics.faceRectangles")
        .map((at) => at * FRAME.width / arrayWidth);
      await frame.save(this.#fileOf(this.found.length));
      this.found.push(
        rowsOf(corners, 4).map(([x, y, right, bottom]) => rectOf([x, y, right - x, bottom - y])),
      );
      if (this.found.length === end) break;
      due = FRAMES_PER_SEARCH;
    }
  }

  /** camhal's findings, and the peer's where it is installed. */
  async findings(): Promise<[name: string, Findings][]> {
    const files = this.found.map((_, index) => this.#fileOf(index));
    const peer = await outputOf("/usr/bin/python3", ["-c", HAAR, ...files]).catch(() => {
      console.log("Haar cascade: skipped, since it needs Debian's python3-opencv and opencv-data");
    });
    if (!peer) return [["camhal", this.found]];
    return [["camhal", this.found], [
      "Haar",
      JSON.parse(peer).map((boxes: number[][]) => boxes.map(rectOf)),
    ]];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#camera.close();
    this.#folder[Symbol.dispose]();
  }

  #fileOf(index: number): string {
    return join(this.#folder.path, `${index}.png`);
  }
}

async function labelsIn(folder: string): Promise<Map<string, Label[]>> {
  const photos = new Map<string, Label[]>();
  const xml = readdirSync(folder).filter((name) => name.endsWith(".xml")).sort()
    .map((name) => Deno.readTextFileSync(join(folder, name))).join();
  for (const [image, name] of xml.matchAll(/<image file='([^']+)'.*?<\/image>/gs)) {
    const file = join(folder, name), { width, height } = await sharp(file).metadata();
    const scale = Math.min(FRAME.width / width, FRAME.height / height);
    photos.set(
      file,
      [...image.matchAll(/<box [^>]*>/g)].map(([box]) => {
        const field = (key: string) => Number(box.match(` ${key}='([^']*)'`)?.[1] ?? 0);
        return {
          x: FRAME.width / 2 + scale * (field("left") - width / 2),
          y: FRAME.height / 2 + scale * (field("top") - height / 2),
          width: scale * field("width"),
          height: scale * field("height"),
          isIgnored: field("ignore") !== 0,
        };
      }),
    );
  }
  if (photos.size === 0) throw new Error(`No XML file in ${folder} labels a photo`);
  return photos;
}

const matches = (box: Rect, others: readonly Rect[]): boolean =>
  others.some((other) => overlap(box, other) >= MATCH_OVERLAP);

async function reportGroups(folder: string): Promise<void> {
  const photos = await labelsIn(folder), labels = [...photos.values()];
  await using sitting = await Sitting.open();
  for (const file of photos.keys()) await sitting.show(file);
  for (const [name, found] of await sitting.findings()) {
    const hits = labels.flatMap((faces, at) =>
      faces.filter(({ width, isIgnored }) => width > MIN_WIDTH && !isIgnored)
        .map((face) => Number(matches(face, found[at])))
    );
    const target = name === "camhal" ? { min: Math.ceil(0.9 * hits.length) } : undefined;
    report(`Faces over 5% of the width: ${name}`, sumOf(hits), `of ${hits.length}`, target);
    const strays = found.flatMap((boxes, at) => boxes.filter((box) => !matches(box, labels[at])));
    report(`Boxes that match no label, ${photos.size} photos: ${name}`, strays.length, "");
  }
}

async function reportCounts(tests: string): Promise<void> {
  await using sitting = await Sitting.open();
  for (const scene of Object.keys(SKIN_TONES).map((letter) => join(tests, `scene2_${letter}`))) {
    for (const name of readdirSync(scene).filter((name) => name.endsWith(".png")).sort()) {
      await sitting.show(join(scene, name));
    }
  }
  for (const [name, found] of await sitting.findings()) {
    const right = found.filter((boxes) => boxes.length === 3).length;
    const target = name === "camhal" ? { min: found.length } : undefined;
    report(
      `CameraITS pictures with just three faces: ${name}`,
      right,
      `of ${found.length}`,
      target,
    );
  }
}

async function reportDark(tests: string): Promise<void> {
  await using sitting = await Sitting.open();
  for (const letter of Object.keys(SKIN_TONES)) {
    const file = join(tests, `scene2_${letter}`, `scene2_${letter}_0.67x_scaled.png`);
    await sitting.show(file, DARK_PICTURES, 1);
  }
  const placeOf = ({ x, width }: Rect) =>
    Math.floor(1.5 + 3 / 0.67 * ((x + width / 2) / FRAME.width - 0.5));
  const tones = Object.values(SKIN_TONES);
  for (const [name, found] of await sitting.findings()) {
    for (const tone of ["light", "medium", "dark"]) {
      const hits = found.flatMap((boxes, at) =>
        tones[Math.floor(at / DARK_PICTURES)].flatMap((own, place) =>
          own === tone ? Number(boxes.some((box) => placeOf(box) === place)) : []
        )
      );
      const target = name === "camhal" ? { min: Math.ceil(0.9 * hits.length) } : undefined;
      report(`Faces at 1 lux, ${tone} skin: ${name}`, sumOf(hits), `of ${hits.length}`, target);
    }
  }
}

export async function reportFaces(): Promise<void> {
  const [photos, its] = [Deno.env.get("CAMHAL_FACES"), Deno.env.get("CAMHAL_ITS")];
  if (photos) await reportGroups(photos);
  else {console.log(
      "Faces in groups: skipped, since CAMHAL_FACES names no folder of labelled photos",
    );}
  if (!its) {
    return console.log("Faces by skin tone: skipped, since CAMHAL_ITS names no CameraITS folder");
  }
  await reportCounts(join(its, "tests"));
  await reportDark(join(its, "tests"));
}
