// One truck's terminal: it shows the state, applies the picker's taps and keeps in step with the dispatcher.

import { get, post, repeat, sitePath } from "../shared/api.js";
import { $, h, name, onAction, render } from "../shared/dom.js";
import { useTimeZone } from "../shared/format.js";
import { noticeScreen } from "./notices.js";
import { button } from "./parts.js";
import { finishedScreen, handBackScreen, shortScreen, stopScreen } from "./picking.js";
import { openStops, settle, undo } from "./progress.js";
import * as shift from "./shift.js";
import { breakLengthScreen, breakScreen, idleScreen, pickerOf, signOnScreen } from "./standing.js";
import { loadState, onChangeElsewhere, saveState } from "./storage.js";

// Hundreds of terminals ask the loop that answers trucks, so each is eager only while it awaits an answer.
const PICKING_POLL_MS = 3000;
const POLL_MS = 1000;
const EAGER_POLL_MS = 200;
// How long an accepted event may take through the broker before its effect is expected to show.
const SETTLING_MS = 1500;
// A glove bounces, and a finger may be on its way down just as a notice appears.
const BOUNCE_MS = 300;
const NOTICE_MS = 1000;

export class Terminal {
  view = null;
  fault = null;
  dialog = null;
  stored = true;
  sentAt = -Infinity;
  oldRefusal = null;
  deafUntil = 0;
  clockOffsetMs = 0;

  constructor(site, truck, fixedTruck) {
    Object.assign(this, { site, truck, fixedTruck, state: loadState(truck) });
  }

  start() {
    useTimeZone(this.site.timezone);
    document.title = `${this.truck.truck_id} · Terminal`;
    document.addEventListener("click", (event) => this.ignoreBounce(event), true);
    document.addEventListener("submit", (event) => this.signOn(event));
    document.addEventListener(
      "keydown",
      (event) => event.repeat && event.target.matches("button") && event.preventDefault(),
    );
    onAction(this.actions());
    onChangeElsewhere(this.truck, () => {
      this.state = loadState(this.truck);
      this.open(null);
    });
    this.draw();
    this.syncSoon = repeat(
      () => this.sync(),
      () => this.restMs,
    );
  }

  /** The dispatcher's time: a tablet's own clock may be hours off. */
  get now() {
    return Date.now() + this.clockOffsetMs;
  }

  get settling() {
    return performance.now() - this.sentAt < SETTLING_MS;
  }

  get restMs() {
    if (this.state.job) return PICKING_POLL_MS;
    return this.settling ? EAGER_POLL_MS : POLL_MS;
  }

  actions() {
    const step = (change) => this.act({ ...this.state, job: change(this.state.job) });
    const until = (minutes) => new Date(this.now + minutes * 60_000).toISOString();
    return {
      confirm: () => step(settle),
      short: ({ found }) => step((job) => settle(job, Number(found))),
      undo: () => step(undo),
      finish: () => this.act(shift.complete(this.state)),
      finishAndAsk: () => this.act(shift.askForWork(shift.complete(this.state))),
      handBack: () => this.act(shift.handBack(this.state)),
      reopen: () => this.act(shift.reopen(this.state)),
      ask: () => this.act(shift.askForWork(this.state)),
      startBreak: ({ minutes }) => this.act(shift.takeBreak(this.state, until(minutes))),
      signOff: () => this.act(shift.signOff(this.state)),
      acknowledge: () => this.act(shift.acknowledge(this.state)),
      openShort: () => this.open({ kind: "short", typed: "" }),
      type: ({ digit }) => this.open({ kind: "short", typed: (this.dialog.typed + digit).slice(0, 9) }),
      openBreak: () => this.open({ kind: "break" }),
      openHandBack: () => this.open({ kind: "hand-back" }),
      back: () => this.open(null),
      changeTruck: () => location.assign("/terminal?truck="),
    };
  }

  ignoreBounce(event) {
    const { action } = event.target.closest("[data-action]")?.dataset ?? {};
    const byKeyboard = event.detail === 0;
    if (!action || action === "type" || byKeyboard) return;
    if (performance.now() < this.deafUntil) event.stopPropagation();
    else this.deafUntil = performance.now() + BOUNCE_MS;
  }

