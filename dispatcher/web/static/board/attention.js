// What is late, stuck, held or rejected, and why.

import { h, name } from "../shared/dom.js";
import { clock, duration, number, sentence } from "../shared/format.js";
import { empty, head, link, more, opens, tag } from "./parts.js";

// Under "All", a flood of one kind must not bury the others.
const OF_EACH_KIND = 4;

export const rejectId = (reject) => `${reject.time} ${reject.source}`;

export function attentionPanel(board, filter) {
  const groups = groupsOf(board);
  const total = groups.reduce((sum, group) => sum + group.total, 0);
  const chosen = groups.find((group) => group.name === filter);
  const items = chosen ? chosen.items : groups.flatMap((group) => group.items.slice(0, OF_EACH_KIND));
  return [
    head("Needs attention"),
    h("div.filters", [{ name: "All", total }, ...groups].map((group) => filterButton(group, filter))),
    h(
      "div.scroll",
      { "data-key": filter },
      items.length > 0
        ? [h("ul", items), more(chosen?.total ?? total, items.length)]
        : empty(chosen ? `Nothing is ${filter.toLowerCase()}` : "All is well", !chosen && "No order is late, stuck or rejected."),
    ),
  ];
}

function filterButton({ name: label, total }, filter) {
  const attributes = { type: "button", "data-action": "filter", "data-name": label, "aria-pressed": String(label === filter) };
  return h("button", attributes, label, total > 0 && [" ", h("b", number(total))]);
}

function groupsOf({ overview, orders, batches, rejects, now }) {
  const overdue = batches.filter((batch) => batch.overdue).map((batch) => overdueBatch(batch, now));
  const stuck = orders.stuck.map((order) => issue("order", order.order_id, tag("Stuck", "amber"), sentence(order.reason)));
  const held = orders.held.map((order) => issue("order", order.order_id, tag("Held"), sentence(order.reason)));
  return [
    { name: "Late", total: overview.late + overview.at_risk, items: orders.late.map((order) => lateOrder(order, now)) },
    { name: "Stuck", total: overview.stuck + overview.overdue_batches, items: [...overdue, ...stuck] },
    { name: "Held", total: overview.held, items: held },
    { name: "Rejected", total: rejects.length, items: rejects.map((reject) => rejected(reject, now)) },
  ];
}

function issue(kind, id, badge, why, label = id) {
  return h("li.issue", { "data-key": `${badge.textContent} ${id}`, ...opens(kind, id) }, badge, link(kind, id, label), h("p", why));
}

function lateOrder(order, now) {
  const badge = order.late ? tag("Late", "red") : tag("At risk", "amber");
  return issue("order", order.order_id, badge, [`Due ${clock(order.due, now)} · `, outlook(order, now)]);
}

function outlook({ reason, picker_id, planned_picker_id, expected_done }, now) {
  if (reason) return reason;
  if (picker_id) return ["with ", name(picker_id), `, expected ${clock(expected_done, now)}`];
  if (planned_picker_id) return ["planned for ", name(planned_picker_id), `, expected ${clock(expected_done, now)}`];
  return "waiting for a free truck";
}

function overdueBatch(batch, now) {
  const why = [name(batch.picker_id), ` was expected back ${duration(now - batch.expected_end)} ago`];
  return issue("batch", batch.batch_id, tag("Overdue", "red"), why);
}

function rejected(reject, now) {
  const subject = reject.order_id ?? reject.picker_id ?? "An event";
  return issue("reject", rejectId(reject), tag("Rejected"), `${clock(reject.time, now)} · ${reject.reason}`, subject);
}
