/** What has been opened so far, to be closed in reverse whether start-up finishes or not. */
export class Cleanups {
  readonly #steps: (() => Promise<unknown> | undefined)[] = [];
  #running: Promise<void> | undefined;

  add<Resource extends { close?(): Promise<unknown> }>(resource: Resource): Resource {
    this.#steps.push(() => resource.close?.());
    return resource;
  }

  /** Runs every step even if one fails, and then throws the first failure. */
  run(): Promise<void> {
    this.#running ??= this.#runSteps();
    return this.#running;
  }

  async #runSteps(): Promise<void> {
    const failures: unknown[] = [];
    for (const step of this.#steps.toReversed()) {
      try {
        await step();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