  signOn(event) {
    event.preventDefault();
    const picker = { ...pickerOf(new FormData(event.target), this.site), truck_id: this.truck.truck_id };
    this.act(shift.signOn(this.state, picker, this.view));
  }

  open(dialog) {
    this.dialog = dialog;
    this.draw();
  }

  act(state) {
    this.keep(state);
    this.open(null);
    // Asking at each stop means that a revision is seen before the drive to the next.
    this.syncSoon();
  }

  keep(state) {
    if (state === this.state) return;
    if (state.notices.length > this.state.notices.length) {
      this.dialog = null;
      this.deafUntil = performance.now() + NOTICE_MS;
      if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([300, 100, 300]);
    }
    this.state = state;
    this.stored = saveState(this.truck, state);
  }

  /** Reads before it sends, so that a revision is seen before an old one is reported as done. */
  async sync() {
    const path = (route) => sitePath(this.truck.site_id, route, { truck_id: this.truck.truck_id });
    try {
      this.view = await get(path("terminal"));
      this.clockOffsetMs = Date.parse(this.view.time) - Date.now();
      this.keep(shift.reconcile(this.state, this.view));
      this.draw();
      while (this.state.outbox.length > 0) await this.sendOldest(path("terminal/events"));
      this.fault = null;
    } catch (error) {
      if (error.status === undefined) throw error;
      this.fault = error;
    }
    this.draw();
  }

  async sendOldest(path) {
    const [event] = this.state.outbox;
    try {
      await post(path, event);
      this.sentAt = performance.now();
      this.oldRefusal = this.view.rejected?.time;
      this.keep(shift.delivered(this.state, event));
    } catch (error) {
      if (error.temporary) throw error;
      this.keep(shift.refused(this.state, event, error.message));
    }
  }

  draw() {
    const shown = $(".screen")?.dataset.screen;
    render($("header"), this.header());
    render($("#banner"), this.banner());
    render($("main"), this.screen());
    // With the focus there, Enter or a handle's button confirms. A notice is never dismissed that way by accident.
    if ($(".screen").dataset.screen !== shown)
      $("main input, [data-action=confirm]")?.focus({ preventScroll: true });
  }

  screen() {
    const { state, dialog } = this;
    if (state.notices.length > 0) return noticeScreen(state.notices[0]);
    if (!state.picker) return signOnScreen(this);
    if (state.pause) return breakScreen(state);
    if (dialog?.kind === "break") return breakLengthScreen();
    if (!state.job) return idleScreen(this);
    if (dialog?.kind === "short") return shortScreen(state.job, dialog.typed);
    if (dialog?.kind === "hand-back") return handBackScreen(state.job);
    return openStops(state.job).length > 0 ? stopScreen(state.job) : finishedScreen(state.job);
  }

  /** Why the dispatcher rejected what this terminal last sent, if it did. */
  get refusal() {
    const rejected = this.view?.rejected;
    return this.sentAt > -Infinity && rejected && rejected.time !== this.oldRefusal ? rejected.reason : null;
  }

  get sending() {
    return this.state.outbox.length > 0 || this.settling || this.view === null;
  }

  header() {
    const { picker, pause, job, notices } = this.state;
    const working = picker && !pause && !this.dialog && notices.length === 0;
    const who = (label, id) => h("p", h("small", label), " ", h("strong", name(id)));
    return [
      h("div.who", who("Truck", this.truck.truck_id), picker && who("Picker", picker.picker_id)),
      working && button("Break", "openBreak"),
      working && job && button("Hand back", "openHandBack"),
    ];
  }

  banner() {
    if (this.fault?.status === 401)
      return h("p", "This tablet is signed out. ", h("a", { href: "/sign-in" }, "Sign in"));
    if (this.fault && !this.fault.temporary) return h("p", this.fault.message);
    if (this.fault) {
      const unsent =
        this.state.outbox.length > 0 ? "Your report will be sent by itself." : "Your place is kept.";
      return h("p", h("strong", "No connection. "), this.state.job && "Keep picking. ", unsent);
    }
    return !this.stored && h("p", "This browser cannot store your place. Do not reload the page.");
  }
}
