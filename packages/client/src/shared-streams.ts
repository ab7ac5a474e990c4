/** A subscription that takes its items from another's stream. */
export interface Follower {
  onOpen(): void;
  onItem(item: unknown, size: number): void;
  /** It must go on from its own bookmark. */
  onEnd(): void;
}

/**
 * For a relay: subscriptions whose bookmarks are equal share one stream from the server, and the
 * same item objects. It suits only a method whose items do not depend on who asks.
 */
export class SharedStreams {
  readonly #byPlace = new Map<string, SharedStream>();

  /** The stream whose next item is the first after this place. */
  at(place: string): SharedStream | undefined {
    return this.#byPlace.get(place);
  }

  start(place: string): SharedStream {
    return new SharedStream(this.#byPlace, place);
  }
}

/** One subscription's stream, offered to others. It never waits for any of them. */
export class SharedStream {
  readonly #byPlace: Map<string, SharedStream>;
  readonly #followers = new Set<Follower>();
  #place: string;
  #isOpen = false;

  constructor(byPlace: Map<string, SharedStream>, place: string) {
    this.#byPlace = byPlace;
    this.#place = place;
    byPlace.set(place, this);
  }

  join(follower: Follower): void {
    this.#followers.add(follower);
    if (this.#isOpen) follower.onOpen();
  }

  leave(follower: Follower): void {
    this.#followers.delete(follower);
  }

  open(): void {
    this.#isOpen = true;
    for (const follower of this.#followers) follower.onOpen();
  }

  /** `place` is where the item has brought the stream to. */
  pass(item: unknown, size: number, place: string): void {
    this.#withdraw();
    this.#place = place;
    this.#byPlace.set(place, this);
    for (const follower of this.#followers) follower.onItem(item, size);
  }

  end(): void {
    this.#withdraw();
    // Newest first, so that the next to lead is the one likely to stay longest.
    for (const follower of [...this.#followers].reverse()) follower.onEnd();
  }

  #withdraw(): void {
    if (this.#byPlace.get(this.#place) === this) this.#byPlace.delete(this.#place);
  }
}
