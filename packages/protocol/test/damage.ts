import fc from "fast-check";

const edit = fc.record({
  at: fc.nat(),
  drop: fc.nat(3),
  // These start the longer forms of a length, where parsers go wrong.
  insert: fc.array(
    fc.oneof(fc.constantFrom(0, 0x3f, 0x40, 0x7f, 0x80, 0xbf, 0xc0, 0xff), fc.nat(255)),
    {
      maxLength: 4,
    },
  ),
});

/** Sound bytes with a few edits, which get much further into a parser than noise does. */
export function damaged(samples) {
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([sample, edits]) =>
      edits.reduce((bytes, { at, drop, insert }) => {
        const index = at % bytes.length;
        return Uint8Array.from([
          ...bytes.subarray(0, index),
          ...insert,
          ...bytes.subarray(index + drop),
        ]);
      }, sample),
    );
}

/** Gives the reason of an error of the expected class, and lets any other through. */
export async function outcomeOf(errorClass, work) {
  try {
    await work();
    return "accepted";
  } catch (error) {
    if (error instanceof errorClass) return error.reason;
    throw error;
  }
}
