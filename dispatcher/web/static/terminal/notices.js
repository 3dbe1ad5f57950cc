// News that fills the screen until the picker acknowledges it.

import { h, name } from "../shared/dom.js";
import { count, sentence } from "../shared/format.js";
import { binRow, button, message, screen } from "./parts.js";

export function noticeScreen(notice) {
  const { tone, body } = NOTICES[notice.kind](notice);
  return screen(notice.kind, {
    tone,
    body: h("div", { role: "alert" }, body),
    buttons: button("Understood", "acknowledge", { kind: "main" }),
  });
}

const NOTICES = {
  revised: ({ changes }) => ({
    tone: "warning",
    body: message(
      "Batch changed",
      h(
        "ul.bins",
        changes.map((change) => binRow(change.bin, ...CHANGES[change.kind](change))),
      ),
      h("p", "Follow the next stop shown. What you have picked is remembered."),
    ),
  }),
  revoked: ({ reason, bins }) => ({
    tone: "alarm",
    body: message(
      "Stop. This batch is withdrawn",
      h(
        "p",
        reason
          ? `${sentence(reason)}.`
          : "It was ended or moved somewhere else. Ask your supervisor about the bins.",
      ),
      reason && unfinishedBins(bins),
    ),
  }),
  resumed: () => ({
    tone: "warning",
    body: message(
      "This batch was started elsewhere",
      h(
        "p",
        "This tablet does not know how far you got. If a line is already in its bin, confirm it without picking.",
      ),
    ),
  }),
  refused: ({ reason }) => ({ tone: "alarm", body: message("The dispatcher refused that", h("p", reason)) }),
};

const order = (change) => ["Order ", name(change.order_id)];

const CHANGES = {
  removed: (change) => [[order(change), " is taken off"], emptying(change)],
  added: (change) => [[order(change), " is added"], "Start with this bin empty."],
  amended: (change) => [[order(change), " has changed"], "Its remaining stops are up to date."],
  moved: (change) => [
    [order(change), " has a new drop-off"],
    ["It now goes to ", name(change.dropoff), "."],
  ],
  fetch: (change) => [
    [order(change), " changed after you dropped it"],
    ["Fetch the bin from ", name(change.dropoff), "."],
  ],
  surplus: (change) => [
    [`Take out ${count(change.units, "unit")}`, change.sku && [" of ", name(change.sku)]],
    [order(change), " no longer needs this. It goes back to ", name(change.location), "."],
  ],
};

function emptying({ units, dropped, dropoff }) {
  if (dropped) return ["You have dropped it at ", name(dropoff), ". Tell your supervisor."];
  if (units === 0) return "Its bin is empty. Leave it so.";
  return `Do not drop it. Hand in its ${count(units, "unit")} at the depot.`;
}

/** What to do with each bin of a batch that ends early. */
export function unfinishedBins(bins) {
  const row = (bin) =>
    binRow(
      bin.bin,
      order(bin),
      bin.dropped ? ["Already dropped at ", name(bin.dropoff), "."] : emptying(bin),
    );
  return h("ul.bins", bins.map(row));
}
