// What the terminal remembers, and every way in which that changes. Each function returns a new state.

import { bins, revise, shortages, startJob } from "./progress.js";

export const EMPTY = {
  picker: null, // who is signed on, as the fields of picker.available
  pause: null, // { until } during a break
  job: null,
  closed: null, // the last job that ended here, which the dispatcher may still show for a moment
  notices: [], // what the picker must acknowledge before going on
  outbox: [], // events, oldest first, until the dispatcher has them
};

const queue = (state, event) => ({ ...state, outbox: [...state.outbox, event] });
const notify = (state, notice) => ({ ...state, notices: [...state.notices, notice] });

export function askForWork(state) {
  return queue({ ...state, pause: null }, { type: "picker.available", ...state.picker });
}

/** Whether the dispatcher's batch is the one that has already been reported from here. */
export const isReported = (state, batch) => Boolean(batch) && batch.batch_id === state.closed?.batch.batch_id;

export const reopen = (state) => ({ ...state, job: state.closed, closed: null });

export function signOn(state, picker, view) {
  const next = askForWork({ ...state, picker });
  const open = view?.batch?.picker_id === picker.picker_id && !isReported(state, view.batch);
  return open ? notify(next, { kind: "resumed" }) : next;
}

export function signOff(state) {
  const event = { type: "picker.unavailable", picker_id: state.picker.picker_id };
  return queue({ ...state, picker: null, pause: null }, event);
}

export function takeBreak(state, until) {
  const event = { type: "picker.unavailable", picker_id: state.picker.picker_id, until };
  return queue({ ...state, pause: { until } }, event);
}

export const complete = (state) => close(state, { type: "batch.completed", short: shortages(state.job) });

export function handBack(state) {
  const completed_orders = bins(state.job)
    .filter((bin) => bin.dropped)
    .map((bin) => bin.order_id);
  const short = shortages(state.job).filter(({ order_id }) => completed_orders.includes(order_id));
  return close(state, { type: "batch.returned", completed_orders, short });
}

function close(state, report) {
  const { batch_id, picker_id, revision } = state.job.batch;
  return queue({ ...state, job: null, closed: state.job }, { ...report, batch_id, picker_id, revision });
}

export const acknowledge = (state) => ({ ...state, notices: state.notices.slice(1) });

/** Another tab may have sent the same event meanwhile, and taken it off the queue. */
export function delivered(state, event) {
  return JSON.stringify(state.outbox[0]) === JSON.stringify(event)
    ? { ...state, outbox: state.outbox.slice(1) }
    : state;
}

export const refused = (state, event, reason) => notify(delivered(state, event), { kind: "refused", reason });

/** Brings the terminal up to date with what the dispatcher says about its truck. */
export function reconcile(known, view) {
  const state = reopenIfChanged(known, view);
  const { job, picker } = state;
  const batch = view.batch?.picker_id === picker?.picker_id ? view.batch : null;
  if (job && batch?.batch_id !== job.batch.batch_id) {
    return withdraw(state, view.revoked?.batch_id === job.batch.batch_id ? view.revoked.reason : null);
  }
  if (job && batch.revision > job.batch.revision) {
    const revised = revise(job, batch);
    return notify({ ...state, job: revised.job }, { kind: "revised", changes: revised.changes });
  }
  return !job && batch && !isReported(state, batch) ? { ...state, job: startJob(batch) } : state;
}

/** Only this terminal knows what has been dropped. Unless it says so, those orders are picked again. */
function withdraw(state, reason) {
  const load = bins(state.job);
  const ended = reason && load.some((bin) => bin.dropped) ? handBack(state) : { ...state, job: null };
  return notify(ended, { kind: "revoked", reason, bins: load });
}

/** A batch that was finished out of Wi-Fi range, and revised meanwhile, is not finished after all. */
function reopenIfChanged(state, { batch }) {
  if (!isReported(state, batch) || state.picker?.picker_id !== batch.picker_id) return state;
  const index = state.outbox.findIndex(
    ({ type, revision }) => type === "batch.completed" && revision < batch.revision,
  );
  if (index < 0) return state;
  const outbox = state.outbox.filter(
    ({ type }, i) => i < index || (i > index && type !== "picker.available"),
  );
  return { ...reopen(state), outbox };
}
