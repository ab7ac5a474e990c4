import * as z from "zod";
import { oneOf, optional } from "./codecs.ts";

export const defaultPageSize = 100;
export const maxPageSize = 1000;

export const pageLimit = optional(z.int().min(1)).describe(
  `Most rows to return: ${defaultPageSize} by default, and at most ${maxPageSize} unless the server is set otherwise.`,
);

export const direction = optional(oneOf("asc", "desc")).describe("Oldest first by default.");
