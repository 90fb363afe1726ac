// Scenes of black circles on white, and finding a circle in a picture.

import assert from "node:assert/strict";
import { pngOf } from "../../support/images.ts";
import { central, highest, lowest, samplesOf } from "./measures.ts";

const [WIDTH, HEIGHT] = [1200, 900];

/** `gapAt` gives the distance to the nearest circle's centre, from the middle and in scene heights. */
function circleScene(radius, gapAt) {
  let png;
  const colourAt = (x, y) => {
    const gap = gapAt((x + 0.5 - WIDTH / 2) / HEIGHT, (y + 0.5 - HEIGHT / 2) / HEIGHT);
    const level = 20 + 210 * Math.min(1, Math.max(0, 0.5 + (gap - radius) * HEIGHT));
    return [level, level, level];
  };
  return { draw: () => png ??= pngOf(WIDTH, HEIGHT, colourAt) };
}

// Both are off centre, or a crop about the wrong point could go unseen.
export const ONE_CIRCLE = circleScene(0.15, (x, y) => Math.hypot(x - 0.05, y + 0.03));

const GRID_PITCH = 0.125;
const fromGridLine = (place) => place - GRID_PITCH * Math.round(place / GRID_PITCH);
export const CIRCLE_GRID = circleScene(
  0.025,
  (x, y) => Math.hypot(fromGridLine(x - 0.022), fromGridLine(y - 0.016)),
);

function nearestToCentre({ width, height }, isWanted) {
  let nearest = { squared: Infinity };
  const reach = Math.floor(Math.min(width, height) / 4);
  for (let down = -reach; down <= reach; down++) {
    for (let across = -reach; across <= reach; across++) {
      const [x, y] = [(width >> 1) + across, (height >> 1) + down];
      const squared = across ** 2 + down ** 2;
      if (squared < nearest.squared && isWanted(x, y)) nearest = { squared, x, y };
    }
  }
  assert.ok(nearest.squared < Infinity, "there is no circle near the centre");
  return nearest;
}

/** The dark shape nearest to the centre: its size, and its offset from the centre, in pixels. */
export function findCircle(picture) {
  const { width, height, luma } = picture;
  const levels = samplesOf(picture, luma, central(0.5)).filter((_, at) => at % 7 === 0).sort();
  const [dark, light] = [0.02, 0.98].map((share) => levels[Math.floor(share * levels.length)]);
  const isDark = (x, y) => luma(x, y) < (dark + light) / 2;
  const start = nearestToCentre(picture, isDark);
  const [seen, open] = [new Uint8Array(width * height), []];
  const [columns, rows] = [new Set(), new Set()];
  let area = 0;
  const visit = (x, y) => {
    if (seen[y * width + x] || !isDark(x, y)) return;
    assert.ok(x > 0 && y > 0 && x < width - 1 && y < height - 1, "the circle is cut off");
    seen[y * width + x] = 1;
    open.push(y * width + x);
    columns.add(x);
    rows.add(y);
    area++;
  };
  visit(start.x, start.y);
  while (open.length > 0) {
    const at = open.pop();
    const [x, y] = [at % width, Math.floor(at / width)];
    visit(x - 1, y);
    visit(x + 1, y);
    visit(x, y - 1);
    visit(x, y + 1);
  }
  const fill = area / (columns.size * rows.size * Math.PI / 4);
  assert.ok(Math.abs(fill - 1) < 0.15, `the shape has ${fill} times the area of its ellipse`);
  const middleOf = (places) => (lowest([...places]) + highest([...places]) + 1) / 2;
  return {
    width: columns.size,
    height: rows.size,
    radius: (columns.size + rows.size) / 4,
    x: middleOf(columns) - width / 2,
    y: middleOf(rows) - height / 2,
  };
}
