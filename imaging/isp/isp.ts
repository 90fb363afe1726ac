// One stream's ISP. It turns a frame's settings into the stages and tables that the develop job reads,
// leaves out the stages that would do nothing, and keeps the tables that the next frame can use again.

import { illegalArgument } from "../../hal/errors.ts";
import { HLG_REFERENCE_WHITE } from "../colour/hlg.ts";
import type { ToneCurve } from "../colour/tone_curve.ts";
import { JFIF } from "../colour/yuv_encoding.ts";
import type { RawImage } from "../raw/raw_image.ts";
import type { WorkerPool } from "../workers/worker_pool.ts";
import { DEMOSAIC_REACH } from "./demosaic/demosaic_rows.ts";
import { denoiseReach } from "./denoise/denoise_rows.ts";
import {
  colourGains,
  coringTable,
  levelSigmas,
  levelTable,
  rawRecipeFor,
  yuvRecipeFor,
} from "./denoise/noise_plan.ts";
import { reachOfPasses } from "./denoise/plane_filter.ts";
import type { DevelopJob } from "./develop.ts";
import { developmentOf } from "./development_plan.ts";
import { type Axis, filterTable } from "./geometry/scale_filter.ts";
import { type Framing, framingOf, type PlaneFraming } from "./geometry/source_region.ts";
import type { Enhancement, HeapImage, IspSettings, View } from "./isp_settings.ts";
import { IspTables } from "./isp_tables.ts";
import { unturnedSize } from "./output/store_strip.ts";
import type { PlaneStep } from "./plane_steps.ts";

/** A YUV image does not say what curve made it. */
const ASSUMED_CURVE: ToneCurve = { kind: "SRGB" };

const HLG_CURVE: ToneCurve = { kind: "HLG" };
/** By the curve that each replaces, so that its table is made once. */
const hlgEffects = new WeakMap<ToneCurve, ToneCurve>();

/** Makes one image at a time. */
export class Isp implements Disposable {
  readonly #pool: WorkerPool;
  readonly #tables: IspTables;

  /** Whether its jobs give way to others. */
  isLowPriority = false;

  constructor(pool: WorkerPool) {
    this.#pool = pool;
    this.#tables = new IspTables(pool.heap);
  }

  develop(raw: RawImage, view: View, asked: IspSettings, target: HeapImage): Promise<void> {
    const { quarterTurns, isMirrored } = view;
    const { encoding, ...layout } = target;
    const settings = encoding.isHlg ? inHlg(asked) : asked;
    const framing = framingOf(
      raw,
      view,
      unturnedSize(target, quarterTurns),
      settings.distortion,
      target.kind === "p010",
    );
    const recipe = rawRecipeFor(settings);
    const overlap = DEMOSAIC_REACH[settings.demosaic] + (recipe ? denoiseReach(recipe) : 0);
    const source = developmentOf(this.#tables, raw, {
      window: framing.window,
      overlap,
      settings,
      target,
      recipe,
    });
    const planes = source.hasFullChroma ? { ...framing, chroma: framing.luma } : framing;
    const steps = this.#steps(planes, settings, settings.curves[1], target, view);
    return this.#pool.run(
      "develop",
      {
        ...steps,
        source,
        overlap: overlap + framing.climb / 2,
        quarterTurns,
        isMirrored,
        target: layout,
      },
      this.isLowPriority,
    );
  }

  /** `source` is YUV; it and `target` are JFIF. */
  reprocess(
    source: HeapImage,
    view: View,
    enhancement: Enhancement,
    target: HeapImage,
  ): Promise<void> {
    if (source.kind === "p010" || target.kind === "p010") {
      return Promise.reject(illegalArgument("Cannot reprocess from or to YCBCR_P010"));
    }
    const { quarterTurns, isMirrored } = view;
    const framing = framingOf(source, view, unturnedSize(target, quarterTurns));
    const recipe = yuvRecipeFor(enhancement);
    const denoise = recipe && [recipe.luma, recipe.chroma, recipe.chroma].map((passes, plane) => ({
      passes,
      sigmas: this.#tables.addressOf(
        `sigmas ${plane}`,
        noiseKey(enhancement),
        () => levelTable(levelSigmas(enhancement, plane, ASSUMED_CURVE, JFIF)),
      ),
    }));
    return this.#pool.run("develop", {
      ...this.#steps(framing, enhancement, ASSUMED_CURVE, target, view),
      source: { image: source, denoise },
      overlap: recipe ? reachOfPasses(recipe.chroma) : 0,
      quarterTurns,
      isMirrored,
      target,
    }, this.isLowPriority);
  }

  [Symbol.dispose](): void {
    this.#tables[Symbol.dispose]();
  }

  #steps(
    framing: Framing,
    enhancement: Enhancement,
    curve: ToneCurve,
    target: HeapImage,
    view: View,
  ): Pick<DevelopJob, "window" | "lumaSteps" | "chromaSteps"> {
    const { edge, noiseReduction } = enhancement;
    const lumaSteps = this.#geometry("luma", framing.luma);
    if (edge !== "OFF") {
      const size = unturnedSize(target, view.quarterTurns);
      const ratio = view.crop.width / size.width;
      const thresholds = this.#tables.addressOf(
        "coring",
        [edge, noiseReduction, ratio, curve, target.encoding, ...noiseKey(enhancement)],
        () => {
          const sigmas = levelSigmas(enhancement, 0, curve, target.encoding);
          return coringTable(sigmas, edge, enhancement, ratio);
        },
      );
      // Sharpening runs on the smaller side of the scaler, where the finest detail is a pixel wide.
      const scale = ratio < 1 ? framing.luma.scale : undefined;
      const width = scale?.across.sourceLength ?? size.width;
      const height = scale?.down.sourceLength ?? size.height;
      const step: PlaneStep = { kind: "sharpen", quality: edge, thresholds, width, height };
      lumaSteps.splice(scale ? -1 : lumaSteps.length, 0, step);
    }
    return {
      window: framing.window,
      lumaSteps,
      chromaSteps: this.#geometry("chroma", framing.chroma),
    };
  }

  #geometry(plane: string, { undistort, scale }: PlaneFraming): PlaneStep[] {
    const tabled = (name: string, axis: Axis) => ({
      ...axis,
      table: this.#tables.addressOf(
        `${plane} ${name}`,
        Object.values(axis),
        () => filterTable(axis),
      ),
    });
    const steps: PlaneStep[] = undistort ? [undistort] : [];
    if (!scale) return steps;
    const [across, down] = [tabled("across", scale.across), tabled("down", scale.down)];
    return [...steps, { kind: "scale", across, down }];
  }
}

/** What a standard picture shows as white lands on HLG's reference white, with the rest as headroom. */
function inHlg(settings: IspSettings): IspSettings {
  const curves = settings.curves.map((curve) => {
    if (curve.kind !== "effect") return HLG_CURVE;
    if (!hlgEffects.has(curve)) hlgEffects.set(curve, { ...curve, base: HLG_CURVE });
    return hlgEffects.get(curve)!;
  });
  return {
    ...settings,
    boost: settings.boost * HLG_REFERENCE_WHITE,
    curves,
    hasShoulder: false,
    shadowLift: undefined,
  };
}

function noiseKey(enhancement: Enhancement): number[] {
  return [enhancement.noise.shot, enhancement.noise.read, ...colourGains(enhancement)];
}
