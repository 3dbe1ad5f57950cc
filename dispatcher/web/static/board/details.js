// The side panel for one order, batch, picker or reject.

import { h, name } from "../shared/dom.js";
import { clock, count, distance, duration, naturally, number, percent, sentence } from "../shared/format.js";
import { rejectId } from "./attention.js";
import { command, empty, facts, link, more, orderTags, part, table, tag } from "./parts.js";
import { pickerState } from "./pickers.js";

const ORDER_STATES = {
  waiting: ["Waiting"],
  held: ["Held"],
  on_the_road: ["On the road", "blue"],
  done: ["Done", "green"],
  cancelled: ["Cancelled"],
};

const BASES = {
  planned: "The plan chose this batch for this picker, weighing the whole crew’s time and every due time.",
  repaired: "The plan’s batch for this picker was adjusted, because its orders had changed.",
  borrowed: "It was planned for another picker, but this one was free first.",
  first_come: "No plan was ready, so the most urgent orders went to the first free picker.",
};

/** `selected` is { kind, id }, with `data` once it has been fetched, or `problem` if it cannot be. */
export function detailsPanel(selected, board) {
  const { title, badge, body } = DETAILS[selected.kind](selected, board);
  return [
    h(
      "div.card-head",
      h("h2", title, " ", badge),
      h("button.close", { type: "button", "data-action": "close", "aria-label": "Close the details" }, "×"),
    ),
    h("div.scroll", { "data-key": `${selected.kind} ${selected.id}` }, body ?? empty(selected.problem ?? "Looking…")),
  ];
}

const DETAILS = {
  order: ({ id, data }, board) => ({
    title: ["Order ", name(id)],
    badge: data && [tag(...ORDER_STATES[data.state]), " ", orderTags(data)],
    body: data && [orderFacts(data, board.now), data.picks && [orderCommands(data, board.pickers), picks(data)]],
  }),
  batch({ id, data }, board) {
    const live = board.batches.find((batch) => batch.batch_id === id);
    return {
      title: ["Batch ", name(id)],
      badge: live ? live.overdue && tag("Overdue", "red") : data && tag("Ended"),
      body: data && [batchFacts({ ...data, ...live }, live, board.now), why(data, board.now), route(data)],
    };
  },
  picker({ id }, board) {
    const picker = board.pickers.find((entry) => entry.picker_id === id);
    return { title: ["Picker ", name(id)], body: picker ? pickerFacts(picker, board) : empty("Not on the floor") };
  },
  reject({ id }, board) {
    const reject = board.rejects.find((entry) => rejectId(entry) === id);
    return { title: "Rejected event", body: reject ? rejectFacts(reject, board.now) : empty("Newer rejects have replaced it") };
  },
};

const orderLinks = (orderIds) => orderIds.map((orderId, i) => [i > 0 && ", ", link("order", orderId)]);

function orderFacts(order, now) {
  const at = (time) => time && clock(time, now);
  return part(
    null,
    order.reason && h("p", `${sentence(order.reason)}.`),
    facts(
      ["Due", at(order.due)],
      ["Expected done", at(order.expected_done)],
      ["Placed", order.placed_at && `${at(order.placed_at)}, ${duration(now - order.placed_at)} ago`],
      [order.state === "done" ? "Done" : "Cancelled", at(order.closed_at)],
      ["Short", order.missing_units && count(order.missing_units, "unit")],
      ["Batch", order.batch_id && (order.closed_at ? name(order.batch_id) : link("batch", order.batch_id))],
      ["Picker", order.picker_id && link("picker", order.picker_id)],
      ["Planned for", order.planned_picker_id && [link("picker", order.planned_picker_id), ` at ${at(order.planned_start)}`]],
      ["Pinned to", order.pinned_to && name(order.pinned_to)],
      ["Priority", order.priority],
      ["Drop-off", order.dropoff && name(order.dropoff)],
      ["Mass", order.mass_kg >= 0.5 && `${number(order.mass_kg)} kg`],
      ["Needs", [order.truck_type, ...(order.qualifications ?? [])].filter(Boolean).join(", ")],
      ["Version", order.version > 1 && order.version],
    ),
  );
}

