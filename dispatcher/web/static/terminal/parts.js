// What the terminal's screens are made of.

import { h } from "../shared/dom.js";

/** A screen: what it says above, and its buttons along the bottom edge. */
export function screen(key, { tone = "plain", body, buttons }) {
  return h(
    `section.screen.${tone}`,
    { "data-key": key, "data-screen": key },
    h("div.body", body),
    h("div.buttons", buttons),
  );
}

export function button(label, action, { kind = "", ...attributes } = {}) {
  return h(
    `button.${kind}`,
    { type: "button", "data-key": action, "data-action": action, ...attributes },
    label,
  );
}

export const message = (title, ...content) => h("div.message", h("h1", title), content);

/** Long codes are set smaller, so that they stay on one or two lines. */
export const lengthClass = (text) => (text.length > 11 ? "longest" : text.length > 6 ? "long" : "short");

/** One instruction about one bin. */
export function binRow(bin, headline, ...details) {
  return h(
    "li",
    h("span.bin-number", h("small", "Bin"), " ", bin),
    h("div", h("strong", headline), " ", h("p", details)),
  );
}
