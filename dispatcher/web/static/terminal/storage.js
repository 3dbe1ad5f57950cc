// Keeps the terminal's state in the browser, one record per truck.

import { EMPTY } from "./shift.js";

const VERSION = 1;
const LAST_TRUCK = "pick-dispatcher.last-truck";

const keyOf = (truck) => `pick-dispatcher.terminal.${JSON.stringify([truck.site_id, truck.truck_id])}`;

function read(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

/** False if the browser would not store it: storage may be full, or switched off. */
function write(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function loadState(truck) {
  const record = read(keyOf(truck));
  if (record?.version > VERSION) {
    throw new Error(
      "A newer version of the dispatcher saved this truck’s place. Upgrade, or clear the site’s data.",
    );
  }
  return { ...EMPTY, ...record?.state };
}

export const saveState = (truck, state) => write(keyOf(truck), { version: VERSION, state });

/** Calls back when another tab of this browser acts for the same truck. */
export function onChangeElsewhere(truck, callback) {
  addEventListener("storage", ({ key }) => key === keyOf(truck) && callback());
}

export const lastTruck = () => read(LAST_TRUCK);

export const rememberTruck = (truck) => write(LAST_TRUCK, truck);
