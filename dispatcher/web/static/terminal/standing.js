// The screens between batches: choosing a truck, signing on, waiting and resting.

import { h, name } from "../shared/dom.js";
import { clock, sentence } from "../shared/format.js";
import { button, message, screen } from "./parts.js";
import { isReported } from "./shift.js";

const BREAK_MINUTES = [5, 10, 15, 30, 45, 60];
const HALF_HOUR_MS = 30 * 60 * 1000;
const LONGEST_SHIFT_HOURS = 12;

const field = (label, control) => h("label.field", { "data-key": label }, h("span", label), control);

function textInput(key, attributes) {
  return h("input", {
    name: key,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    ...attributes,
  });
}

function select(key, options, chosen) {
  const option = ([value, label]) =>
    h("option", { value, "data-key": value, selected: value === chosen }, label);
  return h("select", { name: key }, options.map(option));
}

const identifier = { required: true, pattern: ".*\\S.*" };
const submit = (label) => h("button.main", { form: "entry" }, label);

export function truckScreen(sites) {
  return screen("truck", {
    body: message(
      "Which truck is this?",
      h(
        "form",
        { id: "entry" },
        field("Truck", textInput("truck", identifier)),
        sites.length > 1 &&
          field(
            "Site",
            select(
              "site",
              sites.map(({ site_id }) => [site_id, site_id]),
            ),
          ),
      ),
    ),
    buttons: submit("Continue"),
  });
}

export function signOnScreen({ site, view, now, fixedTruck }) {
  const types = site.truck_types.map((type) => [type, type]);
  return screen("sign-on", {
    body: message(
      "Sign on",
      view?.batch && h("p", name(view.batch.picker_id), " has a batch open on this truck."),
      h(
        "form",
        { id: "entry" },
        field("Picker", textInput("picker_id", identifier)),
        types.length > 1 && field("Truck type", select("truck_type", types, "default")),
        field("Shift ends", select("shift_end", [["", "Not set"], ...shiftEnds(now)])),
        field("Qualifications, if any", textInput("qualifications", { placeholder: "Separated by commas" })),
      ),
    ),
    buttons: [!fixedTruck && button("Change truck", "changeTruck"), submit("Sign on")],
  });
}

function shiftEnds(now) {
  const first = Math.ceil(now / HALF_HOUR_MS);
  const times = Array.from(
    { length: LONGEST_SHIFT_HOURS * 2 },
    (_, i) => new Date((first + i) * HALF_HOUR_MS),
  );
  return times.map((time) => [time.toISOString(), clock(time)]);
}

/** The fields of picker.available, from the sign-on form. */
export function pickerOf(form, site) {
  return {
    picker_id: form.get("picker_id").trim(),
    truck_type: form.get("truck_type") ?? site.truck_types[0],
    shift_end: form.get("shift_end") || undefined,
    qualifications: form
      .get("qualifications")
      .split(",")
      .map((text) => text.trim())
      .filter(Boolean),
  };
}

export function idleScreen({ state, view, sending, refusal }) {
  const ours = view?.picker_id === state.picker.picker_id;
  if (ours && view.state === "free" && state.outbox.length === 0)
    return waitingScreen("Waiting for a batch", view.waiting);
  if (sending) return waitingScreen("One moment", "telling the dispatcher");
  if (ours && isReported(state, view.batch)) return unconfirmedScreen(refusal);
  return screen("idle", {
    body: message(
      refusal ? "The dispatcher refused that" : "Ready for more?",
      refusal && h("p", `${sentence(refusal)}.`),
      view.picker_id && !ours && h("p", name(view.picker_id), " is signed on to this truck."),
      h("p", ours && view.waiting ? `${sentence(view.waiting)}.` : "You get no work until you ask for it."),
    ),
    buttons: [button("Sign off", "signOff"), button("Next batch", "ask", { kind: "main" })],
  });
}

function waitingScreen(title, why) {
  return screen("waiting", {
    body: message(title, h("p", { role: "status" }, why && `${sentence(why)}.`)),
    buttons: button("Sign off", "signOff"),
  });
}

function unconfirmedScreen(refusal) {
  return screen("unconfirmed", {
    body: message(
      "Your last batch is still open",
      h(
        "p",
        refusal ? `The report was refused: ${refusal}.` : "The dispatcher has not acted on your report yet.",
      ),
    ),
    buttons: button("Back to that batch", "reopen"),
  });
}

export function breakLengthScreen() {
  const choice = (minutes) => button(`${minutes} min`, "startBreak", { "data-minutes": minutes });
  return screen("break-length", {
    body: message("How long a break?", h("div.choices", BREAK_MINUTES.map(choice))),
    buttons: button("Back", "back"),
  });
}

export function breakScreen({ pause, job }) {
  return screen("break", {
    body: message(
      `On a break until ${clock(pause.until)}`,
      job && h("p", "Your batch and your place in it are kept."),
    ),
    buttons: [!job && button("Sign off", "signOff"), button("Back to work", "ask", { kind: "main" })],
  });
}

export const troubleScreen = (title, reason) => screen("trouble", { body: message(title, h("p", reason)) });
