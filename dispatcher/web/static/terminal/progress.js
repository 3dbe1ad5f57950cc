// How far a picker has got with a batch. Pure functions of plain data, so that it can be stored as it is.
//
// A job is { batch, marks, trail }. marks[i] belongs to batch.stops[i]: { picked, missing } for a pick and
// { dropped } for a drop. The trail holds the earlier values of the marks that can be undone.

const blank = (stop) => (stop.action === "pick" ? { picked: 0, missing: 0 } : { dropped: false });

export const startJob = (batch) => ({ batch, marks: batch.stops.map(blank), trail: [] });

/** The stops still to do, in driving order. `left` is what remains to be picked there. */
export function openStops({ batch, marks }) {
  return batch.stops
    .map((stop, index) => ({ ...stop, ...marks[index], index }))
    .map((stop) =>
      stop.action === "pick" ? { ...stop, left: stop.quantity - stop.picked - stop.missing } : stop,
    )
    .filter((stop) => (stop.action === "pick" ? stop.left > 0 : !stop.dropped));
}

/** Settles the next stop. Of a pick, whatever was not `found` is short. */
export function settle(job, found) {
  const { action, index, picked, missing, left } = openStops(job)[0];
  const got = found ?? left;
  const mark =
    action === "pick" ? { picked: picked + got, missing: missing + left - got } : { dropped: true };
  return { ...withMark(job, index, mark), trail: [...job.trail, [index, job.marks[index]]] };
}

export function undo(job) {
  return { ...withMark(job, ...job.trail[job.trail.length - 1]), trail: job.trail.slice(0, -1) };
}

const withMark = (job, index, mark) => ({
  ...job,
  marks: job.marks.map((old, i) => (i === index ? mark : old)),
});

/** The lines that came up short, as batch.completed reports them. */
export function shortages({ batch, marks }) {
  return batch.stops.flatMap(({ order_id, line }, i) =>
    marks[i].missing ? [{ order_id, line, quantity: marks[i].missing }] : [],
  );
}

/** Each bin: its order, the units picked into it, and its drop-off. */
export function bins({ batch, marks }) {
  return batch.orders.map(({ order_id, bin }) => {
    const own = batch.stops
      .map((stop, i) => ({ ...stop, ...marks[i] }))
      .filter((s) => s.order_id === order_id);
    const drop = own.find((stop) => stop.action === "drop");
    const units = own.reduce((sum, stop) => sum + (stop.picked ?? 0), 0);
    return { order_id, bin, units, dropoff: drop.location, dropped: drop.dropped };
  });
}

/**
 * Carries the work done over to a new revision, and lists what the picker must know.
 *
 * An amendment may renumber an order's lines, so what is in a bin is matched by location and SKU.
 */
export function revise(job, batch) {
  const next = startJob(batch);
  const before = bins(job);
  const changes = before
    .filter(({ order_id }) => !batch.orders.some((order) => order.order_id === order_id))
    .map((bin) => ({ kind: "removed", ...bin }));
  for (const { order_id, bin } of batch.orders) {
    const old = before.find((entry) => entry.order_id === order_id);
    if (old) changes.push(...carryOrder(stopsOf(job, order_id), stopsOf(next, order_id), { ...old, bin }));
    else changes.push({ kind: "added", order_id, bin });
  }
  return { job: next, changes };
}

function stopsOf({ batch, marks }, orderId) {
  const own = batch.stops
    .map((stop, i) => ({ ...stop, mark: marks[i] }))
    .filter((s) => s.order_id === orderId);
  return { picks: own.filter((s) => s.action === "pick"), drop: own.find((s) => s.action === "drop") };
}

function carryOrder(old, fresh, bin) {
  const unclaimed = old.picks.map((stop) => ({ ...stop, ...stop.mark }));
  // A line claims its own marks first, so that an unchanged order keeps its shorts on the same lines.
  for (const sameLine of [true, false]) {
    for (const stop of fresh.picks) {
      const sources = unclaimed.filter((s) => sameGoods(s, stop) && (!sameLine || s.line === stop.line));
      for (const source of sources) claim(source, stop);
    }
  }
  const more = fresh.picks.some(({ quantity, mark }) => mark.picked + mark.missing < quantity);
  const surplus = unclaimed.filter((stop) => stop.picked > 0);
  const moved = old.drop.location !== fresh.drop.location;
  const redo = bin.dropped && (more || moved || surplus.length > 0);
  fresh.drop.mark.dropped = bin.dropped && !redo;
  return [
    redo && { kind: "fetch", ...bin },
    ...surplus.map(({ location, sku, picked }) => ({
      kind: "surplus",
      ...bin,
      location,
      sku,
      units: picked,
    })),
    contents(old.picks) !== contents(fresh.picks) && { kind: "amended", ...bin },
    moved && { kind: "moved", ...bin, dropoff: fresh.drop.location },
  ].filter(Boolean);
}

function claim(source, { quantity, mark }) {
  for (const outcome of ["picked", "missing"]) {
    const units = Math.min(source[outcome], quantity - mark.picked - mark.missing);
    source[outcome] -= units;
    mark[outcome] += units;
  }
}

const goods = (stop) => JSON.stringify([stop.location.toLowerCase(), stop.sku ?? null]);
const sameGoods = (a, b) => goods(a) === goods(b);
const contents = (picks) =>
  picks
    .map((stop) => `${goods(stop)}${stop.quantity}`)
    .sort()
    .join();
