// The row of headline figures.

import { h } from "../shared/dom.js";
import { count, distance, duration, number, percent } from "../shared/format.js";

export function figures({ overview }) {
  const { today, pickers, waiting, late, at_risk } = overview;
  const free = pickers.free + pickers.between;
  return [
    figure("Orders waiting", number(waiting), [
      waiting > 0 ? `Oldest ${duration(overview.oldest_age_s)}` : "None in the queue",
      overview.held > 0 && ` · ${number(overview.held)} held`,
    ]),
    figure("Late", h(late > 0 ? "span.red-text" : "span", number(late)), [
      at_risk > 0 ? h("span.amber-text", `${number(at_risk)} at risk`) : "None at risk",
    ]),
    figure(
      "Pickers busy",
      [number(pickers.busy), unit(`of ${number(pickers.busy + free + pickers.break)}`)],
      [`${number(free)} free · ${number(pickers.break)} on a break`],
    ),
    figure("Orders done today", number(today.orders_done), [
      count(today.lines_done, "line"),
      today.orders_late > 0 && ` · ${number(today.orders_late)} late`,
      today.short_lines > 0 && ` · ${number(today.short_lines)} short`,
    ]),
    drivingSaved(today),
    timeSaved(today),
  ];
}

function drivingSaved({ saved_m, distance_m }) {
  const share = distance_m > 0 && unit(percent(saved_m / (saved_m + distance_m)));
  return figure(
    "Driving saved today",
    [saving(saved_m, distance(saved_m)), share],
    "Against a tour per order",
  );
}

function timeSaved({ forecast_s, crew_forecast_s }) {
  const saved = crew_forecast_s - forecast_s;
  const share = crew_forecast_s > 0 && unit(percent(saved / crew_forecast_s));
  const amount = `${saved < 0 ? "−" : ""}${duration(Math.abs(saved))}`;
  return figure("Time saved today", [saving(saved, amount), share], "Forecast, vs. crew pace");
}

const saving = (value, text) => h(value > 0 ? "span.green-text" : "span", text);
const unit = (text) => [" ", h("small", text)];
const figure = (label, value, note) => h("div", h("dt", label), h("dd.figure", value), h("dd.note", note));
