// The routes of the batches on the road. Each is fetched once per revision.

import { get, sitePath } from "../shared/api.js";

export class Tours {
  known = new Map();
  batches = [];
  fetching = false;

  constructor(siteId) {
    this.siteId = siteId;
  }

  of(batchId) {
    return this.known.get(batchId);
  }

  /** Forgets the batches that have ended, and fetches the new ones, one at a time, in the background. */
  follow(batches) {
    this.batches = batches;
    const open = new Set(batches.map((batch) => batch.batch_id));
    for (const batchId of this.known.keys()) if (!open.has(batchId)) this.known.delete(batchId);
    if (!this.fetching) this.fetchAll();
  }

  async fetchAll() {
    this.fetching = true;
    // One that fails has ended or cannot be reached. If it is still open, the next round tries again.
    for (const batch of this.batches) await this.current(batch).catch(() => {});
    this.fetching = false;
  }

  /** The route of a batch, at its revision or a later one. */
  async current({ batch_id, revision }) {
    if (!(this.of(batch_id)?.revision >= revision)) {
      this.known.set(batch_id, await get(sitePath(this.siteId, "board/tour", { batch_id })));
    }
    return this.of(batch_id);
  }
}
