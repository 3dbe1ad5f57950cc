// Points and lines of the floor, as the map draws them. The floor's y grows to the back, the screen's downwards.

export const onScreen = ([x, y]) => [x, -y];

export const polyline = (points) => points.map((point, i) => `${i ? "L" : "M"}${onScreen(point)}`).join("");

export const segments = (list) => list.map(([x1, y1, x2, y2]) => polyline([[x1, y1], [x2, y2]])).join("");

export const boxes = (list) => list.map(([x, y, width, depth]) => `M${x},${-y}h${width}v${-depth}h${-width}z`).join("");

export const dots = (points) => points.map((point) => `M${onScreen(point)}h0`).join("");

/** Cuts a line at a share of its length. The cut is the last point `behind` and the first `ahead`. */
export function split(points, share) {
  const lengths = points.slice(1).map(([x, y], i) => Math.hypot(x - points[i][0], y - points[i][1]));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  let index = 0;
  while (index < lengths.length - 1 && left > lengths[index]) left -= lengths[index++];
  const [from, to = from] = points.slice(index);
  const part = lengths[index] ? Math.min(left / lengths[index], 1) : 0;
  const cut = from.map((value, axis) => value + (to[axis] - value) * part);
  return { behind: [...points.slice(0, index + 1), cut], ahead: [cut, ...points.slice(index + 1)] };
}
