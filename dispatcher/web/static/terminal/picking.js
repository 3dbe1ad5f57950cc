// The screens of a batch in hand.

import { h, name } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { unfinishedBins } from "./notices.js";
import { button, lengthClass, message, screen } from "./parts.js";
import { bins, openStops, shortages } from "./progress.js";

const STOPS_AHEAD = 3;
const MAX_BINS_DRAWN = 8;
const MAX_CHOICES = 12;

const undoButton = (job) => button("Undo", "undo", { disabled: job.trail.length === 0 });

export function stopScreen(job) {
  const [stop, ...later] = openStops(job);
  const picking = stop.action === "pick";
  return screen(stop.action, {
    tone: picking ? "plain" : "drop",
    body: [
      progress(job.batch.stops.length, later.length),
      h(
        "div.stop",
        { "aria-live": "polite", "aria-atomic": "true" },
        h(
          "div.tile.place",
          { "data-key": stop.index },
          h("h1", picking ? "Pick at" : "Drop at"),
          h(`p.location.${lengthClass(stop.location)}`, name(stop.location)),
          h("p.about", about(stop)),
        ),
        picking && quantityTile(stop),
        binTile(stop, job.batch.orders),
      ),
      h("p.ahead", later.length > 0 ? ["Then", later.slice(0, STOPS_AHEAD).map(nextStop)] : "Last stop"),
    ],
    buttons: [
      undoButton(job),
      picking && button("Short", "openShort", { kind: "caution" }),
      button(picking ? "Confirm" : "Dropped", "confirm", { kind: "main" }),
    ],
  });
}

function progress(total, later) {
  const done = total - later - 1;
  return h("label.progress", `Stop ${done + 1} of ${total}`, h("progress", { max: total, value: done }));
}

function about({ sku, level, order_id }) {
  return [
    sku && h("span", "SKU ", h("strong", name(sku))),
    level > 1 && h("span", h("strong", "High level")),
    h("span", "Order ", h("strong", name(order_id))),
  ];
}

function quantityTile({ left, picked }) {
  return h(
    "div.tile",
    { "data-key": "quantity" },
    h("h2", picked > 0 ? `More (${picked} in the bin)` : "Quantity"),
    h("p.large.quantity", left),
  );
}

function binTile(stop, orders) {
  const last = Math.max(...orders.map((order) => order.bin));
  const drawn = Array.from({ length: last }, (_, i) => h(i + 1 === stop.bin ? "i.target" : "i"));
  return h(
    "div.tile",
    { "data-key": "bin" },
    h("h2", "Bin"),
    h("p.large.bin", stop.bin),
    last > 1 && last <= MAX_BINS_DRAWN && h("div.truck", { "aria-hidden": "true" }, drawn),
  );
}

const nextStop = (stop) => h("strong", stop.action === "drop" && "Drop ", name(stop.location));

/** Few units get a button for each answer; more get a keypad. */
export function shortScreen(job, typed) {
  const { left, location } = openStops(job)[0];
  const digit = (value) => button(value, "type", { "data-digit": value });
  const choice = (found) => button(found === 0 ? "None" : found, "short", { "data-found": found });
  const keypad = left > MAX_CHOICES;
  const found = Number(typed);
  return screen("short", {
    body: message(
      "How many did you find?",
      h("p", `${count(left, "unit")} wanted at `, h("strong", name(location))),
      keypad
        ? h("div.choices.keypad", [1, 2, 3, 4, 5, 6, 7, 8, 9, 0].map(digit), button("Clear", "openShort"))
        : h(
            "div.choices",
            Array.from({ length: left }, (_, i) => choice(i)),
          ),
    ),
    buttons: [
      button("Back", "back"),
      keypad &&
        button(`Found ${found}`, "short", { kind: "main", "data-found": found, disabled: found >= left }),
    ],
  });
}

export function finishedScreen(job) {
  const short = shortages(job).length;
  return screen("finished", {
    tone: "good",
    body: message(
      "All bins dropped",
      h("p", count(job.batch.orders.length, "order"), short > 0 && `, ${count(short, "line")} short`, "."),
      h("p", "Drive back to the depot, and finish there."),
    ),
    buttons: [
      undoButton(job),
      button("Finish", "finish"),
      button("Finish, next batch", "finishAndAsk", { kind: "main" }),
    ],
  });
}

export function handBackScreen(job) {
  return screen("hand-back", {
    body: message(
      "Hand this batch back?",
      h("p", "Orders that you have not dropped go back to the queue."),
      unfinishedBins(bins(job)),
    ),
    buttons: [button("Keep picking", "back"), button("Hand back", "handBack", { kind: "main.danger" })],
  });
}