function orderCommands({ order_id, state, rushed, pinned_to }, pickers) {
  if (state === "on_the_road") return part("Steer", h("p.muted", "To hold or pin this order, recall its batch first."));
  const present = pickers.filter((picker) => picker.state !== "away").map((picker) => picker.picker_id);
  const option = (pickerId) => h("option", { value: pickerId, "data-key": pickerId }, pickerId);
  return part(
    "Steer",
    h(
      "div.actions",
      command(rushed ? "Stop rushing" : "Rush", { type: "order.rushed", order_id, rush: !rushed }),
      state === "held"
        ? command("Release", { type: "order.released", order_id })
        : command("Hold", { type: "order.held", order_id }),
      pinned_to && command("Unpin", { type: "order.pinned", order_id }),
    ),
    h(
      "form.pin",
      { "data-event": JSON.stringify({ type: "order.pinned", order_id }) },
      h(
        "select",
        { name: "picker_id", required: true, "aria-label": "Picker to pin the order to" },
        h("option", { value: "" }, "Choose a picker"),
        present.sort(naturally).map(option),
      ),
      h("button.button", "Pin"),
    ),
  );
}

function picks(order) {
  const rows = order.picks.map(({ location, sku, quantity }, i) => [{}, i + 1, name(location), sku && name(sku), quantity]);
  return table([["Line", "w-stop"], ["Location"], ["SKU"], ["Units", "w-narrow.right"]], rows);
}

function batchFacts(batch, live, now) {
  return part(
    null,
    facts(
      ["Picker", [link("picker", batch.picker_id), " on ", name(batch.truck_id)]],
      ["Orders", orderLinks(batch.order_ids)],
      ["Tour", `${count(batch.lines, "line")}, ${distance(batch.distance_m)}`],
      ["Left", clock(batch.assigned_at, now)],
      ["Expected back", live && clock(batch.expected_end, now)],
      ["Revision", batch.revision > 1 && batch.revision],
    ),
    live && h("div.actions", command("Recall batch", { type: "batch.recalled", batch_id: batch.batch_id }, "danger")),
  );
}

function why({ why: reasons, picker_id, forecast_s, distance_m, order_ids }, now) {
  const { saved_m, crew_forecast_s, most_urgent_order, most_urgent_due, basis } = reasons;
  const saving = [h("strong", distance(saved_m)), ` (${percent(saved_m / (saved_m + distance_m))}) less driving than a tour per order.`];
  return part(
    "Why this batch, and this picker",
    h(
      "ul.reasons",
      order_ids.length > 1 && h("li", saved_m > 0 ? saving : "These orders together save no driving."),
      h("li", name(picker_id), " is forecast to need ", h("strong", duration(forecast_s)), againstCrew(forecast_s, crew_forecast_s)),
      h("li", "The most urgent order is ", link("order", most_urgent_order), most_urgent_due && `, due ${clock(most_urgent_due, now)}`, "."),
      h("li", BASES[basis]),
    ),
  );
}

function againstCrew(own, crew) {
  const difference = percent(Math.abs(own / crew - 1));
  if (!crew || difference === "0%") return ", as the crew’s average picker would.";
  return `, ${difference} ${own < crew ? "less" : "more"} than the crew’s ${duration(crew)}.`;
}

function route({ stops, stop_count }) {
  const rows = stops.map(({ location, order_id, quantity }, i) => [
    {},
    i + 1,
    name(location),
    name(order_id),
    quantity ?? tag("Drop", "green"),
  ]);
  return [table([["Stop", "w-stop"], ["Location"], ["Order"], ["Units", "w-due.right"]], rows), more(stop_count, stops.length)];
}

function pickerFacts(picker, { batches, now }) {
  const next = picker.next_batch;
  const batch = batches.find(({ batch_id }) => batch_id === picker.batch_id);
  const done = `${count(picker.shift_batches, "batch", "batches")}, ${count(picker.shift_lines, "line")}`;
  return [
    part(
      null,
      picker.reason && h("p", `${sentence(picker.reason)}.`),
      facts(
        ["State", pickerState(picker, batch, now)],
        ["Back at", picker.until && clock(picker.until, now)],
        ["Batch", batch && link("batch", batch.batch_id)],
        ["Truck", picker.truck_id && [name(picker.truck_id), picker.truck_type !== "default" && [" (", name(picker.truck_type), ")"]]],
        ["Qualifications", picker.qualifications.toSorted(naturally).join(", ")],
        ["Shift ends", picker.shift_end && clock(picker.shift_end, now)],
        ["This shift", [done, picker.shift_mass_kg >= 0.5 && `, ${number(picker.shift_mass_kg)} kg`]],
      ),
    ),
    next &&
      part(
        "Next in the plan, which may still change",
        facts(
          ["Orders", orderLinks(next.order_ids)],
          ["Leaves", clock(next.start, now)],
          ["Tour", `${distance(next.distance_m)}, about ${duration(next.seconds)}`],
        ),
      ),
  ];
}

function rejectFacts(reject, now) {
  return [
    part(
      null,
      facts(["Reason", reject.reason], ["Code", reject.code], ["Time", clock(reject.time, now)], ["Source", reject.source]),
    ),
    part(reject.truncated ? "The start of the event" : "The event", h("pre", reject.original)),
  ];
}
