import { memoryStore } from "../../src/index.ts";
import { Random } from "./random.ts";
import { newAccount } from "./world.ts";

const odds = { crash: 0.01, droppedCall: 0.03, lostReply: 0.03 };

/** What the faults that are injected here can turn into. Anything else fails the simulation. */
const expected = [
  "closed",
  "store_failed",
  "gateway_unavailable",
  "still_queued",
  "group_inactive",
  "invalid_argument",
];

/** A client on an unreliable machine and network. */
export class Actor {
  tally = { crashes: 0, droppedCalls: 0, lostReplies: 0 };
  #account = newAccount();
  #store = memoryStore();
  #isTroubled = false;
  #life;
  #luck;
  #world;

  static async start(world, random) {
    const actor = new Actor();
    Object.assign(actor, { random });
    actor.#world = world;
    actor.#luck = new Random(random.next());
    await actor.#boot();
    return actor;
  }

  get inboxId() {
    return this.messenger.inboxId;
  }

  find(id) {
    return this.messenger.conversations.get(id).catch(() => undefined);
  }

  /** Takes steps, two at a time, with faults on. */
  async act(id, count, step) {
    for (let taken = 0; taken < count; taken += 2) {
      if (this.#life.isOver) await this.#boot();
      this.#isTroubled = true;
      const take = async () => {
        const group = await this.find(id);
        await (group?.isActive ? step(this, group) : this.messenger.conversations.syncAll());
      };
      for (const { reason: error } of await Promise.allSettled([take(), take()])) {
        if (error && !expected.includes(error.reason)) throw error;
      }
    }
  }

  async recover() {
    this.#isTroubled = false;
    if (this.#life.isOver) await this.#boot();
    await this.messenger.conversations.syncAll();
  }

  async #boot() {
    this.#isTroubled = false;
    await this.messenger?.close();
    const life = { isOver: false };
    this.#life = life;
    const happens = (fault) => this.#isTroubled && this.#luck.next() < odds[fault];

    // Once crashed, the old messenger reaches neither its store nor the network.
    const mayCrash = () => {
      if (!life.isOver && happens("crash")) {
        life.isOver = true;
        this.tally.crashes++;
      }
      if (life.isOver) throw new TypeError("crashed");
    };
    const fail = (name) => {
      this.tally[name]++;
      throw new TypeError(name);
    };
    const unreliableFetch = async (...request) => {
      mayCrash();
      if (happens("droppedCall")) fail("droppedCalls");
      const response = await fetch(...request);
      const body = await response.text();
      if (happens("lostReply")) fail("lostReplies");
      mayCrash();
      return new Response(body, response);
    };
    const open = async () => {
      const backend = await this.#store.open();
      const write = async (...change) => {
        mayCrash();
        await backend.write(...change);
        mayCrash();
      };
      return { ...backend, write };
    };

    this.messenger = await this.#world.person({
      url: this.#world.gateway.url,
      account: this.#account,
      store: { open },
      fetch: unreliableFetch,
      retries: 0,
    });
  }
}
