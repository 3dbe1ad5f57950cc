// Finds out which truck this tablet is on, then starts its terminal.

import { fetchSession } from "../shared/api.js";
import { $, render } from "../shared/dom.js";
import { troubleScreen, truckScreen } from "./standing.js";
import { lastTruck, rememberTruck } from "./storage.js";
import { Terminal } from "./terminal.js";

function knownTruck({ truck, supervisor, sites }) {
  const query = new URLSearchParams(location.search);
  const asked = query.has("truck") && {
    site_id: query.get("site") ?? sites[0].site_id,
    truck_id: query.get("truck"),
  };
  return supervisor ? asked || lastTruck() : truck;
}

function askForTruck(sites) {
  render($("main"), truckScreen(sites));
  $("form").addEventListener("submit", (event) => {
    event.preventDefault();
    const form = new FormData(event.target);
    location.search = new URLSearchParams({
      site: form.get("site") ?? sites[0].site_id,
      truck: form.get("truck").trim(),
    });
  });
}

try {
  const session = await fetchSession((error) =>
    render($("main"), troubleScreen("Connecting…", error.message)),
  );
  const truck = knownTruck(session);
  const site = session.sites.find(({ site_id }) => site_id === truck?.site_id);
  if (site && truck.truck_id) {
    rememberTruck(truck);
    new Terminal(site, truck, !session.supervisor).start();
  } else if (session.supervisor) {
    askForTruck(session.sites);
  } else {
    throw new Error("This truck’s token is for a site that is not served here.");
  }
} catch (error) {
  render($("main"), troubleScreen("The terminal cannot start", error.message));
}
